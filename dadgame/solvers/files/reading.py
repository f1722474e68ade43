"""Reads LP and MPS files, with HiGHS's parsers."""

import re
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Bools
from dadgame.solvers.base import Program
from dadgame.solvers.files import lp, mps
from dadgame.solvers.files.amendments import Amendments

_REWRITERS = {".lp": lp.rewritten, ".mps": mps.rewritten}
_NOISE = 1e-15
"""A coefficient below this, which is also negligible in its row, is an exporter's rounding."""
_ROUNDING_NOISE = re.compile(r"\|value\| in \[\S+, (0|\S+e-(1[6-9]|[2-9]\d|\d{3}))\]")


class ProgramFile(NamedTuple):
    """A file's program. If the file minimizes, its objective and offset are negated."""

    program: Program
    maximize: bool
    variables: tuple[str, ...]
    constraints: tuple[str, ...]


def read_program(path: str | Path, data: bytes | None = None) -> ProgramFile:
    """Read the file at `path`, or `data` as if it were that file. The suffix gives the format."""
    suffix = Path(path).suffix.lower()
    if suffix not in _REWRITERS:
        raise DadgameError(f"Cannot tell the format of {path}. End its name in .lp or .mps.")
    try:
        data = Path(path).read_bytes() if data is None else data
    except OSError as error:
        raise DadgameError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    amendments = Amendments()
    try:
        text = _REWRITERS[suffix](_decoded(data), amendments)
        return _as_arrays(_parse(text, suffix), amendments)
    except DadgameError as error:
        raise DadgameError(f"Cannot read {path}: {amendments.restored(str(error))}.") from None


def _decoded(data: bytes) -> str:
    """CPLEX writes Latin-1, and PowerShell's `>` writes UTF-16."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a") + "\n"


def _parse(text: str, suffix: str) -> Any:
    import highspy

    from dadgame.solvers.highs import quiet_highs

    highs = quiet_highs()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "program" + suffix)
        copy.write_bytes(text.encode())
        status, faults = _read_logged(highs, copy)
    remedy = "Mend that, or export the file again from your modelling tool"
    if faults:
        raise DadgameError(f"the reader reports: {faults[0]}. {remedy}")
    if status == highspy.HighsStatus.kError or not highs.getNumCol():
        raise DadgameError(f"it is no {suffix[1:].upper()} file with a variable in it. {remedy}")
    if highs.getModel().hessian_.dim_:
        raise DadgameError("its objective is quadratic. Make it linear")
    highs.ensureColwise()
    parsed = highs.getLp()
    if len(parsed.col_names_) != parsed.num_col_:
        raise DadgameError(f"the entries of one column are not listed together. {remedy}")
    return parsed


def _read_logged(highs: Any, file: Path) -> tuple[Any, list[str]]:
    """Read a file. Only the log tells why that failed, or that a part of the file was left out."""
    log = file.with_suffix(".log")
    for option, value in (("log_to_console", False), ("output_flag", True), ("log_file", str(log))):
        highs.setOptionValue(option, value)
    status = highs.readModel(str(file))
    highs.setOptionValue("log_file", "")
    text = log.read_text(errors="replace").replace(str(file), "the file")
    faults = []
    for level, message, line in re.findall(
        r"^(ERROR|WARNING): +(.*)(?:\n *--> the file:(\d+))?", text, re.MULTILINE
    ):
        if level == "ERROR" or ("ignored" in message and not _ROUNDING_NOISE.search(message)):
            faults.append(message[:200] + (f" (line {line})" if line else ""))
    return status, faults


def _as_arrays(parsed: Any, amendments: Amendments) -> ProgramFile:
    import highspy
    from scipy.sparse import csc_array

    maximize = amendments.maximize or parsed.sense_ == highspy.ObjSense.kMaximize
    sign, entries = 1.0 if maximize else -1.0, parsed.a_matrix_
    shape = parsed.num_row_, parsed.num_col_
    matrix = csc_array((entries.value_, entries.index_, entries.start_), shape, dtype=float)
    program = Program(
        objective=sign * np.array(parsed.col_cost_),
        matrix=matrix.tocsr(),
        row_low=np.array(parsed.row_lower_),
        row_high=np.array(parsed.row_upper_),
        low=np.array(parsed.col_lower_),
        high=np.array(parsed.col_upper_),
        integer=_integer(parsed),
        offset=sign * parsed.offset_,
    )
    rows, columns = (
        {name: place for place, name in enumerate(names)}
        for names in (parsed.row_names_, parsed.col_names_)
    )
    if any(row not in rows for row, _, _ in (*amendments.limits, *amendments.coefficients)):
        raise DadgameError("two rows have the same name. Rename one")
    for row, lower, limit in amendments.limits:
        (program.row_low if lower else program.row_high)[rows[row]] = limit
    withheld = [(rows[row], columns[name], value) for row, name, value in amendments.coefficients]
    return ProgramFile(
        _with_entries(program, withheld) if withheld else program,
        maximize,
        tuple(map(amendments.restored, parsed.col_names_)),
        tuple(map(amendments.restored, parsed.row_names_)),
    )


def _integer(parsed: Any) -> Bools | None:
    from highspy import HighsVarType

    kinds = parsed.integrality_
    for name, kind in zip(parsed.col_names_, kinds, strict=False):
        if kind not in (HighsVarType.kContinuous, HighsVarType.kInteger):
            raise DadgameError(
                f"the variable {name!r} is semi-continuous. Model that with a binary variable"
            )
    integer = np.array([kind == HighsVarType.kInteger for kind in kinds], dtype=bool)
    return integer if integer.any() else None


def _with_entries(program: Program, entries: list[tuple[int, int, float]]) -> Program:
    """The program with these (row, column, value) added to its matrix, but for rounding noise."""
    from scipy.sparse import csr_array

    rows, columns, values = map(np.array, zip(*entries, strict=True))
    largest = abs(program.matrix).max(axis=1).toarray().ravel()
    reach = np.maximum(abs(program.low), abs(program.high))[columns]
    effect = abs(values) * np.where(np.isfinite(reach), reach.clip(min=1), 1)
    kept = (abs(values) >= _NOISE) | (effect > 1e-9 * largest[rows])
    added = csr_array((values[kept], (rows[kept], columns[kept])), program.matrix.shape)
    return program._replace(matrix=program.matrix + added)
