import json
import os
import pty
import re
import signal
import subprocess
import sys

import click
import pytest

import deapsched
from tests.support import DATA, ROOT

CREW = ROOT / "problems/parallel/crew.json"


def test_solve_draw_and_check(cli, tmp_path):
    plan, chart = tmp_path / "plan.json", tmp_path / "chart.png"
    status, output, _ = cli("solve", CREW, "--evaluations", 500, "--output", plan, "--gantt", chart)
    assert status == 0 and all(word in output for word in ("makespan", "lower bound", "gap"))
    assert chart.read_bytes().startswith(b"\x89PNG")
    assert cli("check", CREW, plan)[0] == 0
    edited = json.loads(plan.read_text())
    lost = edited["tasks"].pop()
    plan.write_text(json.dumps(edited))
    status, output, _ = cli("check", CREW, plan)
    assert status == 1 and f"{lost['job']} is missing" in output


def test_open_shows_the_chart_or_says_why_it_cannot(cli, tmp_path, monkeypatch):
    opened, plan, chart = [], tmp_path / "plan.json", tmp_path / "chart.png"
    monkeypatch.setattr(click, "launch", lambda path: opened.append(path) or 1)
    status, _, error = cli("solve", CREW, "--open")
    assert status == 2 and "Add --output" in error and not opened
    status, _, error = cli(
        "solve", CREW, "--evaluations=50", "--output", plan, "--gantt", chart, "--open"
    )
    assert status == 0 and opened == [str(chart)] and "Open it yourself" in error


def test_a_brief_summary_still_names_what_was_skipped_and_why_there_is_no_plan(cli, tmp_path):
    (tmp_path / "orders.csv").write_text("Job,M1,M2\nA,3,4\nB,5,6\n")
    (tmp_path / "downtime.csv").write_text("Machine,From,To,Reason\nM1,1,2,Service\n")
    output = cli("solve", tmp_path, "--evaluations=50", "--brief")[1]
    assert [line.split()[0] for line in output.splitlines()] == ["skipped", "finish"]
    deapsched.load(CREW).replace(horizon=10).save(tmp_path / "shop.json")
    status, output, _ = cli("solve", tmp_path / "shop.json", "--evaluations=50", "--brief")
    assert status == 1 and output.startswith("status") and "horizon" in output


def test_no_plan_is_status_1(cli, tmp_path):
    deapsched.load(CREW).replace(horizon=10).save(tmp_path / "shop.json")
    status, output, _ = cli("solve", tmp_path / "shop.json", "--output", tmp_path / "plan.json")
    assert status == 1 and "infeasible" in output
    assert deapsched.load_plan(tmp_path / "plan.json").status == "infeasible"


@pytest.mark.parametrize(
    ("option", "name", "words"),
    [
        ("--output", "missing/plan.json", "cannot be written"),
        ("--gantt", "chart.bmp", "Use .png"),
        ("--output", "shop.json", "is also an input"),
    ],
)
def test_bad_outputs_are_refused_before_the_search(cli, tmp_path, option, name, words):
    (tmp_path / "shop.json").write_bytes(CREW.read_bytes())
    status, _, error = cli(
        "solve", tmp_path / "shop.json", "--evaluations", 10**15, option, tmp_path / name
    )
    assert status == 2 and words in error


def test_version_and_algorithms(cli):
    assert cli("--version")[:2] == (0, f"deapsched {deapsched.__version__}\n")
    assert "memetic" in cli("algorithms")[1]
    assert "population_size=16" in cli("algorithms", "parallel")[1]
    assert cli("solve", "--nonsense")[0] == 2


def test_a_terminal_shows_progress_and_ctrl_c_saves_the_plan(tmp_path):
    screen, terminal = pty.openpty()
    command = [
        "-m",
        "deapsched",
        "solve",
        CREW,
        "--time-limit",
        "200",
        "--output",
        tmp_path / "plan.json",
    ]
    with subprocess.Popen(
        [sys.executable, *command],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "160"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while not any(b"best %d" % digit in shown for digit in range(10)):
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    os.close(screen)
    assert deapsched.check(deapsched.load(CREW), deapsched.load_plan(tmp_path / "plan.json")) == []


def test_plot_a_stored_plan_and_a_search(cli, tmp_path):
    stored = DATA / "format-1"
    assert (
        cli(
            "plot",
            stored / "parallel.shop.json",
            stored / "parallel.plan.json",
            "--output",
            tmp_path / "a.svg",
        )[0]
        == 0
    )
    assert (
        cli(
            "plot",
            "convergence",
            CREW,
            "--algorithm=pga",
            "--evaluations=300",
            "--output",
            tmp_path / "b.svg",
        )[0]
        == 0
    )
    assert (
        "Press 1" in (tmp_path / "a.svg").read_text() and "pga" in (tmp_path / "b.svg").read_text()
    )


def test_a_waiting_limit_that_holds_only_by_a_pause_is_pointed_out(cli, tmp_path):
    """The oven cannot start after the paint on day 1, so seconds of that are left for day 2."""
    line = {"stages": ["Paint", "Cure"], "stage": ["Paint", "Cure"], "max_wait": [1]}
    hours = {"period": 24, "shifts": [[[6, 15]]] * 2, "start_date": "2027-03-08", "release": [13]}
    shop = deapsched.HybridFlowShop([[7 / 9, 2]], no_pause=[False, True], **line, **hours)
    shop.save(file := tmp_path / "shop.json")
    _, out, _ = cli("solve", file, "--evaluations", 50, "--output", plan := tmp_path / "plan.csv")
    assert "waiting limits hold only since runs pause: J1 on M1 with 28 s left" in out
    plan.write_text(re.sub(r"( \d\d:\d\d):\d\d", r"\1", plan.read_text()))
    assert "06:00,2027" in plan.read_text() and "closed" not in cli("check", file, plan)[1]
    shop.replace(no_pause=[True, True]).save(file)
    assert "hold only since" not in cli("solve", file, "--evaluations", 50)[1]
