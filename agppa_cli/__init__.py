"""A solver for large sparse linear programs."""
