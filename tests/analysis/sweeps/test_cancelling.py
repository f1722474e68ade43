import threading

import pytest

import dadgame as dg
from tests.analysis.sweeps.studies import study, wait_for

STARTED, ENDED = threading.Event(), threading.Event()


class Endless(dg.Strategy):
    """Answers at once for a budget of 0, when the other point has started. That one never ends."""

    def solve(self, game, run):
        if game.defender.budget == 0:
            wait_for(STARTED.is_set)
            return dg.Enumerate().solve(game, run)
        STARTED.set()
        try:
            wait_for(run.clock.check)
        except KeyboardInterrupt:
            ENDED.set()
            raise


def test_ctrl_c_frees_a_dask_worker(tmp_path):
    distributed = pytest.importorskip("distributed")

    def ctrl_c(done, total):
        if done:
            raise KeyboardInterrupt

    dg.register("strategy", "endless")(Endless)
    local = {
        "processes": False,
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.Client(
        n_workers=1, threads_per_worker=2, local_directory=str(tmp_path), **local
    ) as client:
        vary = {"defender.budget": [0, 1]}
        swept = dg.sweep(
            study(tmp_path), vary, strategy="endless", scheduler=client, progress=ctrl_c
        )
        assert (swept.status, [row["value"] for row in swept.rows]) == ("interrupted", [4])
        wait_for(ENDED.is_set)
        assert client.submit(abs, -1).result() == 1
