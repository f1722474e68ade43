"""Sizes past which input is refused at once, set well above real use."""

MAX_COMPONENTS = 5_000_000
MAX_UNITS = 1_000
MAX_STATES = 101
MAX_PROBABILITIES = 2_000_000
"""Defense levels × attack levels × states, summed over a game's contests."""
