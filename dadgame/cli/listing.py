"""`dadgame list`."""

from typing import TYPE_CHECKING

from dadgame.cli.delivery import print_json
from dadgame.cli.inputs import load_plugins
from dadgame.cli.options import AsJson, Plugins
from dadgame.cli.terminal import show_table

if TYPE_CHECKING:
    from dadgame.plugins import Kind

KINDS: "dict[Kind, tuple[str, str]]" = {
    "operator": ("operators", "operator.model"),
    "contest": ("contests", "contest.kind"),
    "strategy": ("strategies", "--strategy"),
}
"""Each kind of plug-in, its plural, and where a user names one."""


def list_available(plugins: Plugins = None, as_json: AsJson = False) -> None:
    """List the operators, contests and strategies, plug-ins included."""
    from dadgame.plugins import available

    load_plugins(plugins)
    found = {kind: available(kind) for kind in KINDS}
    auto = {"auto": "The fastest strategy that is valid for the game."}
    found["strategy"] = auto | found["strategy"]
    if as_json:
        print_json({"format": 1} | {plural: found[kind] for kind, (plural, _) in KINDS.items()})
        return
    for kind, (plural, key) in KINDS.items():
        show_table(("", ""), found[kind].items(), f"{plural.capitalize()} ({key})")
