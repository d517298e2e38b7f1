"""Child processes that never outlive the command that started them."""

import errno
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from climfolio.errors import NO_ROOM

LOG = "worker.log"
# A forked process starts with its parent's libraries imported. Only Linux forks them safely.
CAN_FORK = sys.platform == "linux"

_WORKER = "climfolio.publishing.runner.worker"
_ONE_THREAD = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class Stopped(Exception):
    """The run was interrupted, or another part of it failed."""


def kill_descendants(process: psutil.Process) -> None:
    with suppress(psutil.Error):
        children = process.children(recursive=True)
        for child in children:
            with suppress(psutil.Error):
                child.kill()


@contextmanager
def exiting_when_out_of_room() -> Iterator[None]:
    """A child with a full disk cannot write why it failed, so its exit status is the errno."""
    try:
        yield
    except Exception as error:
        cause: BaseException | None = error
        while cause:
            if isinstance(cause, MemoryError):
                os._exit(errno.ENOMEM)
            if isinstance(cause, OSError) and cause.errno in NO_ROOM:
                os._exit(cause.errno or 1)
            cause = cause.__cause__ or cause.__context__
        raise


class _SharedWorker:
    """Talks to the worker that runs notebooks side by side. If it dies, they all fail."""

    def __init__(self, process: psutil.Popen) -> None:
        self.process, self.is_alive = process, True
        self._waiting: dict[str, Future[int]] = {}
        self._lock = threading.Lock()
        threading.Thread(target=self._listen, daemon=True).start()

    def run(self, folder: Path, variables: dict[str, str]) -> int:
        status: Future[int] = Future()
        with self._lock, suppress(OSError):  # `_listen` reports a worker that has gone
            if not self.is_alive:
                return 1
            self._waiting[str(folder)] = status
            self.process.stdin.write(json.dumps([str(folder), variables]).encode() + b"\n")
        return status.result()

    def _listen(self) -> None:
        for line in self.process.stdout:
            with suppress(ValueError, TypeError, KeyError):  # a library may print as it is imported
                folder, status = json.loads(line)
                self._waiting.pop(folder).set_result(status)
        with self._lock:
            self.is_alive = False
            for unanswered in self._waiting.values():
                unanswered.set_result(1)


class Children:
    """Starts workers, and can stop them all, with their kernels, from another thread."""

    def __init__(self) -> None:
        self._running: set[psutil.Popen] = set()
        self._worker: _SharedWorker | None = None
        self._lock = threading.RLock()
        self._stopped = False
        self._limits: dict[str, str] = {}

    def run(
        self, arguments: list[str], cwd: Path, variables: dict[str, str], module: str = _WORKER
    ) -> tuple[int, str]:
        """Runs the module. Gives its exit status and all that it printed."""
        variables = self._limits | variables
        if module == _WORKER and CAN_FORK:
            return self._run_notebook(cwd, variables)
        with (cwd / LOG).open("wb") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            process = self._start(module, arguments, variables, cwd=cwd, **streams)
        try:
            status = process.wait()
        finally:
            self._end(process)
        return self._outcome(status, cwd)

    def limit_cores(self, cores: int) -> None:
        """The most cores that joblib will use in each notebook from now on."""
        self._limits = {"LOKY_MAX_CPU_COUNT": str(max(cores, 1))}

    def start_worker(self) -> None:
        """Gets the shared worker ready, so that no notebook need wait for its imports."""
        with self._lock:
            if CAN_FORK and not (self._worker and self._worker.is_alive):
                streams = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
                options = {"stderr": subprocess.DEVNULL, "bufsize": 0, **streams}
                self._worker = _SharedWorker(self._start(_WORKER, [], {}, **options))

    def _run_notebook(self, folder: Path, variables: dict[str, str]) -> tuple[int, str]:
        (folder / LOG).touch()
        self.start_worker()
        worker = self._worker
        assert worker
        status = worker.run(folder, variables)
        if not worker.is_alive:
            self._end(worker.process)
        return self._outcome(status, folder)

    def _start(
        self, module: str, arguments: list[str], variables: dict[str, str], **options: Any
    ) -> psutil.Popen:
        paths = [
            str(Path(p).resolve()) for p in os.environ.get("PYTHONPATH", "").split(os.pathsep) if p
        ]
        environment = {
            **os.environ,
            **dict.fromkeys(_ONE_THREAD, "1"),
            "PYTHONPATH": os.pathsep.join(paths),
            "PYTHONUTF8": "1",
            **variables,
        }
        # -P keeps the reader's own files, in the working directory, from standing in for a library.
        command = [sys.executable, "-P", "-m", module, str(os.getpid()), *arguments]
        with self._lock:
            self.raise_if_stopped()
            process = psutil.Popen(command, env=environment, start_new_session=True, **options)
            self._running.add(process)
        return process

    def _outcome(self, status: int, folder: Path) -> tuple[int, str]:
        self.raise_if_stopped()
        if status in NO_ROOM:
            raise OSError(status, os.strerror(status))
        return int(status), (folder / LOG).read_text(encoding="utf-8", errors="replace")

    def raise_if_stopped(self) -> None:
        if self._stopped:
            raise Stopped

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
        for process in list(self._running):
            self._end(process)

    def _end(self, process: psutil.Popen) -> None:
        with suppress(psutil.Error):
            process.suspend()  # so that it starts no kernel between the two kills
            kill_descendants(process)
            process.kill()
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)  # those whose own parent has died
        process.wait()
        self._running.discard(process)


@contextmanager
def head_start() -> Iterator[Children]:
    """Children with the shared worker already starting. All are stopped at the end."""
    children = Children()
    try:
        children.start_worker()
        yield children
    finally:
        children.stop()
