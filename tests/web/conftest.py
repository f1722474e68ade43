"""Scenarios, studies and servers that end with their test."""

import threading
from contextlib import ExitStack

import pytest

import dadgame as dg
from dadgame.io.scenario import Scenario
from dadgame.web.server import PageServer
from dadgame.web.study import Study
from tests.games import flow_game


@pytest.fixture
def saved(tmp_path):
    """Writes a game as a scenario, in a folder of its own."""

    def save(game):
        path = tmp_path / "user" / "game.toml"
        path.parent.mkdir(exist_ok=True)
        dg.save(game, path)
        return path

    return save


@pytest.fixture
def bridge(saved):
    return saved(flow_game(name="Bridge"))


@pytest.fixture
def study_of():
    with ExitStack() as stack:

        def begin(path, time_limit=100):
            study = Study(Scenario.read(path), time_limit)
            stack.callback(study.close)
            return study

        yield begin


@pytest.fixture
def serve():
    """Serves a scenario from a thread, on a free port."""
    running = []

    def start(path):
        server = PageServer(Scenario.read(path), port=0, time_limit=100)
        running.append((server, threading.Thread(target=server.serve_page, daemon=True)))
        running[-1][1].start()
        return server

    yield start
    for server, thread in running:
        server.should_exit = True
        thread.join()
