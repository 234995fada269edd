"""Keeps one host's workers alive until standard input closes. Runs as a plain script.

It imports nothing from the package, so that it starts at once.
"""

import json
import os
import subprocess
import sys
import threading

_RESTARTS_PER_WORKER = 50


def main() -> None:
    line = sys.stdin.buffer.readline()
    if not line:
        return
    settings = json.loads(line)
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    environment = threads | dict(os.environ) | {"PYTHONPATH": settings["path"]}

    def start() -> "subprocess.Popen[bytes]":
        command = [sys.executable, "-P", "-m", "deapsched._cluster.worker"]
        worker = subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, bufsize=0)
        assert worker.stdin is not None
        worker.stdin.write(line)
        return worker

    closed = threading.Event()

    def watch() -> None:
        os.read(0, 1)
        closed.set()

    threading.Thread(target=watch, daemon=True).start()
    workers = [start() for _ in range(settings["workers"])]
    restarts = _RESTARTS_PER_WORKER * len(workers)
    while workers and not closed.wait(0.1):
        for worker in [worker for worker in workers if worker.poll() is not None]:
            workers.remove(worker)
            # Status 1 is a worker that cannot start, and a second try would do no better.
            if worker.returncode != 1 and restarts:
                workers.append(start())
                restarts -= 1
    for worker in workers:
        worker.kill()
        worker.wait()


if __name__ == "__main__":
    main()
