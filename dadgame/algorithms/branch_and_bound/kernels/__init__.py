"""Compiled structures that both players' searches use."""
