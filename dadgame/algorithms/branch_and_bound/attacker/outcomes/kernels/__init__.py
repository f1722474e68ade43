"""The compiled search on cached outcomes."""
