"""Compiled flow algorithms."""
