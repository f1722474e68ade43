"""Strategies: the ways to find a defense."""
