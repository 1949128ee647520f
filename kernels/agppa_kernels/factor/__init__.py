"""Sparse LDL' factorisation of quasi-definite matrices."""
