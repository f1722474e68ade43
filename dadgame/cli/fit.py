"""`dadgame fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from dadgame.cli import options
from dadgame.cli.delivery import deliver
from dadgame.cli.inputs import check_output, load_plugins
from dadgame.cli.progress import working
from dadgame.cli.terminal import amount, say, show_table

if TYPE_CHECKING:
    from dadgame.analysis.fitting import Fit


def fit(
    records: Annotated[
        Path,
        Argument(metavar="RECORDS", help="A table of defense, attack, survived and maybe trials."),
    ],
    kind: Annotated[
        str, Option("--kind", metavar="KIND", help="The contest; see `dadgame list`.")
    ] = "tullock",
    free: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A parameter to estimate; all by default. Repeatable."),
    ] = None,
    fixed: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="Hold a parameter at this value. Repeatable."),
    ] = None,
    plugins: options.Plugins = None,
    as_json: options.AsJson = False,
    output: options.Output = None,
) -> None:
    """Estimate a contest's parameters from records of attacks or tests."""
    import dadgame as dg
    from dadgame.io.scenario.overrides import parse_override

    check_output(output)
    load_plugins(plugins)
    names = [name.strip() for listed in free or () for name in listed.split(",")]
    held = {key.removeprefix("contest."): value for key, value in map(parse_override, fixed or ())}
    with working("Fitting"):
        fitted = dg.fit(kind, records, names or None, fixed=held)
    deliver(fitted, lambda: _show(fitted), as_json, output)


def _show(fitted: "Fit") -> None:
    import tomli_w

    say(
        f"Fitted to {amount(fitted.trials)} trials, with a log-likelihood of "
        f"{fitted.log_likelihood:.2f} and an AIC of {fitted.aic:.2f}."
    )
    rows = (
        (name, *(float(f"{value:.4g}") for value in values))
        for name, *values in zip(*fitted.table().values(), strict=True)
    )
    show_table(("Parameter", "Estimate", "95% from", "to"), rows)
    keys = {
        name: float(f"{value:.4g}") if name in fitted.intervals else value
        for name, value in fitted.parameters.items()
    }
    say()
    say("For a scenario", "bold")
    for line in tomli_w.dumps({"contest": {"kind": fitted.family, **keys}}).splitlines():
        say(f"  {line}")
