"""What the server refuses, and the command that starts it."""

import json
import signal
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from dadgame.limits import MAX_REQUEST_BYTES

ROUTES = ["scene", "view", "static/main.js", "download/scenario.toml", "download/plan.csv"]
DEFEND = json.dumps({"do": "defend", "component": 0})


class Client:
    """Sends requests to a server that the test started, exactly as they are given."""

    def __init__(self, url):
        parts = urlsplit(url)
        self.port, self.token = parts.port, parts.query.removeprefix("token=")

    def send(self, path, body=None, **headers):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request("GET" if body is None else "POST", path, body, headers)
        with connection.getresponse() as response:
            response.text = response.read().decode()
        connection.close()
        return response

    def ask(self, route, body=None, **headers):
        return self.send(f"/{self.token}/{route}", body, **headers)

    @property
    def edited(self):
        return json.loads(self.ask("view").text)["canUndo"]


@pytest.fixture
def client(serve, bridge):
    return Client(serve(bridge).url)


def test_it_listens_on_loopback_with_a_token_of_its_own(serve, bridge):
    one, other = serve(bridge), serve(bridge)
    assert one.listener.getsockname()[0] == "127.0.0.1"
    assert len({Client(one.url).token, Client(other.url).token}) == 2
    assert len(Client(one.url).token) >= 32


def test_every_request_needs_the_token(client):
    assert client.send(f"/?token={client.token}").status == 200
    for wrong in ("", "x", client.token[:-1], client.token + "x", "%C3%A9", "%ff"):
        paths = [f"/?token={wrong}", *(f"/{wrong}/{route}" for route in ROUTES)]
        for response in [*map(client.send, paths), client.send(f"/{wrong}/act", DEFEND)]:
            assert response.status == 403 and client.token not in response.text
    assert [client.send(f"/{route}").status for route in ROUTES] == [403] * len(ROUTES)
    assert not client.edited


def test_a_foreign_host_or_origin_is_refused(client):
    own = f"127.0.0.1:{client.port}"
    for host in ("other.example", f"other.example:{client.port}", "127.0.0.1", f"{own}.example"):
        assert client.ask("act", DEFEND, Host=host).status == 403
    for origin in ("http://other.example", "null", "http://127.0.0.1", f"https://{own}"):
        assert client.ask("act", DEFEND, Origin=origin).status == 403
        assert client.ask("view", Origin=origin).status == 403
    assert not client.edited
    local = f"localhost:{client.port}"
    assert client.ask("act", DEFEND, Host=local, Origin=f"http://{local}").status == 200
    assert client.edited


def test_a_request_cannot_name_a_file(client, bridge):
    for name in ("../routes.py", "..%2Froutes.py", "%2e%2e/routes.py", bridge.name, str(bridge)):
        for folder in ("static", "download"):
            assert client.ask(f"{folder}/{name}").status == 404
    action = {"do": "set", "key": "operator.arcs", "value": str(bridge)}
    assert client.ask("act", json.dumps(action)).status == 422


def test_a_request_past_the_limit_is_refused_unread(client):
    assert client.ask("act", "", Content_Length=str(MAX_REQUEST_BYTES + 1)).status == 413
    assert client.ask("act", "", Transfer_Encoding="chunked").status == 411
    assert not client.edited
    assert client.ask("act", DEFEND.ljust(MAX_REQUEST_BYTES)).status == 200


def test_what_is_no_action_gets_a_reason(client):
    for body in (b"", b"[1]", b"\xff", b"[" * 10_000, b"1" * 10_000, rb'{"do": "\ud800"}'):
        response = client.ask("act", body)
        assert response.status == 422 and "action" in json.loads(response.text)["error"]


def test_the_browser_is_told_to_load_nothing_from_elsewhere(client):
    for response in (client.send(f"/?token={client.token}"), client.ask("view"), client.send("/")):
        policy = response.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy and "*" not in policy


def test_the_command_prints_its_url_first_and_ends_at_ctrl_c(bridge):
    arguments = ["-m", "dadgame", "serve", bridge, "--no-browser", "--set", "defender.budget=1"]
    with subprocess.Popen(
        [sys.executable, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a shell may ignore it
    ) as server:
        try:
            client = Client(server.stdout.readline().strip())
            assert json.loads(client.ask("view").text)["controls"][0]["value"] == 1
            server.send_signal(signal.SIGINT)
            out, err = server.communicate(timeout=120)
        finally:
            server.kill()
    assert (server.returncode, out) == (0, "")
    assert "Traceback" not in err and client.token not in err


def test_a_port_that_is_taken_or_impossible_is_refused(client, bridge, command):
    for port, complaint in ((client.port, "Choose another"), (70_000, "at most 65535")):
        ran = command("serve", bridge, "--no-browser", "--port", port)
        assert (ran.status, ran.out) == (2, "") and complaint in " ".join(ran.err.split())


def test_without_its_extra_the_command_says_what_to_install(bridge, command, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    ran = command("serve", bridge, "--no-browser")
    assert ran.status == 2 and "dadgame[serve]" in ran.err
