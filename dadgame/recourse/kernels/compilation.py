"""What the rest of the package knows of compilation, without importing the compiler."""

from collections.abc import Callable

notice: Callable[[], None] | None = None
"""Called once, before the first kernel is compiled rather than loaded from the cache."""

seconds = 0.0
"""The time that this process has spent compiling kernels, which no time limit counts."""
