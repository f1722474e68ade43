"""How much work sampling does. It is counted in samples and steps, so that results repeat."""

from dadgame.game import Game

SCREENING_PART = 8
"""The sample that picks the promising components is this many times smaller than the main one."""
LEAST_SCREENING = 100
CANDIDATES = 30
"""The components that pass screening, beside two for each unit that the budget buys."""
STEP = 3
"""The most units that one step adds to a component or takes from it, short of all."""
TRIALS = 8
"""The proposals that may fail in a row before a plan counts as a local optimum."""
ATTACK_TRIALS = 4
ROUNDS, EARLY_ROUNDS, REPLICATION_ROUNDS = 20, 2, 3
"""The most steps of a local search: on the main sample, on a smaller one, and in a replication."""
GROWTH = 8
"""The search starts on small samples, of which each is this many times larger than the last."""
RESTARTS = 3
"""How many of an attack's targets are barred in turn, to look for a worse attack elsewhere."""
PASSES = 3
"""The most searches on the main sample. One follows another if a restart found a worse attack."""
NEW_ATTACKS, KEPT_ATTACKS = 12, 30
"""How many attacks one step of the defender may add to its model, and keeps from earlier ones."""
RIVALS = 6
"""How many of the kept attacks are played on the main sample against each defense."""
IMPROVEMENT = 2e-5
"""A smaller relative gain is not worth another step."""
FEW_ATTACKS = 5_000
"""With no more, any operator's best response without the hazard is quick."""
SLOW_RESPONSE_SECONDS = 3.0
"""The seconds after which that response counts as too slow, and is not asked for again."""
PRECISION = 0.01
"""The relative width of the interval that the fresh samples aim for."""


def improves(score: float, other: float) -> bool:
    """Is a score above another by enough to matter?"""
    return score > other + IMPROVEMENT * abs(other)


def main_samples(game: Game) -> int:
    """As many outcomes as the operator solves in about 0.2 s; a quarter if there is an attacker."""
    graph = game.recourse.flow_graph()
    size = 800 if graph is None else min(max(5_000_000 // (100 + len(graph.tail)), 1_000), 10_000)
    return size // 4 if game.attacked else size


def fresh_samples(game: Game) -> tuple[int, int]:
    """The least and the most samples on which the chosen plan is scored."""
    graph = game.recourse.flow_graph()
    if graph is None:
        return 4_000, 20_000
    most = min(max(100_000_000 // (100 + len(graph.tail)), 10_000), 200_000)
    return min(20_000, most // 2), most
