"""The `saa` strategy and its options."""

import attrs

from dadgame.algorithms.run import Run
from dadgame.errors import whole
from dadgame.game import Game
from dadgame.strategies.base import Strategy

_MAX_DRAWS = 50_000_000
"""Samples × components."""


@attrs.frozen(kw_only=True)
class SAA(Strategy):
    """Sample average approximation: a good defense where an exact score is out of reach.

    It searches on `samples` seeded outcomes, by default as many as the operator's speed suggests,
    and scores the defense on fresh ones. Each of `replications` searches again on a sample of its
    own, to estimate how much better the best defense may be.
    """

    name = "saa"
    extended = True

    samples: int | None = None
    replications: int = 5
    seed: int = 0

    def __attrs_post_init__(self) -> None:
        if self.samples is not None:
            whole(self.samples, "samples", 2, 10**6)
        whole(self.replications, "replications", 0, 1_000)
        whole(self.seed, "seed")

    def refusal(self, game: Game) -> str | None:
        if game.continuous:
            return "it needs whole units"
        if (self.samples or 0) * len(game.components) > _MAX_DRAWS:
            return f"samples times components come to more than {_MAX_DRAWS:,}; take fewer samples"
        return None

    def solve(self, game: Game, run: Run) -> None:
        from dadgame.algorithms.responders import exact_responder
        from dadgame.algorithms.sample_average.solving import solve

        samples = None if self.samples is None else int(self.samples)
        replications, seed = int(self.replications), int(self.seed)
        solve(game, run, exact_responder, samples=samples, replications=replications, seed=seed)
