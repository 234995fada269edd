"""Processes of a pool that end, stop or cannot start."""

import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from deapsched import Pool, WorkerError
from deapsched._cluster import pool as pooling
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
    with pytest.raises(WorkerError, match="localhost could not start: OSError: no licence"):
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


@pytest.fixture
def short_silence(monkeypatch):
    monkeypatch.setattr(pooling, "_SILENCE_SECONDS", 1.0)


def test_a_silent_worker_fails_the_pool_until_it_resumes(short_silence, monkeypatch):
    with Pool(1) as pool:
        workers = proc.pool_processes("worker")
        proc.send(signal.SIGSTOP, workers)
        with monkeypatch.context() as patch:
            patch.setattr(pooling, "_RECOVERY_SECONDS", 0.3)
            with pytest.raises(WorkerError, match="no worker on localhost has answered"):
                pool.map(abs, [-1])
        proc.send(signal.SIGCONT, workers)
        assert pool.map(str, [1, 2]) == ["1", "2"]


def test_a_worker_that_was_silent_while_idle_gets_work_again(short_silence):
    with Pool(1) as pool:
        workers = proc.pool_processes("worker")
        proc.send(signal.SIGSTOP, workers)
        proc.eventually(lambda: not pool._inbox.empty())  # The broker has given up on it.
        proc.send(signal.SIGCONT, workers)
        assert pool.map(abs, [-1, -2]) == [1, 2]


def test_the_task_of_a_stopped_worker_goes_to_another(short_silence, tmp_path):
    with Pool(2) as pool:
        assert pool.map(proc.signal_once, [signal.SIGSTOP], [tmp_path / "a"]) == ["a"]
        (stopped,) = filter(proc.is_stopped, proc.pool_processes("worker"))
        proc.send(signal.SIGCONT, [stopped])
        assert pool.map(abs, range(-9, 0)) == list(range(9, 0, -1))


def test_a_stopped_worker_is_noticed_behind_a_large_message(monkeypatch):
    monkeypatch.setattr(pooling, "_SILENCE_SECONDS", 3.0)  # The message must beat the heartbeat.
    monkeypatch.setattr(pooling, "_RECOVERY_SECONDS", 0.1)
    with Pool(1) as pool:
        workers = proc.pool_processes("worker")
        proc.send(signal.SIGSTOP, workers)
        with pytest.raises(WorkerError, match="no worker"):
            pool.map(len, [bytes(8_000_000)])
    assert not any(map(proc.is_running, workers))


@pytest.mark.parametrize(
    "roles", ["dispatcher", "supervisor worker", "dispatcher supervisor worker"]
)
def test_sigterm_during_work_stops_the_pool_with_an_error(roles):
    with Pool(1) as pool:
        started = proc.pool_processes("dispatcher", "supervisor", "worker")
        results = pool.as_completed(time.sleep, [0, 900])
        next(results)
        proc.send(signal.SIGTERM, proc.pool_processes(*roles.split()))
        with pytest.raises(WorkerError, match="the pool has stopped"):
            next(results)
        with pytest.raises(WorkerError, match="the pool has stopped"):
            pool.map(abs, [-1])
    proc.eventually(lambda: not any(map(proc.is_running, started)))


SLOW_POLLS = """
import time, zmq
poll = zmq.Poller.poll

def late_poll(self, timeout=None):
    time.sleep(0.05 * (len(self.sockets) > 2))  # Only SCOOP's own poller has so many.
    return poll(self, timeout)

zmq.Poller.poll = late_poll
"""


def test_the_echo_of_a_constant_does_not_block_the_dispatcher(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(SLOW_POLLS)
    monkeypatch.syspath_prepend(tmp_path)
    with ThreadPoolExecutor(1) as thread, Pool(1) as pool:
        for number in range(5):
            pool._send(None, f"unused {number}", b"")
            time.sleep(0.1)
        assert thread.submit(pool.map, abs, [-1]).result(timeout=20) == [1]
