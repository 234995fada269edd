"""Which hosts run how many workers, and how they are reached."""

import os
import re
import shlex
import socket
import subprocess
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from deapsched._errors import InputError, located, shown
from deapsched._files.text import read_text

Hosts = Sequence[str] | Mapping[str, int]
LOOPBACK = "127.0.0.1"
_ENTRY = re.compile(r"(\w[\w.@-]*)(?:(?::|\s+)([1-9]\d{0,3}))?", re.ASCII)


def placement(processes: int | None, hosts: Hosts | None) -> dict[str, int]:
    """The workers on each host. Hosts without a count share `processes`, or get one each."""
    if hosts is None:
        return {"localhost": processes or os.cpu_count() or 1}
    if isinstance(hosts, str):
        hosts = hosts.split(",")
    entries = [f"{h}:{n}" for h, n in hosts.items()] if isinstance(hosts, Mapping) else hosts
    parsed = [_parsed(entry) for entry in entries]
    if not parsed:
        raise InputError("hosts is empty. Name at least one, or leave it out.")
    counts: Counter[str] = Counter()
    for host, count in parsed:
        counts[host] += count
    open_hosts = [host for host, count in parsed if not count]
    spare = len(open_hosts) if processes is None else processes - counts.total()
    if spare < len(open_hosts) or (spare and not open_hosts):
        raise InputError(f"processes is {processes}, which does not match the hosts. Leave it out.")
    counts.update(open_hosts[i % len(open_hosts)] for i in range(spare))
    return dict(counts)


def read_hostfile(path: Path) -> list[str]:
    """One "HOST" or "HOST COUNT" on each line; # starts a comment."""
    with located(path):
        lines = [line.partition("#")[0].strip() for line in read_text(path).splitlines()]
        for number, line in enumerate(lines, 1):
            with located(f"line {number}"):
                _parsed(line or "blank")
    return [line for line in lines if line]


def _parsed(entry: object) -> tuple[str, int]:
    if not (match := _ENTRY.fullmatch(str(entry).strip())):
        raise InputError(f"{shown(entry)} is no host. Write NAME, or NAME:COUNT for its workers.")
    return match[1], int(match[2] or 0)


def is_local(host: str) -> bool:
    return host in ("localhost", LOOPBACK)


def ssh() -> list[str]:
    return [*shlex.split(os.environ.get("DEAPSCHED_SSH", "ssh")), "-o", "BatchMode=yes"]


def listening_address(hosts: Sequence[str]) -> str:
    """Loopback, unless a host is remote; then the one address through which that is reached."""
    remote = next((host for host in hosts if not is_local(host)), None)
    if remote is None:
        return LOOPBACK
    try:
        settings = subprocess.run([*ssh(), "-G", remote], capture_output=True, text=True).stdout
        real = re.search(r"^hostname (\S+)", settings, re.MULTILINE)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.connect((real[1] if real else remote, 22))  # Picks a route; sends nothing.
            return str(probe.getsockname()[0])
    except OSError as error:
        raise InputError(
            f"the host {remote} cannot be reached: {error}. Try `ssh {remote}`."
        ) from None
