"""Files: models, solutions and checkpoints."""
