"""Serves one scenario's page, to this machine alone."""

import secrets
import socket

import uvicorn

from dadgame.errors import DadgameError, whole
from dadgame.io.scenario import Scenario
from dadgame.web.guard import Guard
from dadgame.web.routes import application
from dadgame.web.study import Study

LOOPBACK = "127.0.0.1"


class PageServer(uvicorn.Server):
    """It listens from the moment that it is made, so `url` can be opened before `serve_page`."""

    def __init__(self, scenario: Scenario, port: int, time_limit: float) -> None:
        self.listener = _listen(whole(port, "The port", 0, 65_535))
        port, token = self.listener.getsockname()[1], secrets.token_urlsafe(24)
        self.url = f"http://{LOOPBACK}:{port}/?token={token}"
        self.study = Study(scenario, time_limit)
        config = uvicorn.Config(
            Guard(application(self.study, token), token, port),
            http="h11",
            ws="none",
            lifespan="off",
            proxy_headers=False,
            log_config=None,
            access_log=False,  # it would hold the token
            timeout_graceful_shutdown=2,
        )
        super().__init__(config)

    def serve_page(self) -> None:
        """Answer requests until Ctrl-C, or until `should_exit` is set."""
        try:
            self.run([self.listener])
        finally:
            self.study.close()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.study.close()  # ends the requests that wait for a change
        await super().shutdown(sockets)


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise DadgameError(
            f"Cannot listen on port {port}: {error.strerror}. Choose another, or drop --port."
        ) from None
    # Otherwise each answer's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
