"""Equivalent forms of a program, and the maps between their points."""
