"""Runs one notebook through papermill, on a Jupyter kernel of its own."""

import json
import multiprocessing
import os
import sys
from multiprocessing.process import BaseProcess
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import psutil

from climfolio.publishing.runner.processes import (
    CAN_FORK,
    LOG,
    exiting_when_out_of_room,
    kill_descendants,
)
from climfolio.startup import skip_debugger, skip_unused_imports

PROCESSES: Any = multiprocessing.get_context("fork" if CAN_FORK else "spawn")

_CONNECTION = "kernel.json"


@exiting_when_out_of_room()
def run_notebook(folder: str, variables: dict[str, str]) -> None:
    """Executes the folder's source.ipynb as executed.ipynb. It takes over the calling process."""
    os.chdir(folder)
    os.environ |= variables | {"IPYTHONDIR": str(Path("ipython").resolve())}
    with Path(LOG).open("ab") as log:
        for descriptor in (1, 2):
            os.dup2(log.fileno(), descriptor)
    skip_unused_imports()
    kernel = PROCESSES.Process(target=_be_the_kernel)
    kernel.start()
    try:
        _execute(kernel)
    finally:
        kill_descendants(psutil.Process())


def _execute(kernel: BaseProcess) -> None:
    import papermill
    from nbclient.exceptions import DeadKernelError

    try:
        papermill.execute_notebook(
            "source.ipynb",
            "executed.ipynb",
            json.loads(Path("parameters.json").read_bytes()),
            km=_manager_of(kernel),
            progress_bar=False,
            request_save_on_cell_execute=False,
            autosave_cell_every=0,
            start_timeout=90,
            on_cell_execute=lambda cell, **_: print(f"Running {cell.id}", flush=True),
        )
    except DeadKernelError:
        sys.exit(1)


def _be_the_kernel() -> None:
    skip_debugger()
    from ipykernel.kernelapp import IPKernelApp

    # Left to choose its own ports, a kernel cannot collide with one that starts beside it.
    sys.argv = ["ipykernel", "-f", str(Path(_CONNECTION).resolve()), "--HistoryManager.enabled=0"]
    IPKernelApp.launch_instance()


def _manager_of(kernel: BaseProcess) -> Any:
    """What papermill needs to talk to a kernel that it did not start."""
    from jupyter_client.manager import AsyncKernelManager
    from jupyter_client.provisioning import LocalProvisioner

    manager: Any = AsyncKernelManager()
    manager.provisioner = LocalProvisioner(parent=manager)
    manager.provisioner.process = SimpleNamespace(poll=lambda: kernel.exitcode)
    while kernel.is_alive():
        try:
            manager.load_connection_info(json.loads(Path(_CONNECTION).read_bytes()))
            return manager
        except (OSError, ValueError):
            kernel.join(0.01)
    raise RuntimeError("The Jupyter kernel did not start.")
