"""The libraries that only some features need."""

from importlib import import_module
from typing import Any

from dadgame.errors import DadgameError


def require(module: str, extra: str) -> Any:
    """Import an optional library, or say how to install the `extra` that brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise DadgameError(
            f"This needs {module}, which cannot be imported ({error}). Install the {extra!r} "
            f'extra with: pip install "dadgame[{extra}]"'
        ) from error
