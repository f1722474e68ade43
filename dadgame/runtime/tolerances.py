"""The relative tolerances that more than one part of the package shares."""

DEFAULT_GAP = 1e-6
"""Bounds this close count as a proof of optimality, unless the user asks for another gap."""
CONTINUOUS_GAP = 1e-3
"""The same in a continuous game."""
FEASIBILITY = 1e-9
"""A plan may pass a limit by this share, so that three units at 0.1 fit a budget of 0.3."""
TIE = 1e-10
"""Payoffs that differ by less than this share count as equal."""
ROUNDING = 1e-14
"""The most that floating point can change a short sum. Proven bounds are loosened by it."""
