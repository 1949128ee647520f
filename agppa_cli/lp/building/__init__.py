"""Making and editing a model from a caller's arrays."""
