"""`dadgame list`."""

from dadgame.cli.delivery import print_json
from dadgame.cli.inputs import load_plugins
from dadgame.cli.options import AsJson, Plugins
from dadgame.cli.terminal import show_table

KINDS = {
    "operator": ("operators", "operator.model"),
    "contest": ("contests", "contest.kind"),
    "strategy": ("strategies", "--strategy"),
}
"""Each kind of plug-in, its plural, and where a user names one."""


def list_available(plugins: Plugins = None, as_json: AsJson = False) -> None:
    """List the operators, contests and strategies, plug-ins included."""
    from dadgame.plugins import available

    load_plugins(plugins)
    if as_json:
        print_json({"format": 1} | {plural: available(kind) for kind, (plural, _) in KINDS.items()})
        return
    for kind, (plural, key) in KINDS.items():
        show_table(("", ""), available(kind).items(), f"{plural.capitalize()} ({key})")
