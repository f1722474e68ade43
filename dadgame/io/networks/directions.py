"""Settles which way links run, where the scenario, the file and its rows may each have a say."""

import re

import numpy as np

from dadgame.doubts import counted, doubt
from dadgame.io.formats.base import Contents
from dadgame.io.tabular.cleaning import Clean
from dadgame.recourse.network.columns import DIRECTIONS, REVERSE, fold

_EITHER_END = re.compile(r"bus|junction|^(?:node|vertex)(?:1|a)$")
"""Headers of ends in power and pipe networks, and of ends that have no order."""
_PIPE_OR_LINE = re.compile("diameter|voltage|reactance")


def settle_directions(links: Clean, contents: Contents, told: bool | None) -> bool:
    """Whether a row that does not say is one-way. `told` is the scenario's `directed`.

    Columns of `links` that are overruled are dropped, and blanks of `oneway` may be filled.
    """
    found, table = links.columns, links.table

    def header(ours: str) -> str:
        return repr(table.headers[links.matched[ours]] if ours in links.matched else ours)

    if told is not None:
        for ours, contrary in (("directed", float(not told)), ("two_way", float(told))):
            if ours in found and (found.pop(ours) == contrary).any():
                doubt(
                    f"{table.name}: `directed` is set for all links, which overrules the column "
                    f"{header(ours)}. Drop that key to let each row decide."
                )
    if contents.directed is False:
        if "oneway" in found and not told and (np.abs(found.pop("oneway")) == 1).any():
            doubt(
                f"{table.name} is an undirected graph, whose edges have no fixed tail, so "
                f"{header('oneway')} is not read. Export the directed graph."
            )
        if "directed" in found:  # edges from both ends are parallel here, and never one link
            found["directed"] = np.where(found["directed"] == 0, np.nan, found["directed"])
    usual = told if told is not None else contents.directed is not False
    if "oneway" in found and not usual and (np.abs(found["oneway"]) == 1).any():
        doubt(
            f"{table.name}: although directed = false, the column {header('oneway')} makes some "
            "links one-way. Add it to `ignore` to make them all two-way."
        )
    if told is None and contents.directed is None:
        _fill_oneway(links)
        if not found.keys() & {*DIRECTIONS, *REVERSE} and (sign := _two_way_sign(links, contents)):
            doubt(
                f"{table.name} {sign}, but its rows were read as one-way arcs. Set directed = "
                "false if each works both ways, and else true."
            )
    if contents.mirrored and told:
        tails, heads = found["tail"], found["head"]
        found |= {ours: np.tile(found[ours], 2) for ours in found if ours not in ("tail", "head")}
        found |= {"tail": tails + heads, "head": heads + tails}
    return usual


def _two_way_sign(links: Clean, contents: Contents) -> str:
    """What suggests that a file which has no direction is of two-way links."""
    if contents.two_way_remark:
        return f"says {contents.two_way_remark!r} at its top"
    tail, head = (links.table.headers[links.matched[end]] for end in ("tail", "head"))
    if _EITHER_END.search(fold(tail)):
        return f"joins {tail!r} and {head!r}"
    physical = (header for header in links.table.headers if _PIPE_OR_LINE.match(fold(header)))
    return next((f"has the column {header!r} of pipes or lines" for header in physical), "")


def _fill_oneway(links: Clean) -> None:
    """Maps and spreadsheets mark the one-way links, and leave the others blank."""
    found = links.columns
    if links.table.inline or "oneway" not in found or np.isnan(found["oneway"]).all():
        return
    silent = np.isnan([found[ours] for ours in found.keys() & {*DIRECTIONS, *REVERSE}]).all(axis=0)
    if silent.any():
        found["oneway"] = np.where(silent, 0, found["oneway"])
        doubt(
            f"{links.table.where(int(silent.argmax()), links.matched['oneway'])}: a blank was read "
            f"as two-way, on {counted(int(silent.sum()), 'row')}. Set defaults.oneway to say what "
            "it means."
        )
