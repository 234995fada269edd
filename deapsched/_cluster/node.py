"""Joins the current process to a SCOOP pool, without the parts of SCOOP that do harm.

SCOOP's workers listen on every interface and unpickle whatever arrives; its status thread shares
a socket unsafely and makes long tasks run twice. Here workers do not listen at all, replies go
through the broker, and only holders of the pool's key can connect to that.
"""

import logging
import os
import socket
import threading
import traceback
from collections.abc import Callable
from typing import Any, NoReturn

import zmq

# Importing SCOOP would otherwise look this host up, which can take long and is never needed.
socket.getfqdn = lambda name="": "localhost"
socket.gethostbyname_ex = lambda name, /: ("localhost", [], [])

import scoop  # noqa: E402
from scoop.broker.structs import BrokerInfo  # noqa: E402

_KEEPALIVE_SECONDS = 10


def configure(settings: dict[str, Any], *, origin: bool) -> None:
    scoop.IS_RUNNING, scoop.IS_ORIGIN, scoop.SIZE = True, origin, 2
    scoop.BROKER = BrokerInfo(settings["address"], *settings["ports"], settings["address"])
    scoop.MAIN_MODULE = __file__
    scoop.CONFIGURATION = {"headless": False, "backend": "ZMQ"}
    scoop.logger = logging.getLogger("scoop")
    scoop.logger.addHandler(logging.NullHandler())


def run(settings: dict[str, Any], root: Callable[[], None] | None) -> None:
    """Serve as a worker or, with a `root` task, as the origin. Call `configure` first."""
    from scoop import futures
    from scoop._comm import scoopzmq

    communicator = scoopzmq.ZMQCommunicator
    plain_socket, plain_bind = communicator.createZMQSocket, zmq.Socket.bind
    plain_receive = communicator._recv

    def keyed_socket(self: Any, kind: int) -> Any:
        made = plain_socket(self, kind)
        made.curve_publickey, made.curve_secretkey = zmq.curve_keypair()
        made.curve_serverkey = settings["key"].encode()
        if kind != zmq.ROUTER:
            _exit_on_disconnect(made)
        return made

    def bind_nowhere(self: Any, address: str) -> None:
        # SCOOP names a worker by its port. With no port taken, the name needs more chance in it.
        scoop.worker = f"{settings.get('host', 'origin')}-{os.urandom(8).hex()}".encode()
        plain_bind(self, "inproc://unused")

    def reply_through_broker(self: Any, destination: bytes, task: bytes, result: bytes) -> None:
        self.socket.send_multipart([scoopzmq.REPLY, result, destination])
        self.socket.send_multipart([scoopzmq.STATUS_DONE, task])

    def receive_if_any(self: Any) -> Any:
        # SCOOP also calls this when only a constant has come, and would then wait for ever.
        return plain_receive(self) if self.socket.poll(0) else None

    zmq.Socket.bind = bind_nowhere  # type: ignore[method-assign,assignment]
    communicator.createZMQSocket = keyed_socket
    communicator._sendReply = reply_through_broker
    communicator._recv = receive_if_any
    communicator._reportFutures = communicator.addPeer = lambda *_: None
    # SCOOP calls this however a worker ends, and it would stop the broker and all the others.
    communicator.shutdown = lambda _: None
    futures._startup(root)


def host_of(worker: bytes) -> int:
    """The position of a worker's host in the pool, which begins the worker's name."""
    return int(worker.partition(b"-")[0])


def _exit_on_disconnect(connection: Any) -> None:
    """ZeroMQ would reconnect, but without the request for work and the functions it missed."""
    # An idle worker sends nothing, and so would never learn that the broker gave up on it.
    connection.tcp_keepalive = 1
    connection.tcp_keepalive_idle = connection.tcp_keepalive_intvl = _KEEPALIVE_SECONDS
    monitor = connection.get_monitor_socket(zmq.EVENT_DISCONNECTED)

    def wait() -> None:
        monitor.recv_multipart()
        os.write(2, b"the connection to the pool's broker was lost\n")

    threading.Thread(target=then_exit, args=[wait], daemon=True).start()


def then_exit(work: Callable[[], object]) -> NoReturn:
    """End the process when `work` ends, without waiting for other threads or unsent messages."""
    try:
        work()
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)
