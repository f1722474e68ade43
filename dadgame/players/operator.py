"""The player who moves last."""

import attrs

from dadgame.errors import DadgameError, expect
from dadgame.recourse.base import Recourse


@attrs.frozen
class Operator:
    """Runs what is left of the system as well as possible, by solving `recourse`.

    `unit` is what reports write after the value, such as "MW".
    """

    recourse: Recourse
    unit: str = attrs.field(
        default=attrs.Factory(lambda self: getattr(self.recourse, "unit", ""), takes_self=True),
        kw_only=True,
    )

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.recourse, Recourse):
            raise DadgameError(
                f"An Operator takes a problem such as MaxFlow(graph, source=..., sink=...), not "
                f"a {type(self.recourse).__name__}. Wrap a plain function in BlackBox."
            )
        expect(self.unit, str, 'The operator\'s unit must be text, such as "MW"')
