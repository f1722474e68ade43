"""`dadgame serve`."""

from contextlib import suppress
from typing import Annotated

import typer

from dadgame.cli import options
from dadgame.cli.inputs import describe_scenario, read_scenario
from dadgame.cli.terminal import note

Port = Annotated[
    int, typer.Option("--port", metavar="N", help="The port to listen on; a free one by default.")
]
PartLimit = Annotated[
    float,
    typer.Option(
        "--time-limit", metavar="SECONDS", help="For each part of an answer. Optimize has none."
    ),
]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the URL.")]


def serve(
    scenario: options.ScenarioPath,
    port: Port = 0,
    no_browser: NoBrowser = False,
    time_limit: PartLimit = 10,
    overrides: options.Overrides = None,
    plugins: options.Plugins = None,
) -> None:
    """Ask what-if questions by pointing, on a page in the browser."""
    import threading
    import webbrowser

    from dadgame.extras import require

    for library in ("starlette", "uvicorn"):
        require(library, "serve")
    from dadgame.web.server import PageServer

    read = read_scenario(scenario, overrides, plugins)
    describe_scenario(read)
    server = PageServer(read, port, time_limit)
    print(server.url, flush=True)
    note("The page is at that address, on this machine only. Ctrl-C stops it.", "dim")
    if not no_browser:  # a text browser would not return until it is closed
        threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
    with suppress(KeyboardInterrupt):
        server.serve_page()
