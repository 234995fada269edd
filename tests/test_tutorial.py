"""The planner's tutorial, run from its own text."""

import re
import shlex

import click
import openpyxl

import deapsched
from tests.support import ROOT

STEP = re.compile(
    r"```sh\n(?P<commands>.*?)```"
    r"|last row of sheet `(?P<sheet>\w+)`[^`]*```text\n(?P<row>.*?)\n```",
    re.DOTALL,
)


def paste(title, row):
    book = openpyxl.load_workbook("shop.xlsx")
    book[title].append([cell or None for cell in row.split("\t")])
    book.save("shop.xlsx")


def test_from_the_template_to_a_second_plan(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    opened, said = [], {}
    monkeypatch.setattr(click, "launch", opened.append)
    text = "".join((ROOT / f"docs/{page}.md").read_text() for page in ("tutorial", "own-plant"))
    for step in STEP.finditer(text):
        for command in (step["commands"] or "").splitlines():
            words = shlex.split(command)[1:]
            budget = ["--evaluations=100000", "--seed=1"] * (words[0] in ("solve", "replan"))
            status, said[words[0]], _ = cli(*words, *budget)
            assert status == 0
        if step["sheet"]:
            paste(step["sheet"], step["row"])
    assert opened == [str(tmp_path / name) for name in ("shop.xlsx", "plan.html", "plan-2.html")]
    assert "late jobs    none" in said["solve"] and len(said["solve"].splitlines()) == 5
    late = int(re.search(r"late jobs +(\d+)", said["replan"])[1])
    reasons = said["replan"].split("why late")[1].split("\nchanges")[0]
    assert len(reasons.splitlines()) == min(late, 4) and ("and more" in reasons) == (late > 3)
    old, new = map(deapsched.load_plan, ("plan.xlsx", "plan-2.xlsx"))
    assert {task for task in old.tasks if task.end <= new.now} < set(new.tasks)
    assert ("1013", "added") in [change[:2] for change in new.changes]
    assert not [t for t in new.tasks if t.machine == "Press 3" and t.start < 40 and t.end > 32]
    assert (tmp_path / "days.pdf").stat().st_size > 0
    assert max(task.end for task in new.tasks if task.job == "1013") <= 66  # Wednesday's end
    assert "what changed" in (tmp_path / "plan-2.html").read_text().lower()
