"""Sizes past which input is refused at once, set well above real use."""

MAX_COMPONENTS = 5_000_000
MAX_UNITS = 1_000
MAX_STATES = 101
MAX_PROBABILITIES = 2_000_000
"""Defense levels × attack levels × states, summed over a game's contests."""
MAX_ALTERNATIVES = 1_000
"""Hazard events, or attacker types."""
MAX_FAILURE_CHANCES = 20_000_000
"""Hazard events × components."""
MAX_FILE_BYTES = 250_000_000
"""Of any file, and of a workbook once unpacked."""
MAX_SCENARIO_BYTES = 10_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 30_000_000
"""Rows × columns of one table."""
MAX_NESTING = 32
MAX_SWEEP_POINTS = 100_000
MAX_JOBS = 1_024
MAX_TIES = 100
"""How many tied plans `compare` scores, unless it is asked for more."""
MAX_REQUEST_BYTES = 16_384
"""Of the body of a request to `dadgame serve`."""
