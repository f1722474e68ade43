"""Sweeps on real processes, which are killed."""

import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import dadgame as dg
from tests.analysis.sweeps.studies import marks, study, untimed, wait_for, without_files

VARY = {"contest.mark": "0:4", "defender.budget": [3]}


def test_jobs_give_the_serial_rows_and_outlive_a_point_that_kills_its_worker(tmp_path):
    scenario = without_files(study(tmp_path, spying=True))
    serial = untimed(dg.sweep(scenario, VARY))
    (tmp_path / "die-1").touch()
    parallel = untimed(dg.sweep(scenario, VARY, jobs=2))
    assert "died with exit code 3" in parallel.pop(1)["error"]
    assert parallel == serial[:1] + serial[2:]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("stop", "jobs", "status"), [("SIGKILL", 1, -9), ("SIGINT", 2, 130)])
def test_a_killed_sweep_resumes(tmp_path, stop, jobs, status):
    path, saved = study(tmp_path, spying=True), tmp_path / "results.csv"
    (tmp_path / "stall-4").touch()
    arguments = [path, "--plugin", tmp_path / "spy.py", "-o", saved, "--jobs", str(jobs), "--json"]
    arguments += ["--vary", "contest.mark=0:4", "--vary", "defender.budget=3"]
    with subprocess.Popen(
        [sys.executable, "-m", "dadgame", "sweep", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as running:
        try:
            wait_for(
                lambda: (tmp_path / "stalled").exists() and len(dg.load_sweep(saved).rows) == 4
            )
        finally:
            os.killpg(running.pid, getattr(signal, stop))
        out, err = running.communicate(timeout=100)  # ends only once no worker holds the pipes
    assert running.returncode == status and "Traceback" not in err
    if stop == "SIGINT":
        assert json.loads(out)["status"] == "interrupted"
    marks(tmp_path)
    resumed = dg.sweep(path, VARY, output=saved)
    assert marks(tmp_path) == {4}
    assert untimed(resumed) == untimed(dg.load_sweep(saved)) == untimed(dg.sweep(path, VARY))


def test_a_dask_cluster_that_loses_a_worker_gives_the_serial_rows(tmp_path):
    distributed = pytest.importorskip("distributed")
    scenario = without_files(study(tmp_path, spying=True))
    serial = dg.sweep(scenario, VARY)
    (tmp_path / "stall-2").touch()

    def kill_the_stalled_worker():
        wait_for((tmp_path / "stalled").exists)
        os.kill(int((tmp_path / "stalled").read_text()), signal.SIGTERM)

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path / "dask"),
        ) as cluster,
        ThreadPoolExecutor() as pool,
    ):
        killing = pool.submit(kill_the_stalled_worker)
        remote = dg.sweep(scenario, VARY, scheduler=cluster.scheduler_address)
        killing.result()
    assert untimed(remote) == untimed(serial)


def test_a_scheduler_that_is_not_there_is_explained(tmp_path):
    dask = pytest.importorskip("dask")
    pytest.importorskip("distributed")
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        with (
            dask.config.set({"distributed.comm.timeouts.connect": "0.1s"}),
            pytest.raises(dg.DadgameError, match="Cannot reach a Dask scheduler"),
        ):
            dg.sweep(study(tmp_path), {"defender.budget": [1]}, scheduler=address)
