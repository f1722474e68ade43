"""The scenarios that come with dadgame, to copy and start from."""

from pathlib import Path

from dadgame.errors import DadgameError, unknown
from dadgame.io.files import File, PathLike, check_writable, write_atomically
from dadgame.io.keys import fold, lookup
from dadgame.io.scenario import Scenario


def available() -> dict[str, str]:
    """Each example's name, with its title."""
    return {
        name: str(lookup(Scenario.read(path).document, "name", ""))
        for name, path in _scenarios().items()
    }


def copy_example(name: str, folder: PathLike) -> list[Path]:
    """Copy an example and its files, the scenario first. A file that differs is never replaced."""
    scenarios = _scenarios()
    chosen = [path for own, path in scenarios.items() if fold(name) in (fold(own), fold(path.name))]
    if not chosen:
        raise unknown("example", name, scenarios)
    target = Path(folder).expanduser()
    copies = {target / chosen[0].name: File.read(chosen[0]).data}
    for file in Scenario.read(chosen[0]).files.values():
        copies[target / Path(file.name).relative_to(chosen[0].parent)] = file.data
    for path, data in copies.items():
        _make_folder(path.parent)
        if path.exists() and File.read(path).data != data:
            raise DadgameError(f"{path} already exists. Move it away, or name another folder.")
        check_writable(path)
    for path, data in copies.items():
        write_atomically(path, data)
    return list(copies)


def _scenarios() -> dict[str, Path]:
    """A wheel has them inside the package, and a checkout beside it."""
    package = Path(__file__).parent.parent
    folder = (
        package / "scenarios" if (package / "scenarios").is_dir() else package.parent / "scenarios"
    )
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DadgameError(f"Cannot create the folder {folder}: {cause}. Name another.") from None
