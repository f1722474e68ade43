"""Defender-attacker-operator games with imperfect hardening and imperfect attacks.

`__init__.pyi` lists the whole public interface. Each name is imported on first use, so that the
command line starts at once.
"""

import lazy_loader

from dadgame.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
