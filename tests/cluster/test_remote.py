"""Reaching other hosts. Stand-ins run their commands on this machine."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from deapsched import InputError, Pool, WorkerError
from deapsched._cluster import pool as pooling
from deapsched._cluster import remote
from tests.support import DATA, ROOT
from tests.support import processes as proc

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

SSH = """
shift 2
case "$1 $2" in
    "-G first") echo hostname 127.0.1.1;;
    "-G own") echo hostname 10.78.0.1;;
    "-G second") echo hostname 10.77.0.2;;
    "-G unrouted") echo hostname 10.79.0.2;;
    -G*) echo hostname 127.0.0.1;;
    refusing*) echo Denied >&2; exit 255;;
    chatty*) while echo Welcome; do sleep 0.01; done & sh -c "$2"; kill $!;;
    mute*) cat > /dev/null;;
    firewalled*) read -r line; echo "$line" | sed 's/"ports": .[0-9]*/"ports": [0/' | sh -c "$2";;
    *) exec sh -c "$2";;
esac
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")

    def write(name, script):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)

    write("ssh", SSH)
    return write


def test_the_address_leads_to_another_machine(install):
    network = "ip link add lan type bridge && ip link set lan up"
    addresses = "ip address add 10.77.0.1/24 dev lan && ip address add 10.78.0.1/24 dev lan"
    if not (isolated := proc.isolated(f"{network} && {addresses}")):
        pytest.skip("needs a network namespace")
    script = (
        "import sys; from deapsched._cluster.remote import listening_address\n"
        "for hosts in sys.argv[1:]: print(listening_address(hosts.split(',')))"
    )
    cases = ["first,second", "own,second", "unrouted,second", "first", "first,unrouted"]
    command = [*isolated, sys.executable, "-c", script, *cases]
    result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert result.stdout.split() == ["10.77.0.1"] * 3 + ["127.0.0.1"]
    assert "the host unrouted cannot be reached" in result.stderr


def test_this_machine_needs_no_ssh_under_its_own_name(monkeypatch):
    monkeypatch.setenv("DEAPSCHED_SSH", "/no/such/ssh")
    monkeypatch.setattr(socket, "gethostname", lambda: "here.example")
    for host in ("here", "here.example"):
        assert remote.command_on(host, ["true"]) == ["true"]
        assert remote.listening_address([host]) == "127.0.0.1"
    with pytest.raises(InputError, match="the host there cannot be reached"):
        remote.listening_address(["here", "there"])


def test_a_host_that_refuses_is_named_with_its_own_message(install, cli):
    shop = ROOT / "problems/parallel/crew.json"
    status, _, error = cli("solve", shop, "--hosts", "chatty,refusing")
    assert status == 1 and "the workers on refusing could not start: Denied" in error


def test_a_host_that_cannot_connect_back_is_named(install):
    with pytest.raises(WorkerError, match="on firewalled .* cannot connect back .* 127.0.0.1"):
        Pool(hosts=["localhost", "firewalled"])


def test_the_host_that_is_late_is_named(install, monkeypatch):
    receive = Pool._receive

    def expire_once_a_worker_is_there(pool):
        receive(pool)
        if pool._alive:
            monkeypatch.setattr(pooling, "_START_SECONDS", 0)

    monkeypatch.setattr(Pool, "_receive", expire_once_a_worker_is_there)
    with pytest.raises(WorkerError, match="the workers on mute did not start"):
        Pool(hosts=["far", "mute"])


SRUN = """
[ "$1" = printenv ] && exec printf '%s\\n' n1 n2 n2
echo "$* $(env)" > "$0.call"
while [ "${1#--}" != "$1" ]; do shift; done
tee "$0.input" | "$@"
"""
SCONTROL = """
case "$2" in hostnames) echo n1; echo n2;; node) echo "NodeName=$3 NodeAddr=127.0.0.1";; esac
"""


@pytest.fixture
def job(install, monkeypatch):
    """A SLURM job that runs on n1 and also has n2."""
    install("srun", SRUN)
    install("scontrol", SCONTROL)
    monkeypatch.setenv("SLURM_JOB_NODELIST", "n[1-2]")
    monkeypatch.setenv("SLURMD_NODENAME", "n1")
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")


def test_the_slurm_script_starts_other_nodes_with_srun(job, install, tmp_path, monkeypatch):
    install("ssh", "exit 255")
    monkeypatch.setenv("DEAPSCHED", str(Path(sys.executable).with_name("deapsched")))
    study = DATA / "format-1/study.toml"
    subprocess.run(["bash", ROOT / "scripts/slurm.sbatch", study, tmp_path / "out"], check=True)
    assert (tmp_path / "out/results.csv").read_text().count("feasible") == 6
    call = (tmp_path / "srun.call").read_text()
    settings = json.loads((tmp_path / "srun.input").read_text())
    assert "--nodelist=n2" in call and settings["workers"] == 2
    assert settings["key"] not in call and "SLURM_CPUS_PER_TASK" not in call


def test_srun_is_for_the_jobs_other_nodes_unless_ssh_is_chosen(job, monkeypatch):
    assert remote.command_on("n1", ["true"]) == ["true"]
    assert "srun" in remote.command_on("n2", ["true"])
    assert remote.command_on("n3", ["true"])[0] == "ssh"
    monkeypatch.setenv("DEAPSCHED_SSH", "ssh")
    assert remote.command_on("n2", ["true"])[0] == "ssh"


def test_sruns_exit_notice_does_not_hide_the_reason(job, install):
    install("srun", "echo No Python; echo 'srun: error: n2: task 0: Exited with exit code 1'")
    with pytest.raises(WorkerError, match="on n2 could not start: No Python"):
        Pool(hosts=["n2"])
