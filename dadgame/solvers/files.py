"""Reads LP and MPS files, with HiGHS's parsers."""

import re
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dadgame.errors import DadgameError
from dadgame.solvers.base import Program

# HiGHS reads these two ways of saying "maximize" in an MPS file as "minimize".
_MAXIMIZES = re.compile(rb"^(\*SENSE:|OBJSENSE)[ \t]*MAX", re.IGNORECASE | re.MULTILINE)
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
    if suffix not in (".lp", ".mps"):
        raise DadgameError(f"Cannot tell the format of {path}. End its name in .lp or .mps.")
    try:
        data = Path(path).read_bytes() if data is None else data
    except OSError as error:
        raise DadgameError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    try:
        return _as_arrays(_parse(data, suffix, path))
    except UnicodeDecodeError:
        raise DadgameError(f"A name in {path} is not UTF-8. Save the file as UTF-8.") from None


def _parse(data: bytes, suffix: str, path: str | Path) -> Any:
    import highspy

    from dadgame.solvers.highs import quiet_highs

    highs = quiet_highs()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "program" + suffix)
        copy.write_bytes(data.removeprefix(b"\xef\xbb\xbf"))
        status, faults = _read_logged(highs, copy)
    if faults:
        raise DadgameError(
            f"Cannot read {path} as it is written. The reader reports: {faults[0]}. Mend that, or "
            "export the file again from your modelling tool."
        )
    if suffix == ".mps" and _MAXIMIZES.search(data):
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    if status == highspy.HighsStatus.kError or not highs.getNumCol():
        raise DadgameError(
            f"Cannot read {path} as an {suffix[1:].upper()} file with at least one variable. "
            "Check its syntax, or export it again from your modelling tool."
        )
    if highs.getModel().hessian_.dim_:
        raise DadgameError(f"The objective in {path} is quadratic. Make it linear.")
    highs.ensureColwise()
    return highs.getLp()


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


def _as_arrays(lp: Any) -> ProgramFile:
    import highspy
    from scipy.sparse import csc_array

    maximize = lp.sense_ == highspy.ObjSense.kMaximize
    sign, entries = 1.0 if maximize else -1.0, lp.a_matrix_
    shape = lp.num_row_, lp.num_col_
    matrix = csc_array((entries.value_, entries.index_, entries.start_), shape, dtype=float)
    integer = np.array([kind != highspy.HighsVarType.kContinuous for kind in lp.integrality_])
    program = Program(
        objective=sign * np.array(lp.col_cost_),
        matrix=matrix.tocsr(),
        row_low=np.array(lp.row_lower_),
        row_high=np.array(lp.row_upper_),
        low=np.array(lp.col_lower_),
        high=np.array(lp.col_upper_),
        integer=integer if integer.any() else None,
        offset=sign * lp.offset_,
    )
    return ProgramFile(program, maximize, tuple(lp.col_names_), tuple(lp.row_names_))
