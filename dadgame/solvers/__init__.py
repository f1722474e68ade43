"""One thin interface over the LP and MIP solvers."""
