"""What every reader is told."""

import codecs

import attrs

from dadgame.errors import DadgameError


@attrs.frozen
class Reading:
    """The user's word on how their files are written."""

    encoding: str | None = None
    decimal: str | None = None
    mentioned: frozenset[str] = frozenset()
    """Names that the scenario uses. They settle a code page, or a choice between id and label."""
    node_sheets: list[str] = attrs.Factory(list)
    """Worksheets of nodes that were seen beside the arcs."""

    def __attrs_post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise DadgameError(f'`decimal` must be "." or ",", not {self.decimal!r:.80}.')
        try:
            if self.encoding is not None:
                codecs.lookup(self.encoding)
                "a".encode(self.encoding)  # refuses codecs that are not for text, such as zlib
        except (LookupError, TypeError, ValueError):
            raise DadgameError(
                f'Unknown encoding {self.encoding!r:.80}. Use one such as "utf-8" or "cp1250".'
            ) from None
