"""How a command is run on a host, and at which address the hosts reach this machine."""

import ipaddress
import os
import re
import shlex
import socket
import subprocess
from collections.abc import Iterable

from deapsched._cluster import slurm
from deapsched._errors import InputError

_LOOPBACK = "127.0.0.1"


def command_on(host: str, command: list[str]) -> list[str]:
    if _is_local(host):
        return command
    if _uses_srun(host):
        return [*slurm.srun(host), *command]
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
            check = "scontrol show node" if _uses_srun(host) else "ssh"
            advice = f"Try `{check} {host}`."
            problem = problem or f"the host {host} cannot be reached: {error}. {advice}"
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
    return host in ("localhost", _LOOPBACK, name, name.partition(".")[0], slurm.this_node())


def _uses_srun(host: str) -> bool:
    return not os.environ.get("DEAPSCHED_SSH") and slurm.is_allocated(host)


def _ssh() -> list[str]:
    return [*shlex.split(os.environ.get("DEAPSCHED_SSH") or "ssh"), "-o", "BatchMode=yes"]


def _network_name(host: str) -> str:
    if _uses_srun(host):
        return slurm.network_name(host)
    settings = subprocess.run([*_ssh(), "-G", host], capture_output=True, text=True).stdout
    real = re.search(r"^hostname (\S+)", settings, re.MULTILINE)
    return real[1] if real else host.rpartition("@")[2]
