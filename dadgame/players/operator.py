"""The player who moves last."""

import attrs

from dadgame.errors import DadgameError
from dadgame.recourse.base import Recourse


@attrs.frozen
class Operator:
    """Runs what is left of the system as well as possible, by solving `recourse`."""

    recourse: Recourse

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.recourse, Recourse):
            raise DadgameError(
                f"An Operator takes a problem such as MaxFlow(graph, source=..., sink=...), not "
                f"a {type(self.recourse).__name__}. Wrap a plain function in BlackBox."
            )
