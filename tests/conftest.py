import gc
import random

import pytest
from hypothesis import HealthCheck, settings

from deapsched._cli import main

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=30,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """Each of two processes takes half of the list. They begin by compiling different kernels.

    Both collect every test, so a module that runs a kernel on import has it compiled twice.
    """
    first = [item for item in items if item.get_closest_marker("compiles")]
    rest = [item for item in items if not item.get_closest_marker("compiles")]
    middle = len(rest) // 2
    items[:] = first[::2] + rest[:middle] + first[1::2] + rest[middle:]


def pytest_collection_finish():
    """Else each full collection of garbage goes through all the libraries that were imported."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def seeded():
    random.seed(0)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process; return its status, output and error output."""

    def run(*arguments):
        with pytest.raises(SystemExit) as exit:
            main([str(argument) for argument in arguments])
        return exit.value.code, *capsys.readouterr()

    return run
