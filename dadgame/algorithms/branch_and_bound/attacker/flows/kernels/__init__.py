"""The compiled search on Lagrangian flows."""
