"""A SCOOP worker. Its settings come on standard input, and it ends when that closes."""

import json
import os
import pickle
import sys
import threading

from deapsched._cluster import node, tasks


def _end_with_supervisor() -> None:
    os.read(0, 1)
    os._exit(0)


def main() -> None:
    settings = json.loads(sys.stdin.buffer.readline())
    threading.Thread(target=_end_with_supervisor, daemon=True).start()
    node.configure(settings, origin=False)
    from scoop import _types, shared

    request = _types.FutureQueue.requestFuture

    def warm_up_first(queue: object) -> None:
        _types.FutureQueue.requestFuture = request
        if warm_up := pickle.loads(shared.getConst(tasks.WARM_UP)):
            warm_up()
        request(queue)

    _types.FutureQueue.requestFuture = warm_up_first
    node.run(settings, None)


if __name__ == "__main__":
    main()
