"""The worker that notebooks share, and the workers of their own that they get without forks."""

import sys

import pytest

from climfolio.errors import BuildError
from climfolio.publishing.runner import processes
from tiny import expected_events, is_alive, wait_until

pytestmark = pytest.mark.slow


def test_without_forks_each_notebook_has_a_worker_of_its_own(tiny, monkeypatch):
    monkeypatch.setattr(processes, "CAN_FORK", False)
    tiny.build()
    assert tiny.events() == expected_events(2.0)
    wait_until(lambda: not any(map(is_alive, tiny.processes())))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shares a worker")
def test_the_death_of_the_shared_worker_fails_the_build_and_leaves_no_kernel(tiny):
    kill = "import psutil; psutil.Process().parent().parent().kill(); time.sleep(600)"
    tiny.edit("notebooks/02_costs.py", 'log("costs")', f'log("costs"); {kill}')
    with pytest.raises(BuildError, match="its process died"):
        tiny.build()
    wait_until(lambda: not any(map(is_alive, tiny.processes())))
