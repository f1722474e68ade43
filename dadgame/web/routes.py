"""What the server answers. No request names a file: each route serves from a fixed list."""

import json
from importlib.resources import files
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Mount, Route

from dadgame.errors import DadgameError
from dadgame.web.downloads import DOWNLOADS
from dadgame.web.scene import scene
from dadgame.web.study import Study
from dadgame.web.view import view

IDLE_POLL, LIVE_POLL = 10.0, 0.2
"""The most seconds that a request waits for a change: at rest, and while optimizing."""
ANSWER_WAIT = 0.08
"""Seconds that the reply to an action waits for its answer, so that a quick one comes whole."""
_TYPES = {"js": "text/javascript", "css": "text/css"}


def application(study: Study, token: str) -> Starlette:
    """The page at /, and all that it asks for under /TOKEN/. Serve it behind a `Guard`."""
    folder = files("dadgame.web") / "static"
    static = {file.name: file.read_bytes() for file in folder.iterdir()}
    page = static.pop("index.html").replace(b"{token}", token.encode())
    picture = scene(study.first.scenario)

    def asset(request: Request) -> Response:
        if (name := request.path_params["name"]) not in static:
            raise HTTPException(404)
        return Response(static[name], media_type=_TYPES.get(name.rpartition(".")[2]))

    def next_view(request: Request) -> Response:
        if (after := request.query_params.get("after", "")).isdecimal() and len(after) < 20:
            seconds = LIVE_POLL if study.work.optimizing else IDLE_POLL
            study.wait(lambda: study.revision > int(after), seconds)
        return _json(view(study))

    def answer(action: dict[str, Any]) -> Response:
        study.act(action)
        study.wait(lambda: not study.busy, ANSWER_WAIT)
        return _json(view(study))

    async def act(request: Request) -> Response:
        return await run_in_threadpool(answer, _action(await request.body()))

    def download(request: Request) -> Response:
        if (name := request.path_params["name"]) not in DOWNLOADS:
            raise HTTPException(404)
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(DOWNLOADS[name](study), 200, headers, "application/octet-stream")

    inner = [
        Route("/static/{name}", asset),
        Route("/scene", lambda request: _json(picture)),
        Route("/view", next_view),
        Route("/act", act, methods=["POST"]),
        Route("/download/{name}", download),
    ]
    return Starlette(
        routes=[Route("/", lambda request: HTMLResponse(page)), Mount(f"/{token}", routes=inner)],
        exception_handlers={DadgameError: lambda request, error: _json({"error": str(error)}, 422)},
    )


def _action(body: bytes) -> dict[str, Any]:
    try:
        action = json.loads(body)
    except (ValueError, RecursionError):
        action = None
    if not isinstance(action, dict):
        raise DadgameError('An action is a JSON object, as in {"do": "optimize"}.')
    return action


def _json(data: object, status: int = 200) -> Response:
    text = json.dumps(data, allow_nan=False, separators=(",", ":"), default=float)
    return Response(text, status, media_type="application/json")
