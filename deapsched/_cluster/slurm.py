"""The nodes of the SLURM job that this process is part of, and `srun` to reach them."""

import os
import re
import subprocess
from functools import cache

# These describe the job's many small tasks, and would confine a step's one task to one of them.
_TASK_SHAPE = (
    "SLURM_CPUS_PER_TASK",
    "SRUN_CPUS_PER_TASK",
    "SLURM_TRES_PER_TASK",
    "SLURM_NTASKS_PER_NODE",
    "SLURM_EXACT",
)
_EXIT_NOTICE = re.compile(r"srun: (error: \S+ task \d+: Exited|.*Terminating)")


def this_node() -> str | None:
    """SLURM's name for this machine, which need not be its host name."""
    return os.environ.get("SLURMD_NODENAME")


def is_allocated(host: str) -> bool:
    nodes = os.environ.get("SLURM_JOB_NODELIST")
    return bool(nodes and host in _show("hostnames", nodes).split())


def network_name(node: str) -> str:
    address = re.search(r"\bNodeAddr=(\S+)", _show("node", node))
    return address[1] if address else node


def srun(node: str) -> list[str]:
    """Runs one task with all that the job has on `node`, even beside other steps."""
    unset = [word for name in _TASK_SHAPE for word in ("-u", name)]
    where = ["--nodes=1", "--ntasks=1", f"--nodelist={node}"]
    resources = ["--whole", "--overlap", "--cpu-bind=none"]
    return ["env", *unset, "srun", *where, *resources, "--mpi=none", "--export=ALL"]


def is_exit_notice(line: str) -> bool:
    """What srun adds after a task's own last words."""
    return bool(_EXIT_NOTICE.match(line))


@cache
def _show(kind: str, name: str) -> str:
    try:
        command = ["scontrol", "show", kind, name]
        return subprocess.run(command, capture_output=True, text=True).stdout
    except OSError:  # As in a container, which has the job's variables but not its commands.
        return ""
