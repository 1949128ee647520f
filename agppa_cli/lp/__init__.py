"""The linear program and what can be said of a point without solving."""
