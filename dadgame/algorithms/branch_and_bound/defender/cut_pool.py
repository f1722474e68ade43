"""The cuts of all attacks found so far, which all of the defender's searches share."""

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.tree import Cut
from dadgame.algorithms.branch_and_bound.defender.kernels.cuts import (
    Cuts,
    CutWorkspace,
    Extent,
    Member,
    new_workspace,
    reallocate_all,
)
from dadgame.algorithms.branch_and_bound.kernels.cut_tree import Vertex
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import Units
from dadgame.runtime.jit import grown
from dadgame.runtime.records import zeros


class CutPool:
    """Owns the kernels' `Cuts`, and replaces their arrays as they fill up."""

    def __init__(self, problem: Problem) -> None:
        self._contests, self._count = problem.contests, 0
        relevant = np.zeros(0, dtype=np.uint32)
        self.cuts = Cuts(zeros(Extent, 128), zeros(Member, 2048), zeros(Vertex, 8192), relevant)
        self._is_member = np.zeros(len(problem.components), dtype=bool)
        self.longest = 1
        """The most vertices in one cut."""
        self._workspace = new_workspace(problem.attacks, problem.contests)
        self.best_attacks(problem.defenses.least, 0)  # compile here, where Ctrl-C can reach

    def __len__(self) -> int:
        return self._count

    def add(self, cut: Cut) -> None:
        """Pool a cut, numbering its factors by member instead of by component."""
        width, cuts = self._contests.odds.shape[1], self.cuts
        owners, states = np.divmod(cut.vertices["factor"][1:], width)
        components = np.bincount(owners).nonzero()[0]
        members, self._is_member[components] = components.searchsorted(owners), True
        first_member, first_vertex, _ = cuts.extents[self._count].tolist()
        last_member, last_vertex = first_member + len(components), first_vertex + len(cut.vertices)
        cuts = self.cuts = Cuts(
            extents=grown(cuts.extents, self._count + 2),
            members=grown(cuts.members, last_member),
            vertices=grown(cuts.vertices, last_vertex),
            relevant=self._is_member.nonzero()[0].astype(np.uint32),
        )
        cuts.members["component"][first_member:last_member] = components
        cuts.members["attack"][first_member:last_member] = cut.attack[components]
        cuts.vertices[first_vertex:last_vertex] = cut.vertices
        cuts.vertices["factor"][first_vertex + 1 : last_vertex] = members * width + states
        cuts.extents["linear"][self._count] = (states == width - 1).all()
        self._count += 1
        cuts.extents[self._count] = last_member, last_vertex, False
        self.longest = max(self.longest, len(cut.vertices))

    def best_attacks(self, defense: Units, count: int) -> list[Units]:
        """The pooled attacks that promise the most against a defense, reallocated to suit it."""
        cuts, self._workspace = self.cuts, self.fit(self._workspace)
        bounds, units = np.zeros(self._count), np.zeros(len(cuts.members), dtype=np.int64)
        reallocate_all(
            self._contests, cuts, self._workspace, defense.astype(np.int32), bounds, units
        )
        attacks = []
        for cut in np.argsort(bounds, kind="stable")[:count]:
            members = slice(*cuts.extents["members"][cut : cut + 2])
            attacks.append(np.zeros(len(defense), dtype=np.int64))
            attacks[-1][cuts.members["component"][members]] = units[members]
        return attacks

    def fit(self, workspace: CutWorkspace) -> CutWorkspace:
        """The workspace, with room for the longest cut."""
        worth, reach = grown(workspace.worth, self.longest), grown(workspace.reach, self.longest)
        return workspace._replace(worth=worth, reach=reach)
