import os
import signal

import pytest


@pytest.fixture(autouse=True)
def no_cluster(monkeypatch):
    """The tests may themselves run in a SLURM job."""
    for name in [name for name in os.environ if name.startswith(("SLURM", "DEAPSCHED_SSH"))]:
        monkeypatch.delenv(name)


@pytest.fixture(autouse=True)
def no_hang():
    """Most faults of a pool show as a wait without end."""
    previous = signal.signal(signal.SIGALRM, lambda *_: pytest.fail("the test hangs"))
    signal.alarm(450)
    yield
    signal.alarm(0)
    signal.signal(signal.SIGALRM, previous)
