"""Every extension point: the contests, operators and strategies that can be asked for by name.

A name is built in, or comes from a file that calls `register` (`--plugin FILE.py`), or from an
installed package's entry point in one of the `GROUPS`. Nothing is imported until it is used, so a
broken plug-in affects only those who name it.

`build` hands the keys of a scenario's table, other than `kind` or `model`, to what the name
stands for:

- A class is called with them as keyword arguments.
- A contest function takes (defense, attack) first, and the keys as further keyword arguments.
- An operator or strategy function is called like a class, and returns the operator or strategy.
- An object that is ready for use takes no keys.

An operator with a parameter named `graph` receives there the network that `arcs` and `nodes`
describe, as the built-in operators do. Its `to_networkx()` gives a networkx graph.
"""

import hashlib
import inspect
import linecache
import sys
import tokenize
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType
from typing import Any, Literal, TypeVar

from dadgame.errors import DadgameError, unknown

Kind = Literal["contest", "operator", "strategy"]
Plugin = TypeVar("Plugin")

GROUPS: dict[Kind, str] = {
    "contest": "dadgame.contests",
    "operator": "dadgame.operators",
    "strategy": "dadgame.strategies",
}

BUILT_IN: dict[Kind, dict[str, str]] = {
    "contest": {
        "tullock": "dadgame.contests:Tullock",
        "logistic": "dadgame.contests:Logistic",
        "shots": "dadgame.contests:Shots",
        "perfect": "dadgame.contests:Perfect",
        "binomial": "dadgame.contests:Binomial",
        "table": "dadgame.contests:Table",
    },
    "operator": {
        "max-flow": "dadgame.recourse.network.operators:MaxFlow",
        "shortest-path": "dadgame.recourse.network.operators:ShortestPath",
        "min-cost-flow": "dadgame.recourse.network.operators:MinCostFlow",
        "transportation": "dadgame.recourse.network.operators:Transportation",
        "linear-program": "dadgame.recourse.linear.program:LinearProgram",
        "dc-power": "dadgame.recourse.power.operator:DCPower",
        "multi-commodity": "dadgame.recourse.trips.operator:MultiCommodity",
    },
    "strategy": {
        "search": "dadgame.strategies.search:Search",
        "sra": "dadgame.strategies.sra:SRA",
        "def": "dadgame.strategies.deterministic_equivalent:DEF",
        "perfect": "dadgame.strategies.perfect:PerfectHardening",
        "enumerate": "dadgame.strategies.enumeration:Enumerate",
        "continuous": "dadgame.strategies.continuous:Continuous",
        "mixture": "dadgame.strategies.mixture:Mixture",
        "saa": "dadgame.strategies.saa:SAA",
    },
}

_registered: dict[Kind, dict[str, Any]] = {kind: {} for kind in GROUPS}
_sources: dict[str, str] = {}


def register(kind: Kind, name: str | None = None) -> Callable[[Plugin], Plugin]:
    """A decorator that lets scenarios and commands use a contest, operator or strategy by name.

    The name defaults to that of the function or class, in lower case and with hyphens.
    """
    if not isinstance(kind, str):
        raise DadgameError('Say what kind of plug-in this is, as in @register("contest").')
    if kind not in GROUPS:
        raise unknown("kind of plug-in", kind, GROUPS)

    def add(plugin: Plugin) -> Plugin:
        chosen = name or getattr(plugin, "__name__", "").lower().replace("_", "-")
        if not chosen:
            raise DadgameError(f"{plugin!r} has no name. Write register({kind!r}, 'a-name').")
        if _reserved(kind, chosen):
            raise DadgameError(f"The {kind} {chosen!r} is built in. Give yours another name.")
        # Defining it again in the same place, as a notebook does, replaces it.
        if _home(_registered[kind].get(chosen, plugin)) != _home(plugin):
            raise DadgameError(f"Two plug-ins define the {kind} {chosen!r}. Rename one.")
        _registered[kind][chosen] = plugin
        return plugin

    return add


def find(kind: Kind, name: str) -> Any:
    """The class, function or object that a name stands for."""
    if name in BUILT_IN[kind]:
        return resolve_name(BUILT_IN[kind][name])
    if name in _registered[kind]:
        return _registered[kind][name]
    if name not in _installed(kind):
        known = ["auto", *names(kind)] if kind == "strategy" else names(kind)
        raise DadgameError(
            f"{unknown(kind, name, known)} For a plug-in, install its package or pass "
            "--plugin FILE.py."
        )
    point, *rivals = _installed(kind)[name]
    if rivals:
        raise DadgameError(
            f"Both {point.value} and {rivals[0].value} provide the {kind} {name!r}. "
            "Uninstall one of their packages."
        )
    try:
        return point.load()
    except (Exception, SystemExit) as error:
        raise DadgameError(
            f"The {kind} {name!r} cannot be loaded from {point.value}: {_describe(error)}. "
            "Mend or reinstall its package."
        ) from error


def names(kind: Kind) -> list[str]:
    """Every name of one kind, the built-in ones first. This imports none of them."""
    return [*BUILT_IN[kind], *sorted({*_registered[kind], *_installed(kind)})]


def name_of(kind: Kind, plugin: object) -> str | None:
    """The name that stands for this class or function, if one does."""
    for name in names(kind):
        with suppress(DadgameError):
            if find(kind, name) is plugin:
                return name
    return None


def available(kind: Kind) -> dict[str, str]:
    """Every name of one kind, with one line on what it is or on why it cannot be loaded."""
    lines = {}
    for name in names(kind):
        try:
            summary = inspect.cleandoc(find(kind, name).__doc__ or "").partition("\n\n")[0]
        except DadgameError as error:
            summary = f"Broken. {error}"
        lines[name] = " ".join(summary.split())
    return lines


def parameters(kind: Kind, name: str) -> dict[str, bool]:
    """The keys that a name takes, and whether each is required."""
    return {
        key.name: key.default is key.empty
        for key in _signature(kind, find(kind, name))
        if key.kind in (key.POSITIONAL_OR_KEYWORD, key.KEYWORD_ONLY)
    }


def build(kind: Kind, name: str, keys: Mapping[str, Any] | None = None) -> Any:
    """What a name stands for, set up with a scenario's keys as this module's docstring says."""
    plugin, keys, known = find(kind, name), keys or {}, parameters(kind, name)
    takes_any = any(key.kind is key.VAR_KEYWORD for key in _signature(kind, plugin))
    if not takes_any and (strangers := [key for key in keys if key not in known]):
        raise DadgameError(f"For the {kind} {name!r}: {unknown('key', strangers[0], known)}")
    if missing := [key for key, required in known.items() if required and key not in keys]:
        raise DadgameError(f"The {kind} {name!r} needs the key {missing[0]!r}. Set it.")
    if _is_survival_function(kind, plugin):
        return _bound(plugin, name, keys) if keys else plugin
    try:
        return plugin(**keys) if callable(plugin) else plugin
    except DadgameError:
        raise
    except Exception as error:
        raise DadgameError(
            f"Setting up the {kind} {name!r} raised {_describe(error)}. Check its keys."
        ) from error


def load_file(path: str | PathLike[str]) -> None:
    """Run a Python file, for the plug-ins that it registers."""
    try:
        with tokenize.open(path) as file:
            text = file.read()
    except (OSError, SyntaxError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DadgameError(
            f"The plug-in file {path} cannot be read: {cause}. Give the path of a Python file."
        ) from error
    load_source(str(Path(path).resolve()), text)


def loaded_sources() -> dict[str, str]:
    """The text of each plug-in file loaded here, by name, for `load_source` in another process."""
    return dict(_sources)


def editions(wanted: Callable[[str], bool]) -> list[str]:
    """What tells one edition from another, for each plug-in whose name is `wanted`.

    That is its source code, where there is any, and the version of its package.
    """
    found = []
    for kind in GROUPS:
        for name in filter(wanted, names(kind)[len(BUILT_IN[kind]) :]):
            points = [] if name in _registered[kind] else _installed(kind)[name]
            found += [f"{name} {point.dist.version}" for point in points if point.dist]
            with suppress(DadgameError, OSError, TypeError):
                plugin = find(kind, name)
                whole = sys.modules.get(points[0].module) if points else None
                found.append(inspect.getsource(whole or plugin))
    return found


def load_source(name: str, text: str) -> None:
    """Run a plug-in file's text, unless it has run already. A failure registers nothing."""
    if _sources.get(name) == text:
        return
    # The same module name in every process lets what the file defines be pickled.
    module = ModuleType(f"dadgame_plugin_{hashlib.sha256(name.encode()).hexdigest()[:12]}")
    module.__file__ = name
    linecache.cache[name] = (len(text), None, text.splitlines(keepends=True), name)
    before = {kind: dict(plugins) for kind, plugins in _registered.items()}
    previous = sys.modules.get(module.__name__, module)
    sys.modules[module.__name__] = module
    try:
        _run(module, name, text)
        if _registered == before:
            raise DadgameError(
                f"The plug-in file {name} registers nothing. Put a line such as "
                '@dadgame.register("contest") above your function or class.'
            )
    except BaseException:
        _registered.update(before)
        sys.modules[module.__name__] = previous
        raise
    _sources[name] = text


def _run(module: ModuleType, name: str, text: str) -> None:
    try:
        exec(compile(text, name, "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == name]
        line = lines[-1] if lines else getattr(error, "lineno", None) or 1
        raise DadgameError(
            f"The plug-in file {name} fails at line {line}: {_describe(error)}. Mend it there."
        ) from error


@cache
def _installed(kind: Kind) -> dict[str, list[EntryPoint]]:
    """The entry points by name. One that takes a built-in name never replaces it."""
    found: dict[str, dict[str, EntryPoint]] = {}
    for point in entry_points(group=GROUPS[kind]):
        if not _reserved(kind, point.name):
            found.setdefault(point.name, {})[point.value] = point
    return {name: list(points.values()) for name, points in found.items()}


def _reserved(kind: Kind, name: str) -> bool:
    return name in BUILT_IN[kind] or (kind, name) == ("strategy", "auto")


def _home(plugin: object) -> str | None:
    return getattr(plugin, "__module__", None)


def _is_survival_function(kind: Kind, plugin: object) -> bool:
    return kind == "contest" and callable(plugin) and not isinstance(plugin, type)


def _bound(function: Any, name: str, keys: Mapping[str, Any]) -> Any:
    """The function with its keys filled in, under a name that reports can show."""
    bound: Any = partial(function, **keys)
    bound.__name__ = f"{name}({', '.join(f'{key}={value!r}' for key, value in keys.items())})"
    return bound


def _signature(kind: Kind, plugin: Any) -> list[inspect.Parameter]:
    if not callable(plugin):
        return []
    listed = list(inspect.signature(plugin).parameters.values())
    return listed[2:] if _is_survival_function(kind, plugin) else listed


def _describe(error: BaseException) -> str:
    label = "" if isinstance(error, DadgameError) else f"{type(error).__name__}: "
    return f"{label}{error}".rstrip(". :")
