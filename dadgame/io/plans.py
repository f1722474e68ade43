"""Reads a plan: a JSON object, a two-column table or a saved result."""

import csv
import json
from typing import Any

from dadgame.io.files import File
from dadgame.io.text import decode


def read_plan(plan: Any, role: str = "defense") -> dict[str, float]:
    """Units by component name. From a result, `role` picks the defense or the attack."""
    text = str(plan) if str(plan).lstrip().startswith("{") else decode(File.read(plan))
    if not text.lstrip().startswith("{"):
        return {name: float(units) for name, units in list(csv.reader(text.splitlines()))[1:]}
    saved = json.loads(text)
    return dict(saved.get("imperfect", saved)[role] if "format" in saved else saved)
