"""Processes of a pool that end, stop or cannot start."""

import signal
import sys
from functools import partial

import pytest

from deapsched import Pool, WorkerError
from tests.support import processes as proc

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def test_a_worker_that_is_interrupted_or_exits_is_replaced(tmp_path):
    with Pool(1) as pool:
        idle = proc.pool_processes("worker")
        proc.send(signal.SIGINT, idle)
        proc.eventually(lambda: not any(map(proc.is_running, idle)))
        assert pool.map(proc.signal_once, [signal.SIGINT], [tmp_path / "a"]) == ["a"]
        assert pool.map(proc.exit_once, [tmp_path / "b"]) == ["b"]


def test_one_worker_that_cannot_start_fails_the_pool_with_its_reason(tmp_path):
    with pytest.raises(WorkerError, match="OSError: no licence"):
        Pool(2, warm_up=partial(proc.raise_once, tmp_path / "a"))


def test_a_worker_killed_while_it_starts_is_replaced(tmp_path):
    with Pool(1, warm_up=partial(proc.die_once, tmp_path / "a")) as pool:
        assert pool.map(abs, [-1]) == [1]


def test_replacements_that_cannot_start_fail_the_pool_with_their_reason(tmp_path):
    with (
        Pool(1, warm_up=partial(proc.raise_if_exists, tmp_path / "a")) as pool,
        pytest.raises(WorkerError, match="OSError: no licence"),
    ):
        pool.map(proc.die_once, [tmp_path / "a"])
