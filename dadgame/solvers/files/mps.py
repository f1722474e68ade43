"""Rewrites the MPS dialects of CPLEX, Gurobi, GLPK and PuLP.

Only the lines at fault change, since in fixed format a name may hold spaces.
"""

import re

from dadgame.errors import DadgameError
from dadgame.solvers.files.amendments import Amendments, is_extreme

_SENSE = {"OBJSENSE", "OBJSEN"}
_WITH_ARGUMENT = {"NAME", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION", *_SENSE}
"""HiGHS takes any line that starts with one of these for a section's header."""
_DATA = {"ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS"}
_OTHER = {"ENDATA", "QUADOBJ", "QMATRIX", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ"}
_SECTIONS = {"USERCUTS", *_WITH_ARGUMENT, *_DATA, *_OTHER}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?")


def rewritten(text: str, amendments: Amendments) -> str:
    """The same program in the part of the format that HiGHS reads rightly."""
    lines, section, objective = text.split("\n"), "", None
    rows: dict[str, bool] = {}  # whether each is a constraint
    free: dict[str, int] = {}  # the line of each that is not
    for place, line in enumerate(lines):
        if not (words := line.split()) or line.startswith("*"):
            amendments.maximize |= bool(re.match(r"(?i)\*SENSE:\s*MAX", line))  # PuLP
            continue
        if header := _is_header(line, words, section):
            section, words = words[0].upper(), words[1:]
        if section in _SENSE and words:
            amendments.maximize = _maximizes(words[0])
        elif section == "OBJNAME" and words:
            objective = " ".join(words)
        if section in (*_SENSE, "OBJNAME") or (header and section == "LAZYCONS"):
            lines[place] = "*"
        elif section in _DATA and not header:
            lines[place] = line = _with_plain_names(line, words, amendments)
            if section in ("ROWS", "LAZYCONS"):
                name = " ".join(line.split()[1:])
                rows[name] = words[0].upper() != "N"
                if not rows[name]:
                    free[name] = place
            elif section == "COLUMNS":
                lines[place] = _plain_entries(line, place + 1, rows, amendments)
    if objective is not None:
        _put_first(objective, lines, free)
    return "\n".join(lines)


def _is_header(line: str, words: list[str], section: str) -> bool:
    first = words[0].upper()
    if len(words) == 1:
        return first in _SECTIONS and not (section == "OBJNAME" and line[0].isspace())
    outside = section not in _DATA or (len(words) == 2 and not line[0].isspace())
    return first in _WITH_ARGUMENT and outside


def _maximizes(word: str) -> bool:
    if word[:3].upper() not in ("MAX", "MIN"):
        raise DadgameError(f"its objective's sense is {word[:40]!r}. Write MAX or MIN")
    return word[:3].upper() == "MAX"


def _with_plain_names(line: str, words: list[str], amendments: Amendments) -> str:
    for word in (word for word in words if word.upper() in _WITH_ARGUMENT):
        line = re.sub(rf"(?<!\S){word}(?!\S)", amendments.alias(word).ljust(len(word)), line)
    return line


def _plain_entries(line: str, number: int, rows: dict[str, bool], amendments: Amendments) -> str:
    """A line of COLUMNS, without its comment and its extreme coefficients."""
    column, *entries = line.split()
    for start in (2, 4):
        if entries[start:] and entries[start].startswith("$") and entries[start] not in rows:
            entries = entries[:start]
            line = line[: _span(line, start + 1)[0]]
    if not all(row in rows for row in entries[::2]):
        return line  # a marker, a name with spaces, or a fault that HiGHS reports
    if len(entries) not in (2, 4):
        raise DadgameError(f"line {number} needs one or two rows, each with a number. Mend it")
    for place, (row, written) in enumerate(zip(entries[::2], entries[1::2], strict=True)):
        value = float(re.sub("[dD]", "e", written)) if _NUMBER.fullmatch(written) else 0.0
        if rows[row] and is_extreme(value):
            amendments.withhold(row, column, value)
            start, end = _span(line, 2 * place + 2)
            line = line[:start] + "0".ljust(end - start) + line[end:]
    return line


def _span(line: str, word: int) -> tuple[int, int]:
    return list(re.finditer(r"\S+", line))[word].span()


def _put_first(objective: str, lines: list[str], free: dict[str, int]) -> None:
    """HiGHS takes the first free row for the objective, whichever one OBJNAME names."""
    if objective not in free:
        raise DadgameError(f"OBJNAME is {objective[:40]!r}, which is no row of type N. Name one")
    first, chosen = min(free.values()), free[objective]
    lines[first], lines[chosen] = lines[chosen], lines[first]
