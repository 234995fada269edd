"""Keeps one host's workers alive until standard input closes. Runs as a plain script.

It imports nothing from the package, so that it starts at once. If it gives up, the last line of
its output says why.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import threading
from typing import Any

_RESTARTS_PER_WORKER = 50
_START_ATTEMPTS = 3
_CONNECT_SECONDS = 20


class _Worker:
    def __init__(self, settings: dict[str, Any], failures: int = 0, proven: bool = False) -> None:
        #: How many of its predecessors in a row ended before they were ready for work.
        self.failures = failures
        #: Whether any of its predecessors was ever ready.
        self.proven = proven
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._line, far_end = socket.socketpair()
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        with far_end:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "deapsched._cluster.worker"],
                stdin=far_end.fileno(),
                stdout=self._log,
                stderr=self._log,
                env=threads | dict(os.environ) | {"PYTHONPATH": settings["path"]},
            )
            self._line.sendall(json.dumps(settings).encode() + b"\n")

    def outcome(self) -> tuple[bool, str]:
        """Whether the ended worker had become ready for work, and why it ended."""
        with self._line, self._log:
            try:
                was_ready = bool(self._line.recv(1, socket.MSG_DONTWAIT))
            except OSError:
                was_ready = False
            self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 4096))
            lines = self._log.read().decode(errors="replace").strip().splitlines()
        if (status := self.process.returncode) < 0:
            return was_ready, f"a worker was killed by signal {-status}"
        return was_ready, lines[-1] if lines else f"a worker exited with {status}"


def _supervise(settings: dict[str, Any], closed: threading.Event) -> str | None:
    """Returns the reason, if it gives up."""
    address, port = settings["address"], settings["ports"][0]
    try:  # ZeroMQ would try for ever, and say nothing.
        socket.create_connection((address, port), _CONNECT_SECONDS).close()
    except OSError as error:
        return f"that host cannot connect back to this machine at {address}, port {port} ({error})"
    workers = [_Worker(settings) for _ in range(settings["workers"])]
    restarts = _RESTARTS_PER_WORKER * len(workers)
    try:
        while not closed.wait(0.1):
            for worker in [worker for worker in workers if worker.process.poll() is not None]:
                workers.remove(worker)
                was_ready, reason = worker.outcome()
                failures = 0 if was_ready else worker.failures + 1
                proven = was_ready or worker.proven
                # An error at the first start would only recur, but a signal may be bad luck.
                attempts = _START_ATTEMPTS if proven or worker.process.returncode < 0 else 1
                if failures < attempts and restarts:
                    workers.append(_Worker(settings, failures, proven))
                    restarts -= 1
                elif not (workers and proven):  # The pool's start waits for every worker.
                    return reason
        return None
    finally:
        for worker in workers:
            worker.process.kill()
        for worker in workers:
            worker.process.wait()


def main() -> None:
    line = sys.stdin.buffer.readline()
    if not line:
        return
    closed = threading.Event()

    def watch() -> None:
        os.read(0, 1)
        closed.set()

    threading.Thread(target=watch, daemon=True).start()
    sys.exit(_supervise(json.loads(line), closed))


if __name__ == "__main__":
    main()
