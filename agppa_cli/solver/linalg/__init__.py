"""Direct solution of sparse quasi-definite systems."""
