"""SCOOP's broker, made to survive dead workers and to notice their lost tasks."""

import queue
import time
from typing import Any

import zmq

from deapsched._cluster import node  # noqa: F401  (It must prepare for the import of SCOOP.)

# isort: split
from scoop.broker import brokerzmq

_PROBE_SECONDS = 0.25


class Broker(brokerzmq.Broker):
    def __init__(self, address: str, silence_seconds: float) -> None:
        public, secret = zmq.curve_keypair()
        #: Whoever knows this can join the pool, so it travels only over pipes and ssh.
        self.key = public.decode()
        #: The pickled ids of tasks whose worker died.
        self.lost: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.workers: set[bytes] = set()
        context = zmq.Context()
        context.sockopts.update(
            {zmq.CURVE_SERVER: 1, zmq.CURVE_SECRETKEY: secret, zmq.BACKLOG: 4096}
        )
        silence = round(1000 * silence_seconds)
        context.sockopts.update({zmq.HEARTBEAT_IVL: silence // 6, zmq.HEARTBEAT_TIMEOUT: silence})
        # No heartbeat is sent while a large message is stuck, so TCP has to give up as well.
        context.sockopts[zmq.TCP_MAXRT] = silence
        context.set(zmq.MAX_SOCKETS, 4096)
        original, zmq.Context = zmq.Context, lambda _: context  # type: ignore[misc,assignment]
        try:
            super().__init__(f"tcp://{address}:*", f"tcp://{address}:*")
        finally:
            zmq.Context = original  # type: ignore[misc]
        self.task_socket: Any = _Watchful(self.task_socket, self)

    def bury(self, worker: bytes) -> None:
        self.workers.discard(worker)
        while worker in self.available_workers:
            self.available_workers.remove(worker)
        for task in self.assigned_tasks.pop(worker, ()):
            self.lost.put(task)


class _Watchful:
    """The broker's task socket. While the broker waits on it, it checks on the workers."""

    def __init__(self, socket: Any, broker: Broker) -> None:
        self._socket, self._broker, self._probed = socket, broker, 0.0

    def recv_multipart(self) -> list[bytes]:
        message: list[bytes] = self._socket.recv_multipart()
        if message[1] == brokerzmq.REQUEST:
            self._broker.workers.add(message[0])
        return message

    def send_multipart(self, message: list[bytes]) -> bool:
        try:
            self._socket.send_multipart(message)
        except zmq.ZMQError as error:
            if error.errno != zmq.EHOSTUNREACH:
                raise
            return False
        return True

    def poll(self, timeout: int) -> int:
        if time.monotonic() > self._probed + _PROBE_SECONDS:
            self._probed = time.monotonic()
            # A status answer about no task: a worker reads it and does nothing.
            harmless = [brokerzmq.STATUS_ANS, b"N.", brokerzmq.STATUS_GIVEN]
            for worker in list(self._broker.workers):
                if not self.send_multipart([worker, *harmless]):
                    self._broker.bury(worker)
        return int(self._socket.poll(1000 * _PROBE_SECONDS))
