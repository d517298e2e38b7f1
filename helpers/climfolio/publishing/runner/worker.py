"""The child process that imports the libraries once, and starts each notebook in a copy of itself.

Each line of standard input names a notebook's folder, and is answered with the exit status when
that notebook ends. Where processes cannot be copied, each notebook gets a worker of its own
instead, with the argument `notebook`.
"""

import gc
import json
import os
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from importlib import import_module
from io import FileIO
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

import psutil

from climfolio.publishing.runner.kernel import PROCESSES, run_notebook
from climfolio.publishing.runner.processes import kill_descendants
from climfolio.startup import collect_garbage_seldom, skip_unused_imports

_EVERY_NOTEBOOK_NEEDS = (
    "papermill",
    "ipykernel.kernelapp",
    "climfolio.publishing.pictures",
    "climfolio.publishing.chapter",
)
# Worth importing only for a worker that runs more than one notebook.
_MANY_NOTEBOOKS_NEED = (
    "scipy.stats",
    "sklearn.covariance",
    "statsmodels.api",
    "climfolio.backtest.reruns",
)
_WATCH_SECONDS = 0.2
# The first notebooks of a build are asked for within this time of each other.
_TOGETHER_SECONDS = 0.05


def die_with_parent(parent_id: int) -> None:
    """A parent that is killed outright cannot clean up, so the child watches for that."""

    def watch() -> None:
        while True:
            _exit_if_orphaned(parent_id)
            time.sleep(_WATCH_SECONDS)

    threading.Thread(target=watch, daemon=True).start()


def _exit_if_orphaned(parent_id: int) -> None:
    try:
        if psutil.Process(parent_id).status() != psutil.STATUS_ZOMBIE:
            return
    except psutil.Error:
        pass
    kill_descendants(psutil.Process())
    os._exit(1)


def _import_ahead(modules: tuple[str, ...]) -> None:
    for name in modules:
        with suppress(Exception):  # it will fail again where the notebook's log shows why
            import_module(name)
    gc.freeze()  # so that no kernel spends time looking through them


@cache
def _prepare_for_many() -> None:
    """The first call of each of these is slow, and every notebook would make it."""
    with suppress(Exception):
        import nbformat
        import numba

        from climfolio.publishing.store.cache import versions

        nbformat.validate(nbformat.v4.new_notebook())
        numba.njit(lambda: None)()
        versions()
    _import_ahead(_MANY_NOTEBOOKS_NEED)


def _serve(parent_id: int) -> None:
    """Watches the parent without a thread, because a process with threads cannot fork safely."""
    _import_ahead(_EVERY_NOTEBOOK_NEEDS)
    requests = FileIO(sys.stdin.fileno())  # unbuffered, so that `wait` sees every line
    if not wait([requests.fileno()], 0):
        _import_ahead(_MANY_NOTEBOOKS_NEED[:1])  # there is time, since no notebook waits yet
    running: dict[str, BaseProcess] = {}
    served = 0
    while True:
        _exit_if_orphaned(parent_id)
        ends = [process.sentinel for process in running.values()]
        ready = wait([requests.fileno(), *ends], _WATCH_SECONDS)
        for folder in [folder for folder, process in running.items() if not process.is_alive()]:
            print(json.dumps([folder, running.pop(folder).exitcode]), flush=True)
        if requests.fileno() in ready:
            if not (request := requests.readline()):
                return kill_descendants(psutil.Process())
            if (served := served + 1) > 1 or wait([requests.fileno()], _TOGETHER_SECONDS):
                _prepare_for_many()
            folder, variables = json.loads(request)
            running[folder] = PROCESSES.Process(target=run_notebook, args=(folder, variables))
            running[folder].start()


def _main(parent_id: int, arguments: list[str]) -> None:
    skip_unused_imports()
    collect_garbage_seldom()
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    if arguments:
        die_with_parent(parent_id)
        run_notebook(".", {})
    else:
        _serve(parent_id)


if __name__ == "__main__":
    _main(int(sys.argv[1]), sys.argv[2:])
