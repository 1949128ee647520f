"""MPS files: from bytes to blocks of lines, to a draft of the model, to the model."""
