"""Which hosts run how many workers."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from deapsched._errors import InputError, located, shown
from deapsched._files.text import read_text

Hosts = Sequence[str] | Mapping[str, int]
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
