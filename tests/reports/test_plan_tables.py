"""The workbook for the shop floor, and reading it back."""

import csv
import dataclasses
import shutil
import subprocess
from datetime import datetime, timedelta

import openpyxl
import pytest

import deapsched

SHOP = deapsched.ParallelShop(
    [[2.3333, None], [3, None], [None, 1]],
    jobs=["A", "B", "C"],
    families=["Red", "Blue"],
    family=["Red", "Blue", "Red"],
    setup=[[[0, 1], [1, 0]]] * 2,
    mounted=["Red", None],
    due=[18, 5, None],
    start_date="2027-03-01T06:00",
    details={"Customer": ["=North", "South", None], "Status": ["open", "open", "held"]},
)


@pytest.fixture
def worked_plan():
    return deapsched.make_toolbox(SHOP, encoding="sequences").decode([[0, 1], [2]])


def table(path, title):
    head, *rows = openpyxl.load_workbook(path)[title].values
    return [dict(zip(head, row)) for row in rows]


@pytest.fixture
def files(tmp_path, worked_plan):
    SHOP.save(tmp_path / "shop.xlsx"), worked_plan.save(tmp_path / "plan.xlsx", SHOP)
    return tmp_path / "shop.xlsx", tmp_path / "plan.xlsx"


def test_the_sheets_say_what_a_foreman_asks(files):
    first, second, _ = table(files[1], "plan")
    assert (first["start"], first["due"]) == (datetime(2027, 3, 1, 6), datetime(2027, 3, 1))
    assert (second["changeover from"], second["changeover to"]) == ("Red", "Blue")
    assert (first["Customer"], first["order's Status"]) == ("=North", "open")
    orders = [(row["lateness (h)"], row["slack (h)"]) for row in table(files[1], "orders")]
    assert orders == [(0, 15.6667), (1.3333, 0), (None, None)]
    (late,) = table(files[1], "why late")
    assert (late["late even alone"], late["why"]) == (
        "no",
        "From its release to its end, it waited 2 h 20 min for M1. Just ahead of it ran A.",
    )
    load = [(row["run time (h)"], row["setup time (h)"]) for row in table(files[1], "load")]
    assert load == [(5.3333, 1), (1, 0)]


def test_work_lists_fit_a_page_and_can_be_resized(files):
    sheet = openpyxl.load_workbook(files[1])["M1"]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.print_title_rows == "$1:$2"
    dates = [cell for cell in sheet[4] if cell.is_date]
    assert dates and all(sheet.column_dimensions[c.column_letter].width > 12 for c in dates[:1])
    assert sheet.protection.sheet and not sheet.protection.formatColumns


def test_batches_are_numbered(tmp_path):
    shop = deapsched.HybridFlowShop(
        [[4]] * 3, stages=["S"], stage=["S"], capacity=[2], family=["F"] * 3
    )
    deapsched.solve(shop, evaluations=100).save(tmp_path / "plan.xlsx", shop)
    assert sorted(row["batch"] for row in table(tmp_path / "plan.xlsx", "plan")) in (
        [1, 1, 2],
        [1, 2, 2],
    )


def saved_as_shown(path, late_by=timedelta()):
    rows = table(path, "plan")
    rows[1]["end"] += late_by
    with path.with_suffix(".csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, [*rows[0], "Status", "Value"])
        writer.writeheader()
        for number, row in enumerate(rows):
            shown = {k: f"{v:%a %Y-%m-%d %H:%M}" for k, v in row.items() if isinstance(v, datetime)}
            writer.writerow(row | shown | {"Status": "done", "Value": number})
    return path.with_suffix(".csv")


def test_check_takes_added_columns_and_rounding_but_no_more(cli, files):
    status, output, _ = cli("check", files[0], saved_as_shown(files[1]))
    assert status == 0 and "late jobs    1: B by 1 h 19 min" in output
    status, output, _ = cli("check", files[0], saved_as_shown(files[1], timedelta(minutes=1)))
    assert status == 1 and "B on M1 is given 3 h 1 min to run, but takes 3 h" in output


def test_rounded_numbers_and_shares_pass_the_check(cli, tmp_path):
    deapsched.SplittingShop([[20, 10]]).save(tmp_path / "shop.json")
    for end, status in (("6.67", 0), ("6.6", 1)):
        rows = f"machine,job,start,end,share\nM1,J1,0,{end},33.3%\nM2,J1,0,{end},66.7%\n"
        (tmp_path / "plan.csv").write_text(rows)
        assert cli("check", tmp_path / "shop.json", tmp_path / "plan.csv")[0] == status


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "html"])
def test_a_dated_plan_is_understood_beside_another_start_and_unit(tmp_path, suffix, worked_plan):
    worked_plan.save(tmp_path / f"plan.{suffix}", SHOP)
    plan = deapsched.load_plan(tmp_path / f"plan.{suffix}")
    other = SHOP.replace(
        start_date="2027-03-01",
        unit="minute",
        processing=SHOP.processing * 60,
        setup=SHOP.setup * 60,
    )
    assert deapsched.check(SHOP, plan) == deapsched.check(other, plan) == []
    assert deapsched.check(other.replace(now=400), plan)[0].endswith("is Mon 2027-03-01 06:40 now.")


def test_the_summary_warns_of_due_dates_that_are_not_optimised(cli, files):
    output = cli("solve", files[0], "--evaluations=50")[1]
    assert all(
        words in output for words in ("finish ", "setup time ", "late jobs ", "not optimised")
    )
    assert (
        "not optimised"
        not in cli("solve", files[0], "--evaluations=50", "--objective=tardy_jobs")[1]
    )


def test_pareto_saves_workbooks(cli, files, tmp_path):
    objectives = ("--objective=makespan,total_tardiness", "--evaluations=300")
    assert cli("pareto", files[0], *objectives, "--output", tmp_path, "--plan-format=xlsx")[0] == 0
    assert cli("check", files[0], tmp_path / "plan-1.xlsx")[0] == 0


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_saves_the_same_shop_and_plan(cli, tmp_path):
    shop, plan = tmp_path / "shop.xlsx", tmp_path / "plan.xlsx"
    cli("template", "presses", "--output", shop)
    assert cli("solve", shop, "--evaluations=500", "--output", plan)[0] == 0
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        tmp_path / "new",
    ]
    subprocess.run([*command, shop, plan], check=True, capture_output=True, timeout=120)
    assert deapsched.load(tmp_path / "new/shop.xlsx").to_dict() == deapsched.load(shop).to_dict()
    assert deapsched.load_plan(tmp_path / "new/plan.xlsx") == deapsched.load_plan(plan)
    assert cli("check", tmp_path / "new/shop.xlsx", tmp_path / "new/plan.xlsx")[::2] == (0, "")


@pytest.mark.parametrize(
    ("objective", "is_weighted"), [("total_tardiness", True), ("makespan", False), ("cost", False)]
)
def test_the_page_says_whether_its_value_has_weights(objective, is_weighted, tmp_path, worked_plan):
    plan = dataclasses.replace(worked_plan, objective=objective)
    plan.save(tmp_path / "plan.html", SHOP.replace(weight=[1, 3, 1]))
    assert (", with weights" in (tmp_path / "plan.html").read_text()) == is_weighted


def test_an_orders_own_column_hides_none_of_the_plans(tmp_path, worked_plan):
    worked_plan.save(tmp_path / "plan.xlsx", SHOP.replace(details={"machines": ["a", "b", "c"]}))
    assert {"a", "M1"} <= set(table(tmp_path / "plan.xlsx", "orders")[0].values())


def test_a_sliver_of_a_lot_passes_the_check_among_times_rounded_to_seconds(tmp_path):
    """Both large lots are rounded up, and the sliver cannot give its part of that back."""
    shop = deapsched.SplittingShop([[1, 1, 1]], start_date="2027-03-01", unit="hour")
    shares = [1800.7 / 3600, 1799.3 / 3600 - 1e-6, 1e-6]
    starts = [0, 0.4 / 3600, 0]
    lots = (
        deapsched.Task(job="J1", machine=machine, start=start, end=start + share, share=share)
        for machine, start, share in zip(shop.machines, starts, shares)
    )
    deapsched.Plan(tasks=tuple(lots)).save(tmp_path / "plan.csv", shop)
    assert deapsched.check(shop, deapsched.load_plan(tmp_path / "plan.csv")) == []


def test_lots_show_their_sizes_which_add_up_to_the_quantity(tmp_path):
    shop = deapsched.SplittingShop([[3, 3, 3]], details={"Quantity": [1000]})
    deapsched.solve(shop, evaluations=300, seed=1).save(tmp_path / "plan.xlsx", shop)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    columns = {heading: cells for heading, *cells in zip(*book["plan"].values)}
    assert columns["lot size"] == [333, 334, 333] and "lot size" in list(book["M1"].values)[1]
    assert deapsched.check(shop, deapsched.load_plan(tmp_path / "plan.xlsx")) == []


def test_a_setters_list_has_only_the_jobs_that_need_a_setup(tmp_path):
    rules = {"families": ["F"], "family": ["F", "F"], "first_setup": [[1]], "workers": ["Ann"]}
    shop = deapsched.GroupFlowShop([[2], [2]], **rules)
    deapsched.solve(shop, evaluations=50).save(tmp_path / "plan.xlsx", shop)
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Ann"].max_row == 3


@pytest.mark.parametrize("first", [90.5, 91.5, 91.5 - 1e-12])
def test_times_on_half_seconds_pass_the_check_when_rounded(tmp_path, first):
    dates = {"start_date": "2027-03-08T06:00", "unit": "second"}
    shop = deapsched.ParallelShop([[first], [31]], release=[0, first], **dates)
    deapsched.solve(shop, evaluations=50, seed=1).save(tmp_path / "plan.csv", shop)
    assert deapsched.check(shop, deapsched.load_plan(tmp_path / "plan.csv")) == []
