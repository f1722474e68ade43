"""The one place where bytes are read from disk and written to it."""

import os
import re
import secrets
import stat
import unicodedata
from contextlib import suppress
from contextvars import ContextVar
from difflib import get_close_matches
from pathlib import Path

import attrs

from dadgame.errors import DadgameError
from dadgame.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

_WITH_SHEET = re.compile(r"(?i)(.*\.(?:xls[xmb]?|ods))#(.+)")

pending_output: ContextVar[PathLike | None] = ContextVar("pending_output", default=None)
"""The file that the running command is going to write, and that it therefore may not read."""


@attrs.frozen
class File:
    """A file's content, with the name by which messages call it."""

    name: str
    data: bytes = attrs.field(repr=False)
    sheet: str | None = None
    """The worksheet that the name asked for, as in `book.xlsx#Arcs`."""

    @classmethod
    def read(cls, path: PathLike, limit: int = MAX_FILE_BYTES) -> "File":
        """Read a file, or a pipe, of at most `limit` bytes."""
        name, sheet = _name(path), None
        if not os.path.exists(name) and (parts := _WITH_SHEET.fullmatch(name)):
            name, sheet = parts.groups()
        check_not_output(name)
        try:
            with open(os.path.expanduser(name), "rb") as stream:
                status = os.fstat(stream.fileno())
                if not (stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode)):
                    raise DadgameError(f"{name} is a device. Name a file, or use a pipe.")
                pieces, size = [], status.st_size
                if size <= limit:
                    size = 0
                    while size <= limit and (piece := stream.read(1 << 24)):
                        pieces.append(piece)
                        size += len(piece)
        except FileNotFoundError:
            raise DadgameError(f"There is no file {name}. {_nearest_file(Path(name))}") from None
        except IsADirectoryError:
            raise DadgameError(f"{name} is a folder. Name a file in it.") from None
        except (OSError, ValueError) as error:
            raise DadgameError(f"Cannot read {name[:300]}: {_reason(error)}.") from None
        if size > limit:
            raise DadgameError(
                f"{name} is larger than the limit of {limit / 1e6:g} MB. Check that it is the "
                "right file, or keep only the rows and columns that the game needs."
            )
        return cls(name, b"".join(pieces), sheet)

    @classmethod
    def read_beside(cls, path: Path, name: str) -> "File":
        """Read a file that another one names, on whichever system that was written."""
        typed = os.path.expanduser(_name(name.strip()))
        portable = typed.replace("\\", "/")
        spellings = (typed, portable, unicodedata.normalize("NFD", portable))
        found = (one for one in spellings if os.path.exists(path.parent / one))
        return cls.read(path.parent / next(found, portable))

    @property
    def base_name(self) -> str:
        """The name without its folder."""
        return Path(self.name).name

    @property
    def suffix(self) -> str:
        """The extension in lower case, with its dot."""
        return Path(self.name).suffix.lower()


def check_not_output(path: PathLike) -> None:
    """Refuse an input that the `pending_output` would replace, under whatever name or link."""
    if (output := pending_output.get()) is None:
        return
    with suppress(OSError, ValueError):
        given, written = os.path.expanduser(path), os.path.expanduser(output)
        if os.path.isfile(given) and os.path.samefile(given, written):
            raise DadgameError(
                f"-o {os.fspath(output)} would overwrite an input of this command. Save to "
                "another file."
            )


def check_writable(path: PathLike) -> None:
    """Raise now if `write_atomically` would fail later. Nothing is left behind."""
    target = _target(path)
    if not _is_stream(target):
        try:
            draft = _draft(target)
            draft.touch(exist_ok=False)
            draft.unlink()
        except OSError as error:
            raise _unwritable(path, _reason(error)) from None


def write_atomically(path: PathLike, data: str | bytes) -> None:
    """Write a whole file, or leave what was there. Text is written as UTF-8."""
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    target = _target(path)
    try:
        if _is_stream(target):
            target.write_bytes(content)
        else:
            _replace(target, content)
    except OSError as error:
        raise _unwritable(path, _reason(error)) from None


def _replace(target: Path, content: bytes) -> None:
    draft = _draft(target)
    try:
        with draft.open("xb") as stream:
            with suppress(FileNotFoundError):
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _target(path: PathLike) -> Path:
    """Where the bytes go. A symbolic link is followed, so that it stays a link."""
    name = _name(path)
    try:
        given = Path(os.path.expanduser(name))
        target = given if _is_stream(given) else Path(os.path.realpath(given))
        if target.is_dir() or name.endswith(("/", os.sep)):
            raise _unwritable(path, "it is a folder", "Name a file in it")
        if not target.parent.is_dir():
            raise _unwritable(path, f"there is no folder {given.parent}", "Create it first")
        if target.exists() and not os.access(target, os.W_OK):
            raise _unwritable(path, "it is read-only")
    except (OSError, ValueError) as error:
        raise _unwritable(path, _reason(error)) from None
    return target


def _is_stream(path: Path) -> bool:
    """Pipes and devices, such as the standard output, are written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _draft(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")


def _name(path: object) -> str:
    if not isinstance(path, str | os.PathLike) or not (name := os.fsdecode(path)):
        raise DadgameError(f"Expected the name of a file, not {path!r:.80}.")
    return name


def _nearest_file(path: Path) -> str:
    with suppress(OSError):
        names = {name.casefold(): name for name in os.listdir(path.parent)[:5_000]}
        for nearest in get_close_matches(path.name.casefold(), names, n=1, cutoff=0.75):
            return f"Did you mean {path.with_name(names[nearest])}?"
    return "Check its name and its folder."


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def _unwritable(path: PathLike, cause: str, remedy: str = "Choose another path") -> DadgameError:
    return DadgameError(f"Cannot write {os.fspath(path)}: {cause}. {remedy}.")
