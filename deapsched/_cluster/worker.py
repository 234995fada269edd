"""A SCOOP worker. Its settings come on standard input, and it ends when that closes.

Standard input is a socket, on which the worker tells its supervisor that it is ready for work.
"""

import json
import os
import pickle
import signal
import sys
import threading

from deapsched._cluster import node, tasks


def main() -> None:
    # Die and be replaced: a KeyboardInterrupt would pass for the failure of the current task.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    settings = json.loads(sys.stdin.buffer.readline())
    threading.Thread(target=node.then_exit, args=[lambda: os.read(0, 1)], daemon=True).start()
    node.configure(settings, origin=False)
    from scoop import _types, shared

    request = _types.FutureQueue.requestFuture

    def warm_up_first(queue: object) -> None:
        _types.FutureQueue.requestFuture = request
        if warm_up := pickle.loads(shared.getConst(tasks.WARM_UP)):
            warm_up()
        os.write(0, b"\n")
        request(queue)

    _types.FutureQueue.requestFuture = warm_up_first
    node.run(settings, None)


if __name__ == "__main__":
    node.then_exit(main)
