"""The tuning parameters of the branch and bound. None affects whether an answer is right.

Effort is counted in *steps* of about 10 ns and never in seconds, so that a result does not depend
on the machine. A *probe* is the effort of a few of the attacker's nodes in the game at hand.
The factors by which a stride adapts, and constants that kernels compile in, stand beside their use.
"""

from typing import Literal

import attrs


@attrs.frozen(kw_only=True)
class Parameters:
    """The defaults were chosen on the games of `benchmarks/`."""

    # Parallel search
    workers: int = 8
    """The parts that a long search is split into, whatever the number of threads."""
    cache_workers: int = 2
    """The same for a search on outcomes, where each part fills a cache of its own."""
    epoch: int = 400_000
    """The steps that a worker takes before the workers exchange their results."""
    call: int = 2_000
    """The steps charged for calling a kernel, so that no loop of calls is free."""
    quick_node: int = 2_000_000
    quick_arcs: int = 1_000
    """Up to so many outcomes times arcs in one evaluation, and so many arcs, a search needs no
    thread of its own."""

    # The choice of the attacker's relaxation
    relaxation: Literal["auto", "flows", "outcomes"] = "auto"
    few_components: int = 50
    """A least-cost flow with at most so many components is searched on outcomes."""
    few_unreliable: int = 8
    """No flow with more components that can fail unattacked is."""

    # The attacker's Lagrangian bound
    root_trials: int = 16
    """The most multipliers tried at the root."""
    root_gain: float = 0.2
    """The root tries another only if that could close this share of its gap. Without such a limit
    its multiplier can run to 0, which leaves its descendants without a useful bound."""
    node_trials: int = 3
    """The most multipliers tried at a node, which starts from its parent's best."""
    multiplier_stride: int = 2
    """The first stride on the grid of multipliers. It doubles until it passes the best one."""
    least_tangent: float = 0.3
    """Below this tangent point, the plain sum of losses is usually the better bound."""
    max_tangent: float = 1.6
    """The cap on the tangent point. A higher point makes any weak floor look better, and misleads
    the branching. A low cutoff raises the cap by log(incumbent / cutoff), to at most double."""
    withheld_weight: float = 5.0
    """In a target's branching score, the weight of the flow that closing it would release."""
    excess_weight: float = 5.0
    """The weight of its damage beyond the multiplier. Its damage itself has the weight 2."""

    # The attacker's search on outcomes
    max_outcomes: int = 4_000_000
    """A worker forgets its cache of flows at this size, or at eight times as many uses."""
    rough_scans: int = 3
    """A rough repair scans so many nodes, and then takes the best path that it has seen."""
    dense: float = 0.7
    """A solution that uses more than this share of the components is not worth pooling."""
    max_solutions: int = 32_768
    """The size of the solution pool."""
    rows_near_leaves: int = 16
    """The pooled solutions that a node with two units left looks at to choose its branch."""
    batch: int = 256
    """The most outcomes sent to the operator at a time."""
    look_ahead: int = 64
    """The requests collected before an operator that screens is called. Each call has a fixed cost
    that exceeds the cost of one outcome."""
    solve_steps: int = 300
    """The steps charged for each outcome."""
    cut_solves: tuple[int, int] = (200, 20)
    """About the most outcomes that a cut solves for other defenses' sake: of flows, and others."""

    # Best responses
    probe_nodes: int = 8
    probe_steps: int = 100
    probe_size: int = 2_000
    """A probe is so many nodes, and at least so many steps per arc, of up to so many arcs."""
    first_cutoff: float = 0.2
    """The first cutoff lies this share of the way from the root's bound to the best attack."""
    initial_probes: float = 0.3
    """The probes for one search without any cutoff, before the others."""
    grade: float = 3
    """The power with which a node's cutoff rises with the damage done. See `graded_cutoff`."""
    cutoff_growth: float = 6.0
    """What each cutoff's tree should cost, as a multiple of the one before."""

    # The attacker's primal heuristics
    first_starts: int = 2
    """The pooled attacks that are scored on each defense."""
    min_cut_steps: int = 150_000
    """What the minimum cuts for one defense cost, apart from their flows."""
    min_cut_arc_steps: int = 160
    """What those flows are taken to cost per arc, until they have been found once."""
    min_cut_trials: int = 8
    """The minimum cuts that are found for a defense."""
    min_cut_noise: float = 0.2
    """For each, every capacity is lowered by a random share of up to this."""
    min_cut_attacks: int = 2
    """The attacks on the lowest cuts that are scored."""
    local_share: float = 0.1
    """The effort of local search, as a share of the branch and bound's."""
    urgent_share: float = 10
    """The same while single units of a new incumbent are being moved."""
    restart_share: float = 0.5
    """The chance that local search turns to a pooled attack next."""
    neighborhood_probes: float = 0.5
    """The probes for placing several units anew. Their number adapts to this."""

    # The defender's main search
    stride: float = 0.2
    """A round's cutoff lies this share of the way from the ceiling to the candidate, or more."""
    near: float = 0.1
    """A candidate within this share of the ceiling is tested at once."""
    least_probes: float = 2
    """The least probes that a defense faces. It grows with each candidate that fails its proof."""
    round_share: float = 0.7
    """It also faces at least this share of the effort of a round."""
    long_round: int = 10_000_000
    """The steps from which a round counts as long, and the stride may grow faster."""

    # The defender's large neighborhood search
    fallback_after: int = 60_000_000
    """The steps after which a plan to fall back on is worth its cost."""
    neighborhood_share: float = 0.25
    """Of the main search's effort. It grows to 1 as a round nears `longest_round` steps."""
    longest_round: int = 1_000_000_000
    target_share: float = 0.3
    """It aims at most this share of the way from the candidate to the ceiling."""
    first_effort: int = 3_000_000
    neighborhoods: int = 6


DEFAULTS = Parameters()
