"""Evaluators: the ways to score a given defense."""
