"""A process that a pool starts, with a log of its own so that its failure is told from others'."""

import contextlib
import os
import subprocess
import tempfile
from typing import Any

from deapsched._cluster import slurm
from deapsched._cluster.tasks import WorkerError

_LOG_TAIL = 8192


class Child:
    def __init__(self, command: list[str], **settings: Any) -> None:
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        try:
            # A session of its own keeps the terminal's Ctrl-C away; closing its input ends it.
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=self._log,
                stderr=self._log,
                start_new_session=True,
                bufsize=0,
                **settings,
            )
        except OSError as error:
            self._log.close()
            raise WorkerError(f"{command[0]} could not be run: {error.strerror}.") from None

    def send(self, content: bytes) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(BrokenPipeError):  # It has ended, and its log says why.
            self._process.stdin.write(content)

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def failure(self, what: str) -> WorkerError:
        if self._log.closed:
            return WorkerError(f"{what}.")
        if (status := self._process.poll() or 0) < 0:
            return WorkerError(f"{what}: killed by signal {-status}")
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _LOG_TAIL))
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        lines = [line for line in lines if not slurm.is_exit_notice(line)] or lines
        return WorkerError(f"{what}: {lines[-1]}" if lines else f"{what}.")

    def close(self, patience: float = 5) -> None:
        assert self._process.stdin is not None
        self._process.stdin.close()
        try:
            self._process.wait(patience)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._log.close()
