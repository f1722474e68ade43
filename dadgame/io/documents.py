"""Parses TOML and JSON, also as a word processor or a hurried hand leaves them."""

import ast
import json
import re
import tomllib
import warnings
from collections import Counter
from contextlib import suppress
from typing import Any

from dadgame.errors import DadgameError
from dadgame.limits import MAX_NESTING

_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\\n])*+"?|'[^'\n]*+'?'''
_SLIP = re.compile(
    rf"""(?P<kept>{_STRING}|\#[^\n]*)
    | [“„”](?P<curly>[^“”„"\n]*+)[”“"] | [‘’](?P<single>[^‘’"\n]*+)[’‘]
    | (?P<space>[\xa0\u2009\u202f\u3000])
    | (?P<equals>=[ \t\xa0]*+)(?P<word>(?i:true|false|yes|no|inf|infinity))(?=[\s,}}\#]|\Z)""",
    re.VERBOSE | re.DOTALL,
)
_WORDS = {"yes": "true", "no": "false", "infinity": "inf"}
_FILE_KEY = re.compile(r'(?im)^([ \t]*+(?:arcs|nodes|file|cost)[ \t]*+=[ \t]*+)"([^"\n]*+)"')
_LONE_BACKSLASH = re.compile(r"(\\\\|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8})|\\")
_LONG_KEY = re.compile(
    rf"""(?m)(?:^|[{{,])[ \t\[]{{0,99}}+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+)"""
    rf"{{{MAX_NESTING}}}"
)
_HINTS = {
    r"=\s*-?\d+,\d": "Write a number with a decimal point, and without thousands separators.",
    r"=\s*-?\d+\s*[^\d\s.#,_}\]]": "Write the number alone.",
    r"=\s*[^\W\d]": "Put text in quotes.",
    r"\\": "Double a backslash, or write / in a path.",
    r"^[^=]*:": "Write key = value, with an equals sign.",
    r"^[^=\"']*(->|--|\w \w)[^=]*=": "Put a key with spaces or arrows in quotes.",
}


def parse_toml(name: str, text: str) -> dict[str, Any]:
    """A TOML document. Curly quotes, `True`, `yes` and Windows paths are taken as meant."""
    if _LONG_KEY.search(text):
        raise _too_deep(name)
    # In "data\net.csv" TOML would see a line break, so this cannot wait for an error.
    text = _FILE_KEY.sub(_with_literal_backslashes, text)
    try:
        try:
            document = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            document = tomllib.loads(_SLIP.sub(_mended, text))
    except RecursionError:
        raise _too_deep(name) from None
    except ValueError as error:
        raise _not_toml(name, text, str(error)) from None
    check_nesting(name, document)
    return document


def parse_json(name: str, text: str, long: bool = False) -> Any:
    """A JSON value without repeated keys. A short one may also be written as Python prints it.

    A `long` one is exported by programs, and not typed.
    """

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(table := dict(pairs)) < len(pairs):
            (key, _), *_ = Counter(key for key, _ in pairs).most_common(1)
            raise DadgameError(f"{name} has the key {key!r:.80} twice. Keep one entry.")
        return table

    try:
        document = json.loads(text, object_pairs_hook=without_repeats)
    except RecursionError:
        raise _too_deep(name) from None
    except ValueError as error:
        if long:
            cause = f"{name} is not valid JSON: {str(error)[:100]}"
            raise DadgameError(f"{cause}. Mend it there, or export it again.") from None
        if (pairs := _python_pairs(text)) is None:
            raise DadgameError(
                f'{name} is not valid JSON: {str(error)[:100]}. Write it as in {{"a->b": 2}}, and '
                "in a shell put single quotes around the whole."
            ) from None
        document = without_repeats(pairs)
    check_nesting(name, document)
    return document


def check_nesting(name: str, document: Any) -> None:
    """Refuse tables and arrays that nest so deep that code which walks them could overflow."""
    level = [document]
    for _ in range(MAX_NESTING):
        holders = [one.values() if isinstance(one, dict) else one for one in level if _nests(one)]
        if not (level := [inner for holder in holders for inner in holder if _nests(inner)]):
            return
    raise _too_deep(name)


def _nests(value: Any) -> bool:
    return isinstance(value, dict | list | tuple)


def _python_pairs(text: str) -> list[tuple[Any, Any]] | None:
    """The entries of a dict with single quotes or a last comma. Nothing in it is run."""
    if len(text) < 100_000:
        with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(_SLIP.sub(_mended, text).strip(), mode="eval").body
            if isinstance(tree, ast.Dict) and isinstance(ast.literal_eval(tree), dict):
                return [
                    (ast.literal_eval(key), ast.literal_eval(value))
                    for key, value in zip(tree.keys, tree.values, strict=True)
                    if key is not None
                ]
    return None


def _with_literal_backslashes(line: re.Match[str]) -> str:
    path = _LONE_BACKSLASH.sub(lambda found: found[1] or "\\\\", line[2])
    return f'{line[1]}"{path}"'


def _mended(slip: re.Match[str]) -> str:
    match slip.lastgroup:
        case "curly" | "single" as quotes:
            return f'"{slip[quotes]}"'
        case "space":
            return " "
        case "word":
            return "= " + _WORDS.get(slip["word"].lower(), slip["word"].lower())
    return slip[0]


def _not_toml(name: str, text: str, message: str) -> DadgameError:
    found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message, re.DOTALL)
    if found is None:
        return DadgameError(
            f"{name} is not valid TOML: {message[:100]}. Check for an open quote or bracket."
        )
    line = text.split("\n")[int(found[2]) - 1].strip()[:120]
    hints = (hint for sign, hint in _HINTS.items() if re.search(sign, line))
    hint = next(hints, "A scenario has [tables] and lines of key = value.")
    if re.search("overwrite|twice|Duplicate", found[1]):
        hint = "Set each key and each [table] once."
    return DadgameError(
        f"{name}, line {found[2]}: {line!r} is not valid TOML ({found[1][:100]}). {hint}"
    )


def _too_deep(name: str) -> DadgameError:
    return DadgameError(f"{name} nests deeper than the limit of {MAX_NESTING} levels. Flatten it.")
