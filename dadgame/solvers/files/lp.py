"""Rewrites the LP dialects of Gurobi, JuMP, CPLEX and others. Lines keep their numbers."""

import re

from dadgame.errors import DadgameError
from dadgame.solvers.files.amendments import Amendments, is_extreme

_NUMBER = r"(?>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_LIMIT = rf"[-+]?\s*+(?:{_NUMBER}|inf(?:inity)?\b)"
_RELATION = r"(?>[<>]=?|=[<>]?)"
_LETTER = r"[^\s\[\]:<>=+\-*^]"
_NAME = rf"(?![\d.]){_LETTER}++(?:\[(?:[^\[\]\n]|\[[^\[\]\n]*+\])*+\]{_LETTER}*+)*+"
_KEYWORD = (
    r"m(?:ax|in)(?:imi[sz]e|imum)?|st|s\.t\.|st\.|bounds?|gen(?:erals?)?|int(?:egers?)?"
    r"|bin(?:ary|aries)?|semis?|sos|end"
)


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE | re.MULTILINE)


_WORD = _pattern(rf"(?P<indent>^[ \t]*+)?(?:{_NUMBER}|(?P<name>{_NAME}))")
_AS_VARIABLE = _pattern(r"[ \t]*+(?:[<>=]|free\b)|[ \t]*+(?P<sign>[-+])")
_IS_KEYWORD = _pattern(_KEYWORD)
_ROWS = _pattern(r"^[ \t]*+(?:subject[ \t]+to|such[ \t]+that|s\.t\.|st\.?)(?=[\s:]):?")
_AFTER_ROWS = _pattern(rf"^[ \t]*+(?:{_KEYWORD})(?=[\s-]|\Z)(?![ \t]*:)")
_ROW = _pattern(
    rf"(?P<space>\s*+)(?:(?P<label>[^\s:]++)[ \t]*+:)?"
    rf"(?P<range>\s*+(?P<limit>{_LIMIT})\s*+(?P<side>{_RELATION}))?"
    rf"(?P<terms>[^<>=:]*+)(?P<end>(?P<relation>{_RELATION})\s*+{_LIMIT})"
)
_TERM = _pattern(rf"(?P<signs>[-+][-+\s]*+)?(?:(?P<size>{_NUMBER})[\s*]*+)?(?P<name>{_NAME})?")
_UNSUPPORTED = {
    r"\A\s*+m(?:ax|in)\w*+:[^;]*+;": "it is in lp_solve's format. Export it as MPS",
    r"\A\s*+\w++ multi-objectives": "it has several objectives. Combine them into one",
    r"^(?:general constraints|pwlobj)\s*$": "it has general constraints or a piecewise-linear "
    "objective. Write them as linear rows",
}


def rewritten(text: str, amendments: Amendments) -> str:
    """The same program in the part of the format that HiGHS reads rightly."""
    text = re.sub(r"\\.*", "", text)
    for sign, cause in _UNSUPPORTED.items():
        if _pattern(sign).search(text):
            raise DadgameError(cause)
    text = _with_plain_names(_pattern(r"^[ \t]*lazy constraints[ \t]*$").sub("", text), amendments)
    if (header := _ROWS.search(text)) is None:
        return text
    place = header.end()
    end = following.start() if (following := _AFTER_ROWS.search(text, place)) else len(text)
    pieces = [text[:place]]
    while row := _ROW.match(text, place, end):
        pieces.append(_plain_row(row, amendments))
        place = row.end()
    return "".join(pieces) + text[place:]


def _with_plain_names(text: str, amendments: Amendments) -> str:
    """Replace the names that have brackets, and the variables that are named like a section."""
    variables: set[str] = set()

    def is_variable(word: re.Match[str]) -> bool:
        follows = _AS_VARIABLE.match(text, word.end())
        if word["indent"] is None or (follows and not follows["sign"]):
            variables.add(word["name"])
            return True
        return word["name"] in variables and bool(follows or word["indent"])

    def plain(word: re.Match[str]) -> str:
        name = word["name"]
        if name and ("[" in name or (_IS_KEYWORD.fullmatch(name) and is_variable(word))):
            return (word["indent"] or "") + amendments.alias(name)
        return word[0]

    return _WORD.sub(plain, text)


def _plain_row(row: re.Match[str], amendments: Amendments) -> str:
    """A row with one limit, and without extreme coefficients."""
    ranged = row["range"] and any(way in row["side"] and way in row["relation"] for way in "<>")
    sizes = (term["size"] for term in _TERM.finditer(row["terms"]) if term["name"])
    if not (ranged if row["range"] else any(is_extreme(float(size or 1)) for size in sizes)):
        return row[0]
    label = amendments.new_alias(amendments.restored(row["label"] or ""))
    if ranged:
        amendments.limits.append((label, "<" in row["side"], float("".join(row["limit"].split()))))

    def plain(term: re.Match[str]) -> str:
        if not (term["name"] and is_extreme(size := float(term["size"] or 1))):
            return term[0]
        amendments.withhold(label, term["name"], size * (-1) ** (term["signs"] or "").count("-"))
        return term[0].replace(term["size"], "0 ", 1)

    breaks = "\n" * (row["range"] or "").count("\n")
    return f"{row['space']}{label}:{breaks}{_TERM.sub(plain, row['terms'])}{row['end']}"
