"""Answer a sweep's points on a Dask cluster. Each task carries its files and its plug-ins."""

from contextlib import ExitStack
from itertools import islice
from typing import Any

from dadgame.analysis.sweeps.local import Answers, Work
from dadgame.analysis.sweeps.question import Answer, PointQuestion, failure
from dadgame.errors import DadgameError
from dadgame.extras import require
from dadgame.io.scenario import Scenario
from dadgame.runtime.cancellation import Cancellation, Cancelled

LEAST_IN_FLIGHT = 64
"""Points are handed out a few per thread at a time, so that the scheduler never holds them all."""


def answer_on_cluster(question: PointQuestion, work: Work, scheduler: Any) -> Answers:
    """`scheduler` is an address or a Dask Client. Dask reruns the points of a lost worker."""
    distributed = require("distributed", "cluster")
    with ExitStack() as stack:
        client = scheduler
        if not isinstance(client, distributed.Client):
            client = stack.enter_context(_connect(distributed, scheduler))
        running: dict[Any, int] = {}
        stack.callback(_cancel, client, running)
        finishing = distributed.as_completed(loop=client.loop)

        def hand_out(count: int) -> None:
            for number, scenario in islice(work, count):
                future = client.submit(_answer, question, scenario, pure=False)
                running[future] = number
                finishing.add(future)

        hand_out(max(LEAST_IN_FLIGHT, 4 * sum(client.nthreads().values())))
        for future in finishing:
            try:
                answer = future.result()
            except Exception as error:
                if future.cancelled() or client.status != "running":
                    raise DadgameError(
                        f"The Dask cluster dropped the sweep ({error}). Run it again once the "
                        "scheduler is back: points that were saved are not repeated."
                    ) from None
                answer = failure(error)
            yield running.pop(future), answer
            hand_out(1)


def _answer(question: PointQuestion, scenario: Scenario) -> Answer:
    """One point, on a worker.

    Dask cannot stop a running task. It only marks it as cancelled, as it also does when the client
    is killed, so the task reads that mark.
    """
    worker = require("distributed", "cluster").get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    try:
        with Cancellation(lambda: task.state == "cancelled").scope():
            return question.answer(scenario)
    except Cancelled:
        return {"status": "interrupted"}


def _connect(distributed: Any, address: Any) -> Any:
    if not isinstance(address, str) or not address.strip():
        raise DadgameError(
            f"The scheduler must be an address such as tcp://host:8786, or a Dask Client, not "
            f"{address!r}."
        )
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DadgameError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Check that it is running, and "
            "that the address has the form tcp://host:8786."
        ) from None


def _cancel(client: Any, running: dict[Any, int]) -> None:
    if running and client.status == "running":
        client.cancel(list(running))
