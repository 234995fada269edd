"""The process that holds a pool's broker and is SCOOP's origin. It runs no tasks itself.

It relays between SCOOP and the Pool that started it, and ends when that connection closes.
"""

import pickle
import sys
import threading
from collections import Counter
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

import zmq

from deapsched._cluster import node, tasks
from deapsched._cluster.broker import Broker

# A task that has cost this many workers their lives is the cause, not bad luck.
_ATTEMPTS = 4


def relay(owner: Connection, broker: Broker) -> None:
    from scoop import _control, futures

    line, poller = _control.execQueue.socket, zmq.Poller()
    for source in (owner.fileno(), line.socket):
        poller.register(source, zmq.POLLIN)
    pending: dict[Any, tuple[int, Any]] = {}
    losses: Counter[Any] = Counter()
    workers: set[bytes] = set()
    while True:
        poller.poll(50)
        while owner.poll():
            number, key, content = owner.recv()
            if number is None:
                line.sendVariable(key, content)  # As `setConst`, without its wait for an echo.
            else:
                future = futures.submit(tasks.run_chunk, key, content)
                pending[future.id] = number, future
                _control.execQueue.flush()
        while not broker.lost.empty():
            if (lost := pickle.loads(broker.lost.get())) in pending:
                losses[lost] += 1
                future = pending[lost][1]
                if losses[lost] < _ATTEMPTS:
                    line.sendFuture(future)
                else:
                    future.isDone, future.resultValue = True, tasks.crashed(_ATTEMPTS)
        _control.execQueue.updateQueue()
        for number, future in [entry for entry in pending.values() if entry[1].isDone]:
            owner.send((number, future.resultValue))
            del pending[future.id]
            future._delete()
        if workers != broker.workers:
            workers = broker.workers.copy()
            owner.send((None, Counter(map(node.host_of, workers))))


def main() -> None:
    owner = Connection(int(sys.argv[1]))
    address, silence_seconds, warm_up = owner.recv()
    broker = Broker(address, silence_seconds)
    broker.shared_variables[pickle.dumps(b"pool")][pickle.dumps(tasks.WARM_UP)] = pickle.dumps(
        warm_up
    )
    settings = {"address": address, "ports": broker.getPorts(), "key": broker.key}
    threading.Thread(target=node.then_exit, args=[broker.run], daemon=True).start()
    owner.send(settings)
    node.configure(settings, origin=True)
    node.run(settings, partial(node.then_exit, partial(relay, owner, broker)))


if __name__ == "__main__":
    node.then_exit(main)
