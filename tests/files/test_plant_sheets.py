"""Plant rules in workbooks and tables, both ways."""

from datetime import date, time, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deapsched
from tests.files.test_table_shapes import read
from tests.support import plant

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
JOBS = [["job", "Press", "Oven"], ["A", 1, 2], ["B", 3, None]]


@settings(max_examples=25)
@given(st.sampled_from(plant.PROBLEMS), st.integers(0, 1000))
def test_every_rule_comes_back_from_a_workbook(tmp_path, problem, seed):
    shop = plant.tiny_shop(problem, seed)
    shop.save(tmp_path / "shop.xlsx")
    # Shifts that are all null have no rows.
    absent = {field: None for field in ("shifts", "worker_shifts") if field not in shop._features}
    assert deapsched.load(tmp_path / "shop.xlsx").to_dict() == shop.replace(**absent).to_dict()


@pytest.mark.parametrize("names", [["A, B", "A", "B"], ["-", "none", '"x"'], ["1", "=2", " a;"]])
def test_awkward_names_survive_in_lists(tmp_path, names):
    shop = deapsched.ParallelShop(
        [[1, 2]] * 4,
        jobs=[*names, "Last"],
        machines=["tool", "after"],
        after=[[], [], names[:1], names[1:]],
        tool=[*names, None],
        mounted=[names[0], None],
        fixed=[{"job": names[1], "machine": "tool", "start": 0, "end": 1}],
    )
    shop.save(tmp_path / "shop.xlsx")
    assert deapsched.load(tmp_path / "shop.xlsx").to_dict() == shop.to_dict()


def test_a_stored_machine_called_tool_stays_a_machine(tmp_path):
    sheets = {
        "jobs": [["job", "tool", "skip"], ["A", 1, 2]],
        "machines": [["machine"], ["tool"], ["skip"]],
    }
    assert read(tmp_path, sheets)[0]["processing"] == [[1, 2]]


def test_a_table_takes_tools_and_predecessors(tmp_path):
    shop, _ = read(tmp_path, "Order,Hours,Mould,Depends on/ 1,2,T1,/ 2,3,t1,1/ 3,1,,1; 2")
    assert (shop["tool"], shop["after"]) == (["T1", "T1", None], [[], ["1"], ["1", "2"]])


def test_shifts_name_machines_and_workers_in_one_column(tmp_path):
    shifts = [["Who", "From", "To"], ["(all)", 6, 14], ["oven", 14, 22]]
    sheets = {"jobs": JOBS, "workers": [["worker"], ["W"]], "Shifts": shifts}
    shop, _ = read(tmp_path, sheets | {"shop": [["setting", "value"], ["period", 24]]})
    assert (shop["shifts"], shop["worker_shifts"]) == (
        [[[6, 14]], [[6, 14], [14, 22]]],
        [[[6, 14]]],
    )


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        (
            {"shifts": [["who", "days", "from", "to"], ["Oven", "Mon", 6, 8]]},
            "cell B1: weekdays need a start date",
        ),
        ({"shifts": [["machine", "start", "end"], ["Oven", 6, 8]]}, "without period"),
        ({"shifts": [["start", "end"], [6, 8]]}, "row 2: this shift is nobody's"),
        ({"holidays": [["worker", "start", "end"], ["W", 6, 8]]}, "on a sheet called absence"),
        ({"absence": [["worker", "start", "end"], ["W", 6, 8]]}, "cell A2: unknown worker 'W'"),
        ({"fixed": [["job", "machine", "start", "end"], ["A", "Oven", 6]]}, "cell D2: the end is"),
        (
            {"machines": [["machine", "no pause"], ["Press", "maybe"], ["Oven"]]},
            "neither yes nor no",
        ),
        ({"jobs": [["job", "time", "after"], ["A", 1, "C"]]}, "cell C2: unknown job 'C'"),
    ],
)
def test_faults_name_their_cell(tmp_path, sheets, words):
    with pytest.raises(deapsched.InputError, match=words):
        read(tmp_path, {"jobs": JOBS} | sheets)


# It starts on a Monday at midnight, so times are hours of the week.
DATED = {"shop": [["start date", "2027-03-01"]], "jobs": JOBS, "workers": [["worker"], ["Ann"]]}
ALL_DAYS = ["(all)", "Mon-Wed", "06:00", "14:00"]
MON, TUE, WED = [6, 14], [30, 38], [54, 62]


def with_shifts(*rows):
    return DATED | {"shifts": [["Who", "Days", "From", "To"], *rows]}


@pytest.mark.parametrize(
    ("rows", "oven"),
    [
        ([ALL_DAYS, ["Oven", "Tue"]], [MON, WED]),
        ([ALL_DAYS, ["Oven"]], []),
        ([ALL_DAYS, ["(all)", "Thu-Sun"], ["Oven", "Thu", 6, 8]], [MON, TUE, WED, [78, 80]]),
        ([ALL_DAYS, ["Oven", "Mon-Tue"], ["Oven", "Thu", 6, 8]], [WED, [78, 80]]),
        ([ALL_DAYS, ["Oven", "Mon", 6, 22]], [MON, TUE, WED, [6, 22]]),
        ([["Press; ann", *ALL_DAYS[1:]], ["Oven", "Mon", 8, 9]], [[8, 9]]),
    ],
)
def test_an_owners_rows_beside_those_of_others(tmp_path, rows, oven):
    shop, doubts = read(tmp_path, with_shifts(*rows))
    usual = [MON, TUE, WED]
    assert (shop["shifts"], shop["worker_shifts"], doubts) == ([usual, oven], [usual], "")


def test_a_shift_that_would_narrow_those_of_all_is_pointed_out(tmp_path):
    _, doubts = read(tmp_path, with_shifts(ALL_DAYS, ["Ann", "Mon-Wed", "10:00", "14:00"]))
    assert "row 3: rows add up, so 'Ann' also has the shifts of (all)" in doubts


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Oven", "Sat, Sun"]], "row 2: 'Oven' is closed on these days, and no row says when"),
        ([["Oven", "Mon-Fri", 6, 8], ["Oven", "Fri"]], "row 3: .* but row 2 gives it a shift"),
        ([["Oven, Pres", "Mon", 6, 8]], "cell A2: unknown machine or worker 'Pres'. Did you"),
        ([["Oven", date(2027, 3, 6), 6, 8]], "cell B2: 2027-03-06.* shifts repeat each week"),
        ([["Oven", "Mon", 6, timedelta(hours=30)]], "cell D2: 1 day, 6:00:00 is no time of day"),
    ],
)
def test_shifts_that_are_unclear(tmp_path, rows, words):
    with pytest.raises(deapsched.InputError, match=words):
        read(tmp_path, with_shifts(*rows))


@pytest.mark.parametrize(
    ("period", "shifts", "rows"),
    [
        (168, [[16, 24], [40, 48], [88, 96]], [("Mon-Tue, Thu", "22:00", "06:00")]),
        (168, [[42, 66], [0, 8.5]], [("Wed", "00:00", "24:00"), ("Mon", "06:00", "14:30")]),
        (24, [[0, 8], [9, 18]], [("06:00", "14:00"), ("15:00", "24:00")]),
        (168, [[0, 120]], [(0, 120)]),
        (96, [[0, 8]], [(0, 8)]),
    ],
)
def test_a_dated_shops_shifts_are_written_by_the_clock(tmp_path, period, shifts, rows):
    rules = {"period": period, "shifts": [shifts, []], "start_date": "2027-03-01T06:00"}
    shop, path = deapsched.ParallelShop([[1, 1]], **rules), tmp_path / "shop.xlsx"
    shop.save(path)
    assert [row[2:] for row in openpyxl.load_workbook(path)["shifts"].values][1:-1] == rows
    assert deapsched.load(path).to_dict() == shop.to_dict()


def test_written_shifts_keep_their_weekdays_when_the_start_date_moves(tmp_path):
    rules = {"period": 168, "shifts": [[TUE]], "start_date": "2027-03-01"}
    deapsched.ParallelShop([[1]], **rules).save(path := tmp_path / "shop.xlsx")
    assert deapsched.load(path, start_date="2027-03-02 05:00").shifts == (((1, 9),),)


@settings(max_examples=25)
@given(
    st.sampled_from([("hour", 168, 0.25), ("minute", 1440, 20), ("day", 7, 1 / 24)]),
    st.lists(st.tuples(st.integers(0, 71), st.integers(0, 30)), max_size=4),
)
def test_any_dated_shifts_come_back(tmp_path, clock, spans):
    unit, period, step = clock
    shifts = [None, [[start * step, (start + length) * step] for start, length in spans]]
    rules = {"period": period, "shifts": shifts, "start_date": "2027-03-03T22:00", "unit": unit}
    shop = deapsched.ParallelShop([[1, 1]], **rules)
    shop.save(tmp_path / "shop.xlsx")
    assert deapsched.load(tmp_path / "shop.xlsx").to_dict() == shop.to_dict()


@pytest.mark.parametrize(
    "rows",
    [
        [["Machine", "Date", "From", "To"], ["Oven", date(2027, 3, 2), time(22), "02:30"]],
        [["Machine", "From", "To", "Day"], ["Oven", 22, "2:30 am", "2 Mar"]],
        [["Machine", "Date", "From", "To", "Assigned to"], ["Oven", "2 Mar", 22, "2.30", "Bo"]],
        [
            ["Date", "1 Mar", "From", "Maintenance"],
            ["Machine", "Start date", "End date", "Hand over to"],
            ["Oven", "2 Mar 22:00", "3 Mar 02:30", "Bo"],
        ],
        [
            ["Machine", "Start date", "Start time", "End date", "End time"],
            ["Oven", "2027-03-02", "22:00", date(2027, 3, 3), time(2, 30)],
        ],
    ],
)
def test_days_and_clock_times_in_columns_of_their_own(tmp_path, rows):
    shop, doubts = read(tmp_path, DATED | {"downtime": rows})
    assert (shop["downtime"], doubts) == ([[], [[46, 50.5]]], "")


def test_a_stop_without_a_date_is_pointed_out(tmp_path):
    rows = [["Machine", "From", "To"], ["Oven", "22:00", "02:00"]]
    shop, doubts = read(tmp_path, DATED | {"downtime": rows})
    assert shop["downtime"] == [[], [[22, 26]]]
    assert "cell B2: 22:00 has no date, and was read as Mon 2027-03-01 22:00 alone" in doubts


@pytest.mark.parametrize(("other", "is_doubted"), [("16:00", False), ("2027-03-05 16:00", True)])
def test_a_due_time_without_a_date_is_pointed_out_among_dates(tmp_path, other, is_doubted):
    jobs = [["job", "Press", "due"], ["A", 1, "14:00"], ["B", 3, other]]
    shop, doubts = read(tmp_path, DATED | {"jobs": jobs})
    assert shop["due"][0] == 14
    assert ("cell C2: 14:00 has no date, unlike others" in doubts) == is_doubted


def test_holidays_without_a_year_are_the_coming_ones(tmp_path):
    rows = [["From", "To"], ["1 Jan", "1 Jan"], ["3 Oct", "4 Oct"]]
    days = (date(2027, 10, 3) - date(2027, 3, 1)).days
    assert read(tmp_path, DATED | {"holidays": rows})[0]["holidays"] == [
        [24 * days, 24 * days + 48]
    ]


def test_a_fixed_task_may_end_by_the_clock(tmp_path):
    rows = [["job", "machine", "end", "start"], ["A", "Oven", "06:00", "2027-03-02 22:00"]]
    (task,) = read(tmp_path, DATED | {"fixed": rows})[0]["fixed"]
    assert (task["start"], task["end"]) == (46, 54)


def test_a_holiday_of_no_length_comes_back(tmp_path):
    shop = deapsched.ParallelShop([[1]], holidays=[[24, 24]], start_date="2027-03-01")
    shop.save(tmp_path / "shop.xlsx")
    assert deapsched.load(tmp_path / "shop.xlsx").to_dict() == shop.to_dict()


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"holidays": [["From", "To"], ["4 Mar", "3 Mar"]]}, "row 2: this needs a start, and an"),
        ({"holidays": [["Date", "From", "To"], ["4 Mar", "noon", 14]]}, "no clear clock time"),
        (
            {
                "machines": [["machine", "operator"], ["Press", "Bo"], ["Oven", "Bo"]],
                "absence": [["who", "from", "to"], ["Bo", "4 Mar", "4 Mar"]],
            },
            "cell A2: 'Bo' is an operator. For that time, give each of their machines a row",
        ),
    ],
)
def test_closed_times_that_are_unclear(tmp_path, sheets, words):
    with pytest.raises(deapsched.InputError, match=words):
        read(tmp_path, DATED | sheets)


def with_tools(*tools):
    return {"jobs": [["job", "time", "tool"], *([f"J{n}", 1, own] for n, own in enumerate(tools))]}


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"machines": [["machine", "Mountd"], ["Press", "A"], ["Oven"]]}, "mean 'mounted'?"),
        ({"machines": [["machine", "No pauses"], ["Press", "yes"], ["Oven"]]}, "mean 'no pause'?"),
        (
            {"shifts": [["Who", "From", "To", "Week"], ["Ann", "06:00", "14:00", "odd"]]},
            "cell D1: 'Week' was skipped. A row holds just",
        ),
        (
            {"shifts": [["Who", "From", "To", "Off"], ["Ann", "06:00", "14:00", "09:00-09:30"]]},
            "cell D1: 'Off' was skipped",
        ),
        (
            {"downtime": [["Machine", "Date", "Repeat"], ["Oven", "2 Mar", "weekly"]]},
            "cell C1: 'Repeat' was skipped",
        ),
        (with_tools("M1, M2", "M2, M3"), "cell C2: 'M1, M2' seems to list several tools"),
        (
            {"fixed": [["job", "machine", "start", "end"], ["A", "Oven", "06:50", "06:45"]]},
            "cell D2: 06:45 was read as 23 h 55 min after",
        ),
        (with_tools("Mould 1", "Mould1"), "were read as two tools"),
        ({"jobs": [["job", "time", "Min lot"], ["A", 1, 300]]}, "in a column min share"),
    ],
)
def test_a_rule_that_is_not_read_is_pointed_out(tmp_path, sheets, words):
    assert words in read(tmp_path, DATED | sheets)[1]


def test_remarks_pass_without_a_warning(tmp_path):
    sheets = {
        "machines": [["machine", "Maker", "Hall"], ["Press", "Acme", "North"], ["Oven"]],
        "downtime": [["Machine", "Date", "Reason"], ["Oven", "2 Mar", "Weekly cleaning"]],
        "holidays": [["Date", "Day of week"], ["3 Mar", "Wed"]],
        "jobs": [["job", "Press", "Oven", "Skipped"], ["A", 1, None, "no"]],
    }
    assert read(tmp_path, DATED | sheets)[1] == ""


def test_a_job_has_one_tool(tmp_path):
    with pytest.raises(deapsched.InputError, match="cell C3: 'm1, M2' seems to list several tools"):
        read(tmp_path, with_tools("M1", "m1, M2"))
    shop, _ = read(tmp_path, with_tools("Die", '"Die, large"', "Cap, 38", "Cap, 28"))
    assert shop["tool"] == ["Die", "Die, large", "Cap, 38", "Cap, 28"]


def test_skipped_stages_under_another_heading(tmp_path):
    sheets = {
        "jobs": [["job", "Press", "Oven", "Skips"], ["A", 1, 2, "Bake"], ["B", 1, 2]],
        "machines": [["machine", "stage"], ["Press", "Form"], ["Oven", "Bake"]],
    }
    assert read(tmp_path, sheets)[0]["skip"] == [["Bake"], []]


def test_the_summary_names_only_rules_that_something_has(cli, tmp_path):
    shop = deapsched.ParallelShop([[1]], holidays=[[1, 2]], no_pause=[False], due=[3])
    shop.save(tmp_path / "shop.json")
    assert "\nwith         due times, holidays\n" in cli("inspect", tmp_path / "shop.json")[1]


def test_what_is_just_over_does_not_come_back_next_year(tmp_path):
    sheets = {
        "shop": [["start date", "2027-01-04"]],
        "holidays": [["From", "To"], ["24 Dec", "2 Jan 2027"], ["24 Dec", "2 Jan"]],
        "downtime": [["Machine", "From", "To"], ["Oven", "30 Dec 10:00", "14:00"]],
    }
    shop, _ = read(tmp_path, DATED | sheets)
    assert not shop.get("holidays") and not any(shop.get("downtime", ()))


@pytest.mark.parametrize("clock", [{}, {"unit": "hour"}, {"start_date": "2027-03-01"}])
def test_a_unit_in_a_machines_name_does_not_convert_its_times_again(tmp_path, clock):
    shop = deapsched.ParallelShop([[1.5, 2]], machines=["P1 (min)", "P2 (days)"], **clock)
    shop.save(tmp_path / "shop.xlsx")
    assert deapsched.load(tmp_path / "shop.xlsx").to_dict() == shop.to_dict()


@pytest.mark.parametrize(("typed", "meant"), [(2, "14:00"), ("4:30", "16:30")])
def test_a_shift_that_ends_before_it_begins_gets_its_own_hour_as_the_remedy(tmp_path, typed, meant):
    shifts = [["Who", "Days", "From", "To"], ["Press", "Thu", 6, typed]]
    book = {"jobs": JOBS, "shifts": shifts, "shop": [["start date", date(2027, 3, 1)]]}
    assert f"write it as {meant}." in read(tmp_path, book)[1]
