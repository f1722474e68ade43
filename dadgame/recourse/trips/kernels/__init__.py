"""Compiled shortest paths from every origin."""
