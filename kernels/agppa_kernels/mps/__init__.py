"""The loops that read MPS files: split a block of text into words, then store each section's lines."""
