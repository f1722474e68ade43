"""What is taken out of a file's text before HiGHS parses it, and put back afterwards."""

import re

import attrs

_KEPT_BY_HIGHS = 1e-9, 1e15
"""HiGHS drops a smaller coefficient, and refuses a larger one."""


@attrs.define
class Amendments:
    """Rows and columns go by the names in the rewritten text."""

    maximize: bool = False
    """True if the file says so in a way that HiGHS overlooks."""
    coefficients: list[tuple[str, str, float]] = attrs.Factory(list)
    """(row, column, value) for each entry that was replaced by 0."""
    limits: list[tuple[str, bool, float]] = attrs.Factory(list)
    """(row, whether it is the lower limit, value) for each ranged row's other side."""
    _names: list[str] = attrs.Factory(list)
    _aliases: dict[str, str] = attrs.Factory(dict)

    def alias(self, name: str) -> str:
        """A plain name that stands for `name` wherever it occurs."""
        if name not in self._aliases:
            self._aliases[name] = self.new_alias(name)
        return self._aliases[name]

    def new_alias(self, name: str) -> str:
        """A plain name for one row, since rows may be unnamed or share a name."""
        self._names.append(name)
        return f"_@{len(self._names) - 1}@"

    def restored(self, text: str) -> str:
        """A name or a message, with the file's own names."""
        return re.sub(r"_@(\d+)@", lambda alias: self._names[int(alias[1])], text)

    def withhold(self, row: str, column: str, value: float) -> None:
        """Keep a coefficient for which the text now has 0."""
        self.coefficients.append((row, column, value))


def is_extreme(value: float) -> bool:
    """Would HiGHS drop or refuse this coefficient?"""
    least, most = _KEPT_BY_HIGHS
    return 0 < abs(value) <= least or most <= abs(value) < 1e300
