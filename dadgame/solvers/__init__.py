"""One thin interface over HiGHS and Gurobi. Nothing else imports either.

`load(program)` gives a `Model`, which can be changed and solved again from its last basis.
"""

from importlib import import_module

from dadgame.errors import unknown
from dadgame.solvers.base import Answer, Model, Program, Rows, Separator, SolverError, Stop
from dadgame.solvers.files.reading import ProgramFile, read_program

__all__ = [
    "SOLVERS",
    "Answer",
    "Model",
    "Program",
    "ProgramFile",
    "Rows",
    "Separator",
    "SolverError",
    "Stop",
    "load",
    "read_program",
    "solver_name",
]

SOLVERS = {"highs": "HighsModel", "gurobi": "GurobiModel"}


def solver_name(name: object) -> str:
    """`name` in lower case, once it is known to name a solver."""
    if (folded := str(name).lower()) not in SOLVERS:
        raise unknown("solver", name, SOLVERS)
    return folded


def load(program: Program, solver: str = "highs") -> Model:
    """Hand a program to a solver."""
    name = solver_name(solver)
    model: Model = getattr(import_module(f"dadgame.solvers.{name}"), SOLVERS[name])(program)
    return model
