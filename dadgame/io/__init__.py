"""Scenarios, network files, plans and results."""
