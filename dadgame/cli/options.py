"""The arguments and options that several commands share. `inputs` turns them into objects."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ScenarioPath = Annotated[Path, Argument(metavar="SCENARIO", help="A scenario file (TOML).")]
Overrides = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the scenario, as in defender.budget=8. Repeatable.",
    ),
]
Plugins = Annotated[
    list[Path] | None,
    Option(
        "--plugin",
        metavar="FILE.py",
        help="Run this file to add contests, operators or strategies. Repeatable.",
    ),
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Output = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Also save the result: .json, .csv, .xlsx or .geojson.",
    ),
]
StrategyName = Annotated[
    str,
    Option("--strategy", metavar="NAME", help="How to find the defense; see `dadgame list`."),
]
SolverName = Annotated[
    str | None,
    Option("--solver", metavar="highs|gurobi", help="The solver, for strategies that use one."),
]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="Stop then, with the best result so far."),
]
Gap = Annotated[
    float | None,
    Option(
        "--gap",
        metavar="SHARE",
        help="The relative gap that counts as optimal: 1e-6, or 1e-3 in a continuous game.",
    ),
]
Threads = Annotated[
    int | None, Option("--threads", metavar="N", help="The most cores to use; all by default.")
]
