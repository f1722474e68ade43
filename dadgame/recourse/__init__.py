"""The operator's problems, their shared network model and their compiled kernels."""
