"""Looking at processes through /proc, and work for pools to do."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path


def isolated(setup="true"):
    """The start of a command that runs in namespaces of its own, or None where it cannot."""
    namespaces = ["--map-root-user", "--net", "--uts", "--pid", "--fork", "--kill-child"]
    start = ["unshare", *namespaces, "sh", "-c", f'ip link set lo up && {setup} && "$@"', "sh"]
    works = shutil.which("unshare") and not subprocess.run([*start, "true"]).returncode
    return start if works else None


def descendants(root):
    parents = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            parents[int(stat.parent.name)] = int(stat.read_text().rpartition(")")[2].split()[1])
    found = {root}
    while more := {pid for pid, parent in parents.items() if parent in found} - found:
        found |= more
    return found - {root}


def pool_processes(*roles):
    """This process's descendants that are a "worker", a "supervisor" or a "dispatcher"."""
    found = []
    for pid in descendants(os.getpid()):
        with suppress(OSError):
            command = Path(f"/proc/{pid}/cmdline").read_text()
            if any(f"_cluster{mark}{role}" in command for role in roles for mark in "./"):
                found.append(pid)
    return found


def send(number, pids):
    assert pids
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


def is_stopped(pid):
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "T"


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def listening_addresses(pids):
    """In /proc's hexadecimal form."""
    sockets = set()
    for descriptor in (path for pid in pids for path in Path(f"/proc/{pid}/fd").iterdir()):
        with suppress(OSError):
            sockets.add(str(descriptor.readlink()))
    rows = [
        line.split()
        for table in Path("/proc/net").glob("tcp*")
        for line in table.read_text().splitlines()[1:]
    ]
    return [
        row[1].split(":")[0] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in sockets
    ]


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def is_first(marker):
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def die_once(marker):
    return signal_once(signal.SIGKILL, marker)


def signal_once(number, marker):
    if is_first(marker):
        signal.raise_signal(number)
    return marker.name


def exit_once(marker):
    if is_first(marker):
        os._exit(1)
    return marker.name


def raise_once(marker):
    if is_first(marker):
        raise OSError("no licence")


def raise_if_exists(marker):
    if marker.exists():
        raise OSError("no licence")


def die(_):
    os.kill(os.getpid(), signal.SIGKILL)
