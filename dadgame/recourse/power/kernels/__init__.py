"""Compiled DC power flow and load shedding."""
