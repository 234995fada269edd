"""A plan survives signals, kill -9 and a failing disk."""

import json
import os
import signal
import subprocess
import sys
import time

import openpyxl
import pytest

import deapsched
from deapsched._cli import keeping
from deapsched._files import documents
from deapsched._kernels import clock
from deapsched.experiments import run_study
from deapsched.problems._exact import runner
from deapsched.problems.parallel._encodings import Assignment
from tests.support import ROOT

CREW = ROOT / "problems/parallel/crew.json"


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 130), (signal.SIGKILL, -9)])
def test_a_long_solve_leaves_a_plan_however_it_is_ended(tmp_path, number, status):
    path = tmp_path / "plan.json"
    program = "from deapsched._cli import keeping, main; keeping._INTERVAL_SECONDS = 0.1; main()"
    command = [sys.executable, "-c", program, "solve", CREW, "--time-limit=200", "--output", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(number)
        assert ("checked" in process.stdout.read(), process.wait()) == (status == 130, status)
    assert deapsched.check(deapsched.load(CREW), deapsched.load_plan(path)) == []


def test_a_plan_that_cannot_be_saved_is_printed_and_saved_elsewhere(cli, monkeypatch, tmp_path):
    write = documents.write_plan

    def full_disk(document, path, operators):
        if path.name == "week.xlsx":
            raise deapsched.InputError("No space left on device")
        write(document, path, operators)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(documents, "write_plan", full_disk)
    status, output, error = cli("solve", CREW, "--evaluations=9", "--output", "week.xlsx")
    (copy,) = tmp_path.glob("week-*.json")
    assert status == 2 and "No space left" in error and copy.name in error
    assert json.JSONDecoder().raw_decode(output)[0] == json.loads(copy.read_text())


def test_an_interrupt_during_compilation_is_answered(cli, monkeypatch):
    written, anneal = [], Assignment.anneal
    monkeypatch.setattr(clock, "is_compiling", lambda: True)
    monkeypatch.setattr(keeping.os, "write", lambda _, text: written.append(text))
    monkeypatch.setattr(
        Assignment, "anneal", lambda *own: os.kill(os.getpid(), signal.SIGTERM) or anneal(*own)
    )
    assert cli("solve", CREW)[0] == 130 and b"once this compilation ends" in written[0]


def test_an_overrun_of_cbc_is_reported(monkeypatch):
    monkeypatch.setattr(runner, "_GRACE", 0)
    monkeypatch.setattr(runner, "_exchange", lambda process, request: process.stdout.read())
    with pytest.warns(UserWarning, match="overran the time limit.*is lost"):
        assert deapsched.solve(deapsched.load(CREW), algorithm="mip", time_limit=0.5).tasks


def test_a_resumed_study_clears_what_a_crash_left(tmp_path):
    (tmp_path / f".{'a' * 32}.part").touch(), (tmp_path / "mine.part").touch()
    run_study({"instances": [{"files": str(CREW)}], "algorithms": [{"name": "lpt"}]}, tmp_path)
    assert [path.name for path in tmp_path.glob("*.part")] == ["mine.part"]


def test_no_sheet_takes_the_title_that_excel_reserves(tmp_path):
    deapsched.solve(deapsched.ParallelShop([[1]], machines=["History"])).save(tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames[-1] == "History 2"
