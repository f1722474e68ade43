"""Compiled code for the outcomes of plans."""
