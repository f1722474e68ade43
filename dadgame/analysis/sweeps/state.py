"""Which points of a sweep are done, in this run or an earlier one."""

import math
from collections.abc import Callable
from typing import Literal

from dadgame.analysis.sweeps.grid import Point, identity, plain
from dadgame.analysis.sweeps.journal import Journal
from dadgame.analysis.sweeps.local import Work
from dadgame.analysis.sweeps.question import Answer, Fingerprint, PointQuestion, failure
from dadgame.analysis.sweeps.table import COLUMNS, Row, Sweep
from dadgame.doubts import doubt
from dadgame.errors import DadgameError
from dadgame.frozen import FrozenDict
from dadgame.io.files import PathLike
from dadgame.io.scenario import Scenario


class SweepState:
    """Hands out the missing points, and records their answers.

    Saved rows that lie outside today's grid stay in the file, and are left out of the result.
    """

    def __init__(
        self,
        base: Scenario,
        question: PointQuestion,
        points: list[Point],
        output: PathLike | None,
        progress: Callable[[int, int], None] | None,
    ) -> None:
        self._base, self._question, self._points = base, question, points
        self._keys, self._progress = tuple(points[0]), progress
        self._names = [identity(point.values()) for point in points]
        self._fingerprints: dict[int, Fingerprint] = {}
        self._rows: dict[str, Row] = {}
        self._outdated: set[str] = set()
        self._journal = None
        if output is not None:
            self._journal = Journal(output, (*self._keys, *COLUMNS[question.task]))
            for row in self._journal.saved():
                self._rows[name := identity(row[key] for key in self._keys)] = row
                self._outdated.discard(name)  # a later line replaces an earlier one
                if not self._is_current(row, self._journal):
                    self._outdated.add(name)
            self._journal.rewrite(self._rows.values())
        if not self._outdated.isdisjoint(self._names):
            doubt(f"{output} holds results of another version of dadgame. They are solved again.")
        self.missing = {place for place, name in enumerate(self._names) if not self._done(name)}
        self._report()

    def work(self) -> Work:
        """The missing points. One whose files cannot be read fails here."""
        for place in sorted(self.missing):
            try:
                scenario = self._base.with_overrides(self._points[place])
            except DadgameError as error:
                self._fingerprints[place] = self._question.fingerprint(self._base)
                self.record(place, failure(error))
            else:
                self._fingerprints[place] = self._question.fingerprint(scenario)
                yield place, scenario

    def record(self, place: int, answer: Answer) -> None:
        """Keep a point's answer, and save it at once."""
        row = FrozenDict(
            self._points[place]
            | dict.fromkeys(COLUMNS[self._question.task])
            | answer
            | {
                "time_limit": self._question.time_limit,
                "fingerprint": "".join(self._fingerprints.pop(place)),
            }
        )
        self._rows[self._names[place]] = row
        self._outdated.discard(self._names[place])
        self.missing.remove(place)
        if self._journal is not None:
            self._journal.append(row)
        self._report()

    def result(self, status: Literal["complete", "interrupted"]) -> Sweep:
        """The rows of today's grid."""
        current = self._rows.keys() - self._outdated
        rows = tuple(self._rows[name] for name in self._names if name in current)
        return Sweep(status=status, task=self._question.task, keys=self._keys, rows=rows)

    def close(self) -> None:
        """Put the file in the order of the grid, whatever order the points finished in."""
        if self._journal is not None:
            order = dict.fromkeys([*self._names, *self._rows])
            self._journal.rewrite(self._rows[name] for name in order if name in self._rows)

    def _is_current(self, row: Row, journal: Journal) -> bool:
        """Did this version of dadgame write the row? One that answers another question raises."""
        if row["status"] == "error":
            return True
        scenario = self._base.with_overrides({key: plain(key, row[key]) for key in self._keys})
        saved, now = Fingerprint.of(str(row["fingerprint"])), self._question.fingerprint(scenario)
        if saved.inputs != now.inputs or (saved.version == now.version and saved != now):
            raise DadgameError(
                f"{journal.path} holds results from before the scenario, its files, a plug-in or "
                "the sweep's settings changed. Save to another file, or delete that one to start "
                "afresh."
            )
        return saved == now

    def _done(self, name: str) -> bool:
        """A failed point is tried again, and so is one that ran out of time if there is more."""
        row = self._rows.get(name)
        if row is None or row["status"] == "error" or name in self._outdated:
            return False
        limit = self._question.time_limit
        more_time = (math.inf if limit is None else limit) > (row["time_limit"] or 0)
        return not (row["status"] == "time_limit" and more_time)

    def _report(self) -> None:
        if self._progress is not None:
            self._progress(len(self._points) - len(self.missing), len(self._points))
