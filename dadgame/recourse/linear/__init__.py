"""The operator that is a linear program."""
