"""A SCOOP pool that starts and stops itself."""

import contextlib
import json
import os
import queue
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import count, islice
from multiprocessing import Pipe
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Self

from deapsched._cluster import hosts as placing
from deapsched._cluster import pickling, remote, tasks
from deapsched._cluster.child import Child
from deapsched._cluster.tasks import WorkerError
from deapsched._errors import InputError, shown

_START_SECONDS = 300
# A worker that is silent for this long counts as dead. ZeroMQ answers even while Python works.
_SILENCE_SECONDS = 30.0
# How long work waits when no worker is left, which gives replacements time to warm up.
_RECOVERY_SECONDS = 120.0
_POLL_SECONDS = 0.1


class Pool:
    """SCOOP workers on this machine or, by ssh or srun, on others. Use it in a `with` block.

    A worker that dies is replaced and its task is run again. All processes end with the block, or
    with the program however that ends. Without remote hosts the pool listens on loopback only.

    Args:
        processes: How many workers there are in all.
        hosts: Where they run, each as "NAME" or "NAME:COUNT". By default on this machine.
        warm_up: Each worker calls it before it takes work.
    """

    def __init__(
        self,
        processes: int | None = None,
        *,
        hosts: placing.Hosts | None = None,
        warm_up: Callable[[], object] | None = None,
    ) -> None:
        if processes is not None and (type(processes) is not int or not 1 <= processes <= 100_000):
            raise InputError(f"processes is {shown(processes)}; give a whole number of 1 or more.")
        if os.name != "posix":
            raise InputError("several processes need Linux or macOS. Leave processes out.")
        counts = placing.placement(processes, hosts)
        #: The number of workers.
        self.size = sum(counts.values())
        self._numbers = count()
        self._alive: Counter[int] = Counter()  # By the position of their host.
        self._constants_sent: set[str] = set()
        self._inbox: queue.SimpleQueue[tuple[int | None, Any]] = queue.SimpleQueue()
        self._supervisors: dict[str, Child] = {}
        self._cleanup = contextlib.ExitStack()
        try:
            self._start(counts, warm_up)
        except BaseException:
            self.close()
            raise

    def map(self, function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
        """For `toolbox.register("map", pool.map)`.

        The function may be a lambda or a closure, or come from a script or notebook. Workers get
        a copy of it, and of the variables that it uses, as they are at this call. A shop goes to
        each worker only once, and the arguments go in chunks.

        Args:
            function: What to call.
            *iterables: Its arguments, as for `map`.

        Returns:
            The results, in order.

        Raises:
            WorkerError: If the function raised, or the workers are lost.
        """
        replies = dict(self._run(function, tasks.chunks(iterables, self.size)))
        return [result for i in sorted(replies) for result in tasks.results(replies[i])]

    def as_completed(
        self, function: Callable[[Any], Any], items: Iterable[Any]
    ) -> Iterator[tuple[int, Any]]:
        """Yield each item's position and its result, or its exception, as soon as it is ready."""
        chunks = (pickling.dumps([(item,)], "an argument") for item in items)
        for position, reply in self._run(function, chunks):
            try:
                result = tasks.results(reply)[0]
            except (WorkerError, InputError) as error:
                result = error
            yield position, result

    def close(self) -> None:
        """End all of its processes."""
        self._cleanup.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @staticmethod
    def _in_a_worker() -> Any:
        """What stands in for the pool if a function refers to it, as through its toolbox."""
        return SimpleNamespace(map=lambda *given: list(map(*given)), size=1)

    def _start(self, counts: dict[str, int], warm_up: Callable[[], object] | None) -> None:
        address = remote.listening_address(counts)
        path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        self._line, far_end = Pipe()
        self._cleanup.callback(self._line.close)
        listener = threading.Thread(target=self._listen, daemon=True)
        # A connection must not be closed while another thread uses it.
        self._cleanup.callback(lambda: listener.join() if listener.is_alive() else None)
        with far_end:
            script, module = Path(__file__).with_name("alone.py"), "deapsched._cluster.dispatcher"
            self._dispatcher = Child(
                [sys.executable, "-P", str(script), module, str(far_end.fileno())],
                env=os.environ | {"PYTHONPATH": path},
                pass_fds=[far_end.fileno()],
            )
        self._cleanup.callback(self._dispatcher.close, patience=0)
        supervisor = [sys.executable, "-P", str(Path(__file__).with_name("supervisor.py"))]
        for host in counts:
            self._supervisors[host] = Child(remote.command_on(host, supervisor))
            self._cleanup.callback(self._supervisors[host].close)
        try:
            self._line.send((address, _SILENCE_SECONDS, pickling.dumps(warm_up, "the function")))
            settings = self._line.recv()
        except (OSError, EOFError):
            raise self._dispatcher.failure("the pool could not start") from None
        for position, (host, child) in enumerate(self._supervisors.items()):
            own = {"host": position, "workers": counts[host], "path": path}
            child.send(json.dumps(settings | own).encode() + b"\n")
        listener.start()
        self._await_workers(counts)

    def _await_workers(self, counts: dict[str, int]) -> None:
        began = time.monotonic()
        while late := [host for i, host in enumerate(counts) if self._alive[i] < counts[host]]:
            for host, child in self._supervisors.items():
                if child.has_ended():
                    raise child.failure(f"the workers on {host} could not start")
            if time.monotonic() - began > _START_SECONDS:
                raise self._supervisors[late[0]].failure(
                    f"the workers on {', '.join(late)} did not start in {_START_SECONDS} s"
                )
            self._receive()

    def _listen(self) -> None:
        with contextlib.suppress(OSError, EOFError):
            while True:
                self._inbox.put(self._line.recv())

    def _receive(self) -> tuple[int | None, Any]:
        """The next reply and its task's number, or no number after a short wait."""
        try:
            number, content = self._inbox.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            if self._dispatcher.has_ended():
                raise self._dispatcher.failure("the pool has stopped") from None
            return None, None
        if number is None:
            self._alive = content
        return number, content

    def _run(
        self, function: Callable[..., Any], chunks: Iterable[bytes]
    ) -> Iterator[tuple[int, bytes]]:
        reference, constants = pickling.packed(function)
        for name in constants.keys() - self._constants_sent:
            self._send(None, name, constants[name])
            self._constants_sent.add(name)
        waiting = enumerate(chunks)
        sent: dict[int | None, int] = {}
        # Counted rather than read from a clock, which runs on while a job is suspended.
        polls_without_workers = 0
        while True:
            for position, chunk in islice(waiting, 4 * self.size - len(sent)):
                sent[number := next(self._numbers)] = position
                self._send(number, reference, chunk)
            if not sent:
                return
            answered, reply = self._receive()
            if answered in sent:
                yield sent.pop(answered), reply
            elif all(child.has_ended() for child in self._supervisors.values()):
                host, child = next(iter(self._supervisors.items()))
                raise child.failure(f"the pool has stopped, as have the workers on {host}")
            polls_without_workers = 0 if self._alive else polls_without_workers + 1
            if polls_without_workers * _POLL_SECONDS > _RECOVERY_SECONDS:
                raise WorkerError(
                    f"no worker on {', '.join(self._supervisors)} has answered for "
                    f"{_RECOVERY_SECONDS:g} s. They may be suspended or cut off from the network."
                )

    def _send(self, number: int | None, key: pickling.Reference, content: bytes) -> None:
        try:
            self._line.send((number, key, content))
        except OSError:
            raise self._dispatcher.failure("the pool has stopped") from None
