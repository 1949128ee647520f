"""What the writers of models and reports share."""
