"""Bounds attacks on any operator by its solved outcomes and their solutions."""
