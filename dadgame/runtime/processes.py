"""Worker processes that call copies of a user's function.

They are not those of `multiprocessing`, which would run the user's main script again, and cannot
send a lambda. Whatever goes wrong in one, the pool just fails, and the caller does the work itself.
"""

import os
import pickle
import site
import subprocess
import sys
import sysconfig
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

Request = tuple[Any, ...]
"""The arguments of one call."""

_OUTSIDE_EFFECTS = (
    "ctypes.dlopen", "os.exec", "os.fork", "os.mkdir", "os.posix_spawn", "os.remove", "os.rename",
    "os.spawn", "os.startfile", "os.system", "shutil.", "socket.", "sqlite3.", "subprocess.",
)  # fmt: skip


class ProcessPool:
    """Processes that each call `make` once, and then what it returns for each request.

    With `pure`, the function must have no side effect. It fails before it can write a file, start
    a program or open a connection, and also if the `trial` request changes its own variables.
    """

    def __init__(self, make: Callable[[], Any], size: int, trial: Request, pure: bool) -> None:
        self.failed = False
        self._size = size
        self._processes: list[subprocess.Popen[bytes]] = []
        self._starters: list[threading.Thread] = []
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self.close = weakref.finalize(self, _end, self._processes, self._starters)
        """Ends the processes, also in the middle of a call."""
        command = [sys.executable, "-B", "-P", "-m", __name__]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        try:
            setup = _by_value(make), trial, pure
            for _ in range(0 if hasattr(sys, "frozen") else size):
                # In a session of its own it gets no Ctrl-C: the caller decides what that stops.
                process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment,
                    start_new_session=True,
                )  # fmt: skip
                self._processes.append(process)
                self._starters.append(
                    threading.Thread(target=self._exchange, args=(process, setup), daemon=True)
                )
                self._starters[-1].start()
        except Exception:  # pickling can raise anything
            self.failed = True

    @property
    def ready(self) -> bool:
        """Have all processes started, and are they idle?"""
        ready = self._idle.qsize() == self._size and not self.failed
        if self.failed:
            self.close()
        return ready

    def call(self, requests: Sequence[Request]) -> list[Any] | None:
        """The answers of one idle process; None if the pool has failed. Any thread may call."""
        return None if self.failed else self._exchange(self._idle.get(), requests)

    def _exchange(self, process: "subprocess.Popen[bytes]", message: Any) -> Any:
        assert process.stdin is not None and process.stdout is not None
        try:
            pickle.dump(message, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except Exception:
            self.failed |= self.close.alive
            return None
        finally:
            self._idle.put(process)


def _end(processes: "list[subprocess.Popen[bytes]]", starters: list[threading.Thread]) -> None:
    for process in processes:
        process.kill()
    for process in processes:
        with suppress(OSError), process:  # which closes its pipes, and waits for it
            pass
    for starter in starters:
        if starter is not threading.current_thread():
            starter.join()


def _by_value(function: Any) -> bytes:
    """Pickle with the user's modules as they are now. Importing them anew would undo changes."""
    import cloudpickle

    paths = sysconfig.get_paths()
    installed = (paths["stdlib"], *site.getsitepackages(), site.getusersitepackages())
    registered = cloudpickle.list_registry_pickle_by_value()
    own = [
        module
        for name, module in sys.modules.copy().items()
        if (file := str(getattr(module, "__dict__", {}).get("__file__"))).endswith(".py")
        and not file.startswith(installed)
        and name == module.__name__
        and name not in registered
        and name.partition(".")[0] != "dadgame"
    ]
    try:
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps(function))
    finally:
        for module in own:
            with suppress(ValueError):
                cloudpickle.unregister_pickle_by_value(module)


def _exit_on_side_effect(event: str, details: tuple[Any, ...]) -> None:
    writes = event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)
    if writes or event.startswith(_OUTSIDE_EFFECTS):
        os._exit(1)


def _serve() -> None:
    import cloudpickle

    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what the function prints must not mix with its answers
    pickled, trial, pure = pickle.load(requests)
    make = pickle.loads(pickled)
    if pure:
        sys.addaudithook(_exit_on_side_effect)
    function = make()
    if pure:
        before = cloudpickle.dumps(function)
        function(*trial)
        if cloudpickle.dumps(function) != before:
            return
    answered: list[Any] = []
    while True:
        pickle.dump(answered, answers)
        answers.flush()
        answered = [function(*request) for request in pickle.load(requests)]


if __name__ == "__main__":
    try:
        _serve()
    finally:
        os._exit(0)  # in silence: the caller meets any error again, with its own traceback
