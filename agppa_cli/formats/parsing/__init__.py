"""What the readers of models share."""
