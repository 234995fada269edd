"""Each table of tests/data/tables gives its listed value, or tells the user what it must."""

import csv
import re
import shlex

import pytest

from tests.support import DATA, ROOT

TABLES = DATA / "tables"
with (TABLES / "expected.csv").open() as file:
    EXPECTED = list(csv.DictReader(file))

FLOW = "warning: .*each job was taken to run on just one of.*--problem group_flow"
ZERO = "warning: .*cell .2: 0 is a time.*leave the cell empty"
# What the last column of expected.csv asks for, as the words that the program uses.
TOLD = {
    "flow-line.csv": FLOW,
    "flow-line-sheet.xlsx": FLOW,
    "no-job-column.csv": "warning: .*cell A1: 'Saw' was taken for the job names",
    "zero-for-cannot.csv": ZERO,
    "zero-oven.xlsx": ZERO,
    "zero-for-unqualified.xlsx": "warning: .*cell C2: a factor of 0 removes the setup",
    "only-a-changeover-matrix.csv": "error: .*a table of setups, not of jobs",
    "vallada-from-1.txt": "layout +vallada(.|\n)*makespan +5\n",
    "zero-to-skip.json": "warning: .*still queues there.*hybrid_flow",
    "oven-without-families.json": "warning: .*batches need families",
    "longer-than-a-shift.json": "warning: .*'Long'.*fits between no two downtimes",
    "same-family-setup.json": "warning: .*the diagonal is not used",
    "rates.csv": "error: .*is a rate, which needs quantities",
    "due-yyyymmdd.csv": "warning: .*look like dates .year, month, day",
    "due-day-month.csv": "warning: .*look like dates .day and month",
    "due-in-days.csv": "warning: .*in days, beside processing times without a unit",
    "subtotal.csv": "warning: .*cell A4: this totals row was skipped",
    "kilograms.csv": "warning: .*'Weight' was read as priority",
    "priority-one-first.csv": "a higher weight counts more",
    "corner-to-from.xlsx": "from its column to its row(.|\n)*makespan +5\n",
    "changeover-list.xlsx": "from, to, time(.|\n)*makespan +5\n",
    "hidden-row.xlsx": "warning: .*row 3: this is hidden, and was planned",
    "family-spacing.xlsx": "warning: .*'500 ml' and '500ml' differ only by a space",
    "cp1251.csv": "warning: .*read as cp1251",
    "gbk.csv": "warning: .*read as gb18030",
    "column-cavities.csv": "warning: .*'Cavities' is no machine",
    "column-cycle-time.csv": "warning: .*'Cycle time' is no machine",
    "column-tool.csv": "Tool: what only one job at a time can use",
    "column-line.csv": "warning: .*'Line' is no machine",
    "column-colour.csv": "warning: .*'Colour' is no machine",
    "formula-saved-as-0.xlsx": "error: .*cell C2: .*never calculated",
}


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['file']} {row['options']}")
def test_the_listed_value_or_words(cli, row):
    options = shlex.split(row["options"])
    status, output, error = cli("solve", TABLES / row["file"], "--evaluations=2000", *options)
    if row["value"] and status == 0:
        assert f"makespan     {row['value']}\n" in output
        assert all(re.match(FLOW, line) for line in error.splitlines() if "warning" in line)
    else:
        assert re.search(TOLD[row["file"]], error + output)


@pytest.mark.parametrize("path", sorted(ROOT.glob("problems/*/*")), ids=lambda path: path.name)
def test_the_samples_raise_no_doubt(cli, path):
    status, output, error = cli("inspect", path)
    assert (status, error) == (0, "") and "read as      each job " in output


def test_inspect_says_how_the_file_was_read(cli, tmp_path):
    (tmp_path / "a.csv").write_text("No,Order,Cut (min),Sew (min),w_j,Info\n1,A,4,5,2,rush\n")
    assert cli("inspect", tmp_path / "a.csv", "--problem", "group_flow") == (
        0,
        "shop         a (group_flow: 1 job, 2 machines)\n"
        "read as      each job passes Cut (min), Sew (min) in turn, in the same order on every "
        "machine\n"
        "machines     Cut (min), Sew (min)\n"
        "columns      Order: the jobs' names\n"
        "             Cut (min), Sew (min): the time on that machine\n"
        "             w_j: the priority\n"
        "skipped      No (no times); Info (text)\n"
        "units        times are in minutes\n"
        "weights      a higher weight counts more, in lateness and completion time\n"
        "objective    makespan\n",
        "",
    )


def test_the_flag_that_a_warning_names_settles_it(cli):
    for name in ("no-job-column.csv", "column-line.csv", "kilograms.csv", "due-day-month.csv"):
        arguments = ["inspect", TABLES / name, "--problem=parallel"]
        flag = re.search(r"--column (\w+=\w+)", cli(*arguments)[2])[1]
        assert cli(*arguments, "--column", flag)[::2] == (0, "")


def test_check_and_convert_read_as_solve_did(cli, tmp_path):
    source = [TABLES / "no-job-column.csv", "--problem=group_flow", "--column=Saw=machine"]
    plan = tmp_path / "plan.json"
    assert cli("solve", *source, "--evaluations=100", "--output", plan)[0] == 0
    assert cli("check", *source, plan)[:2] == (0, f"{plan}: valid, makespan 25\n")
    assert cli("convert", *source, tmp_path / "shop.xlsx")[0] == 0
    assert cli("check", tmp_path / "shop.xlsx", plan)[::2] == (0, "")
