"""Checks that every pair of plans leaves the operator a solution."""
