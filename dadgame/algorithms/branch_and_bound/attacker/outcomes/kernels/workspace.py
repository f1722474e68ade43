"""What one thread needs to evaluate attacks on cached outcomes."""

from typing import NamedTuple

from dadgame.algorithms.branch_and_bound.attacker.kernels.knapsack import Knapsack
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.cache import Cache
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.oracle import Oracle
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.solution_pool import SolutionPool
from dadgame.algorithms.branch_and_bound.kernels.cut_tree import CutTree
from dadgame.runtime.jit import Array
from dadgame.runtime.records import Index


class OpenCell:
    """A cell on the way down the tree. Its solution is that of the outcome at `place`."""

    place: int
    chance: float
    next_use: Index
    fixed: Index
    """How many components were fixed when it was entered."""
    fallen: Index
    component: int
    """The one that it is being split on, or −1."""
    next_state: Index
    coarse: bool
    vertex: int
    detours: int
    """How many more branches without any chance a cut may still follow from here."""


class Mark:
    """A component in one evaluation."""

    at_risk: bool
    unfixed: bool
    hazard: bool
    listed: int
    """The evaluation that last met it. The next four fields are that one's, if it was a target."""
    rate: float
    """What its losses are multiplied by: for the last unit, the share that this causes."""
    drop_share: float
    """The same for its drops."""
    drops: bool
    """Do they apply? False if it is no target."""
    exposure: float
    gain: float
    """What the last evaluation found that one unit on it gains."""


class Options:
    monotone: bool
    drops: bool
    """Are drops worth finding? Where solving is cheap, a pooled solution is worth more."""
    detours: int
    evaluations: int
    solve_up_to: int
    """For GAINS: the most fallen components of a cell whose drops may be solved; −1 for none."""
    needed: float
    """For GAINS: a target with no greater gain is settled."""
    unsolved: int
    """For GAINS: the least fallen components of a cell in which a drop is still unknown."""


class OutcomeCells(NamedTuple):
    """One thread's workspace."""

    cache: Cache
    oracle: Oracle
    pool: SolutionPool
    knapsack: Knapsack
    stack: Array
    marks: Array
    fixed: Array
    """The components that the cell in hand has fixed, in order."""
    options: Options
    cut: CutTree
