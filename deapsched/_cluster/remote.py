"""How a command is run on a host, and at which address the hosts reach this machine."""

import ipaddress
import os
import re
import shlex
import socket
import subprocess
from collections.abc import Iterable

from deapsched._errors import InputError

_LOOPBACK = "127.0.0.1"


def command_on(host: str, command: list[str]) -> list[str]:
    if _is_local(host):
        return command
    return [*_ssh(), host, shlex.join(command)]


def listening_address(hosts: Iterable[str]) -> str:
    """Loopback, unless a host is another machine; then the address through which it is reached."""
    own, problem = _LOOPBACK, None
    for host in hosts:
        if _is_local(host):
            continue
        try:
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
                probe.connect((_network_name(host), 22))  # Picks a route; sends nothing.
                near, far = probe.getsockname()[0], probe.getpeername()[0]
        except (OSError, UnicodeError) as error:
            # It may lie behind a jump host, so this matters only if no other host shows the way.
            problem = problem or f"the host {host} cannot be reached: {error}. Try `ssh {host}`."
            continue
        # Another name for this machine says nothing about the way to the others.
        if not ipaddress.ip_address(far).is_loopback:
            if near != far:
                return str(near)
            own = near
    if problem:
        raise InputError(problem)
    return own


def _is_local(host: str) -> bool:
    name = socket.gethostname()
    return host in ("localhost", _LOOPBACK, name, name.partition(".")[0])


def _ssh() -> list[str]:
    return [*shlex.split(os.environ.get("DEAPSCHED_SSH") or "ssh"), "-o", "BatchMode=yes"]


def _network_name(host: str) -> str:
    settings = subprocess.run([*_ssh(), "-G", host], capture_output=True, text=True).stdout
    real = re.search(r"^hostname (\S+)", settings, re.MULTILINE)
    return real[1] if real else host.rpartition("@")[2]
