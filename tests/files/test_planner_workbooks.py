"""Dates, rates, shifts by weekday and changeovers by attribute."""

import csv
from datetime import date, datetime, time

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deapsched
from tests.files.test_table_shapes import read
from tests.support import ROOT, plant

# A Wednesday.
SHOP = [["start date", datetime(2027, 3, 3, 6)]]
ORDERS = [
    ["Order", "Customer", "Article", "Colour", "Qty", "Due date"],
    [1, "North", "Cap", "white", 1200, date(2027, 3, 4)],
    [2, "South", "Lid", "black", 450, datetime(2027, 3, 3, 14, 30)],
    [3, "North", "cap", "Black", 600, None],
]
RATES = [["Article", "P1", "P2 (pcs/min)"], ["Cap", 600, 5], ["Lid", 900, None], ["Box", 1, 1]]
BOOK = {"shop": SHOP, "Orders": ORDERS, "Rates": RATES}
CHANGEOVERS = [
    ["Attribute", "From", "To", "Time (min)"],
    ["article", "(any)", "(any)", 90],
    ["Color", "white", "black", 15],
    ["Colour", "(any)", "white", 60],
]


def test_quantities_and_rates_give_times_and_the_rest_is_carried(tmp_path):
    shop, doubts = read(tmp_path, BOOK)
    assert (shop["start_date"], shop["unit"], doubts) == ("2027-03-03T06:00", "hour", "")
    assert (shop["machines"], shop["processing"]) == (["P1", "P2"], [[2, 4], [0.5, None], [1, 2]])
    assert (shop["due"], shop["family"]) == ([42, 8.5, None], ["Cap", "Lid", "Cap"])
    assert shop["details"]["Customer"] == ["North", "South", "North"]
    assert shop["details"]["Qty"] == [1200, 450, 600]


@pytest.mark.parametrize(
    "rates",
    [
        [["Machine", "Cap", "Lid"], ["P1", 600, 900], ["P2", 300, "-"]],
        [["Item", "Machine", "Rate"], ["Cap", "P1", 600], ["Cap", "P2", 300], ["Lid", "P1", 900]],
        [["Product", "Text", "P1 (s/pc)", "P2 (s/pc)"], ["Cap", "a", 6, 12], ["Lid", "b", 4, "x"]],
        [["Cycle times (s)"], ["Product", "P1", "P2"], ["Cap", 6, 12], ["Lid", 4, None]],
    ],
)
def test_rates_in_other_shapes(tmp_path, rates):
    shop, doubts = read(tmp_path, BOOK | {"Rates": rates})
    assert (shop["processing"], doubts) == ([[2, 4], [0.5, None], [1, 2]], "")


@pytest.mark.parametrize(
    ("typed", "due", "release"),
    [
        *((day, 330, 306) for day in ("2027-03-16", "16.03.2027", "3/16/27", "16 Mar 2027")),
        *((day, 330, 306) for day in ("March 16th, 2027", "Tue 16 Mar", "16. März 2027", "16.3.")),
        ("2027-03-16 00:00:00", 330, 306),
        ("2027-03-16 00:00", 306, 306),
        ("2027-03-16T14:30", 320.5, 320.5),
        ("3/16/2027 2:30 PM", 320.5, 320.5),
        ("16.03.2027, 14.30 Uhr", 320.5, 320.5),
        ("16/03/2027 24:00", 330, 330),
        ("14:30", 8.5, 8.5),
        ("05:00", 23, 23),
        ("12", 12, 12),
        ("90 min", 1.5, 1.5),
    ],
)
def test_dates_as_typed(tmp_path, typed, due, release):
    jobs = [["job", "time", "due", "release"], ["A", 1, typed, typed]]
    shop, _ = read(tmp_path, {"shop": SHOP, "jobs": jobs})
    assert (shop["due"], shop["release"]) == ([due], [release])


@pytest.mark.parametrize(("other", "due"), [("13/04/2027", 1530), ("04/13/2027", 2250)])
def test_other_cells_settle_day_and_month(tmp_path, other, due):
    table = f"job,time,due/ A,1,06/05/2027/ B,1,{other}"
    shop, _ = read(tmp_path, table, start_date="2027-03-04 06:00")
    assert shop["due"][0] == due


def test_a_change_costs_the_sum_over_the_attributes_that_differ(tmp_path):
    machines = [["machine", "mounted"], ["P1", "Box / white"], ["P2", 2]]
    shop, doubts = read(tmp_path, BOOK | {"Changeovers": CHANGEOVERS, "Machines": machines})
    assert shop["families"] == ["Cap / white", "Lid / black", "Cap / black", "Box / white"]
    assert shop["mounted"] == ["Box / white", "Lid / black"] and doubts == ""
    table = [[0, 1.75, 0.25, 1.5], [2.5, 0, 1.5, 2.5], [1, 1.5, 0, 2.5], [1.5, 1.75, 1.75, 0]]
    assert shop["setup"] == [table, table] and "first_setup" not in shop


def test_shifts_count_from_the_start_and_may_end_next_day(tmp_path):
    shifts = [
        ["Who", "Days", "From", "To"],
        ["P1", "Tue-Wed", time(6), "2 pm"],
        ["p2", "Sun", "22:00", 6],
        ["W", "Sat, Mon", "00:00", "24:00"],
    ]
    shop, _ = read(tmp_path, BOOK | {"Shifts": shifts, "Workers": [["Worker"], ["W"]]})
    assert (shop["period"], shop["shifts"]) == (168, [[[0, 8], [144, 152]], [[112, 120]]])
    assert shop["worker_shifts"] == [[[66, 90], [114, 138]]]


@pytest.mark.parametrize(
    "rows",
    [
        [["who", "Tage", "von", "bis"], ["(all)", "Do-Fr", "0600", "14.00"]],
        [["Machine", "Shift", "Days", "Hours"], ["all", "Early", "Thursday to Friday", "6-14"]],
    ],
)
def test_shifts_in_other_words(tmp_path, rows):
    assert read(tmp_path, BOOK | {"Shifts": rows})[0]["shifts"] == [[[24, 32], [48, 56]]] * 2


def test_a_day_alone_is_the_whole_day_and_the_past_is_dropped(tmp_path):
    holidays = [["Date", "Name"], [date(2027, 3, 5), "Fair"], [date(2027, 1, 1), "New year"]]
    downtime = [
        ["Press", "Start date", "End date"],
        ["P1", datetime(2027, 3, 3, 22), datetime(2027, 3, 4)],
        ["P1", date(2027, 3, 1), date(2027, 3, 3)],
        ["P2", "2027-03-04 22:00", "02:00"],
    ]
    shop, _ = read(tmp_path, BOOK | {"Holidays": holidays, "Maintenance": downtime})
    assert (shop["holidays"], shop["downtime"]) == ([[42, 66]], [[[16, 18], [0, 18]], [[40, 44]]])


def with_due(*cells):
    return {"Orders": [ORDERS[0], *([*row[:-1], own] for row, own in zip(ORDERS[1:], cells))]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (with_due("04/03/2027"), "cell F2: '04/03/2027' could have the day or the month first"),
        (with_due("13/03/2027", "03/14/2027"), "has the day first, and '03/14/2027' the month"),
        (with_due("31.02.2027"), "no day of the calendar"),
        (with_due("Mon 2027-03-04"), "is a Thursday"),
        (with_due("2027-03-04T10:00+01:00"), "has a time zone"),
        (with_due("2027-03-04", "asap"), "cell F3: 'asap' is no date"),
        ({"shop": [["unit", "hour"]]}, "nothing says when the plan starts"),
        ({"shop": [*SHOP, ["unit", "shift"]]}, "cell B2: unknown unit 'shift'"),
        ({"shop": [["strat date", date(2027, 3, 3)]]}, "Did you mean 'start date'"),
        ({"Rates": RATES[:2]}, "cell C3: unknown product 'Lid'"),
        ({"Rates": [*RATES, ["CAP", 1, 1]]}, "row 5: 'Cap' is in sheet 'Rates', row 2 too"),
        ({"Rates": [["Article", "P1 (min)"], ["Cap", 1]]}, "pieces in a time, or the time for a"),
        ({"Orders": [row[:4] for row in ORDERS]}, "rates need quantities"),
        ({"Orders": [*ORDERS, ORDERS[1]]}, "its own name, such as '1-2'"),
        ({"Changeovers": [CHANGEOVERS[0], ["Size", "a", "b", 1]]}, "unknown column of the orders"),
        ({"Shifts": [["who", "days", "from", "to"], ["P1", "T", 6, 8]]}, "cell B2: 'T' names no"),
        ({"Shifts": [["who", "days", "from", "to"], ["P1", "Mon", 6.3, 8]]}, "no time of day"),
        ({"Downtime": [["machine", "from", "to"], ["P1", "2027-03-04 10:00"]]}, "and an end"),
        ({"Workers": [["Name", "Shift"], ["W", "06:00-14:00"]]}, "on a sheet called shifts"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cell(tmp_path, change, words):
    with pytest.raises(deapsched.InputError) as error:
        read(tmp_path, BOOK | change)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (with_due(date(2027, 3, 1)), "1: due before the plan starts"),
        (with_due(date(2027, 4, 3), "25/03/2027"), "may have swapped day and month"),
        ({"Changeovers": CHANGEOVERS[:3]}, "of Colour from black to white, so it takes no time"),
        ({"Changeovers": [*CHANGEOVERS[:2], ["Colour", "whte", "(any)", 5]]}, "If 'white' is"),
        (
            {
                "Changeovers": CHANGEOVERS,
                "Machines": [["Machine", "Mounted"], ["P1", "Cpa / white"], ["P2"]],
            },
            "cell B2: no order has the Article 'Cpa'. If 'Cap' is meant",
        ),
        ({"Rates": [[*RATES[0], "Mould"], *([*own, "T"] for own in RATES[1:])]}, "Tools go in"),
    ],
)
def test_what_is_doubtful_is_told(tmp_path, change, words):
    assert words in read(tmp_path, BOOK | change)[1]


@pytest.mark.parametrize("name", ["presses", "ovens", "split"])
def test_templates_are_clean_and_the_same_as_a_folder(cli, tmp_path, name):
    shops = []
    for path in (tmp_path / "book.xlsx", tmp_path / "folder"):
        assert cli("template", name, "--output", path, "--start-date", "2027-03-01")[0] == 0
        assert cli("inspect", path)[::2] == (0, "")
        assert "may hold your own data" in cli("template", name, "--output", path)[2]
        shops.append(deapsched.load(path))
    assert shops[0].to_dict() == shops[1].to_dict()
    for suffix in ("json", "xlsx"):
        shops[0].save(tmp_path / f"copy.{suffix}")
        assert deapsched.load(tmp_path / f"copy.{suffix}").to_dict() == shops[0].to_dict()


def test_a_table_of_another_kind_in_a_folder_is_pointed_out(cli, tmp_path):
    assert cli("template", "presses", "--output", tmp_path / "plant")[0] == 0
    (tmp_path / "plant" / "absence.csv").unlink()
    for name in ("orders.xlsx", "plan.xlsx", "notes.txt", "absence.xlsx", "fixed.csv.txt"):
        (tmp_path / "plant" / name).write_text("Worker,From,To")
    status, _, warned = cli("inspect", tmp_path / "plant")
    assert status == 0 and warned.count("was skipped") == 2
    assert "save it as absence.csv" in warned and "save it as fixed.csv" in warned


def test_a_fault_in_a_folder_names_its_file(tmp_path):
    for title, rows in (BOOK | {"Rates": RATES[:2]}).items():
        with (tmp_path / f"{title}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    with pytest.raises(deapsched.InputError, match="Orders.csv, cell C3: unknown product"):
        deapsched.load(tmp_path)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=16)
@given(st.sampled_from(plant.PROBLEMS), st.integers(0, 999), st.sampled_from(["minute", "day"]))
def test_dated_shops_and_their_details_survive_conversion(tmp_path, problem, seed, unit):
    shop = plant.tiny_shop(problem, seed)
    cells = ["=1", "007", 2.5, None, " x"][: len(shop.jobs)]
    absent = {field: None for field in ("shifts", "worker_shifts") if field not in shop._features}
    details = {"Due Date": cells, "job": cells[::-1]}
    shop = shop.replace(start_date=date(2027, 3, 1), unit=unit, details=details, **absent)
    for suffix in ("json", "xlsx"):
        shop.save(tmp_path / f"shop.{suffix}")
        assert deapsched.load(tmp_path / f"shop.{suffix}").to_dict() == shop.to_dict()


def restated_moulding(book):
    del book["Changeovers"]
    book["Setters"].delete_cols(2)
    return {
        "Changeovers": [
            ["attribute", "from", "to", "time (min)"],
            ["Article", "(any)", "(any)", 90],
            ["Colour", "white", "black", 15],
            ["Colour", "(any)", "(any)", 60],
        ],
        "Shifts": [["who", "days", "from", "to"]]
        + [[f"Setter {n}", "Mon-Fri", "06:00", "14:00"] for n in (1, 2)],
        "Shop": [["start date", "2026-12-21 06:00"]],
    }


@pytest.mark.parametrize(
    ("name", "edit", "expected"),
    [
        ("moulding", restated_moulding, {"problem": "parallel", "period": 168}),
        ("bakery", lambda _: {"shop": [["unit", "minute"]]}, {"problem": "hybrid_flow"}),
        ("bottling", lambda _: {}, {"problem": "splitting"}),
    ],
)
def test_three_plants_solve_with_their_own_tables(cli, tmp_path, name, edit, expected):
    book = openpyxl.load_workbook(ROOT / f"tests/data/planners/{name}.xlsx")
    for title, rows in edit(book).items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "plant.xlsx")
    plan, search = tmp_path / "plan.xlsx", ("--objective=total_tardiness", "--evaluations=500")
    status, _, error = cli("solve", path, *search, "--output", plan)
    assert (status, "warning" in error, cli("check", path, plan)[0]) == (0, False, 0)
    shop = deapsched.load(path)
    assert shop.to_dict().items() >= expected.items()
    if name == "bakery":
        assert (shop.skip[6], shop.skip[9], len(shop.families)) == (
            ("Slice",),
            ("Prove", "Slice"),
            4,
        )


@pytest.mark.parametrize(
    "sheets",
    [
        {"Holidays": [["From", "To"], [46454, 46454]]},
        {"Downtime": [["Machine", "From", "To"], ["P1", "46454.25", "46454.5"]]},
        {"Orders": [ORDERS[0], [1, "North", "Cap", "white", 1200, 46454]]},
    ],
)
def test_a_date_that_lost_its_format_is_not_read_as_a_time(tmp_path, sheets):
    with pytest.raises(deapsched.InputError, match="looks like the date 2027-03-08 without"):
        read(tmp_path, BOOK | sheets)


def test_a_time_as_large_as_such_a_date_comes_back_from_a_workbook(tmp_path):
    shop = deapsched.ParallelShop([[1]], due=[46454.123456], start_date="2027-03-03", unit="minute")
    shop.save(tmp_path / "shop.xlsx")
    assert deapsched.load(tmp_path / "shop.xlsx").due.tolist() == [46454.123456]


def test_the_end_of_a_holiday_may_stand_first(tmp_path):
    holidays = [["To", "From"], [date(2027, 3, 5), date(2027, 3, 4)]]
    assert read(tmp_path, BOOK | {"Holidays": holidays})[0]["holidays"] == [[18, 66]]


@pytest.mark.parametrize(
    ("sheets", "doubt"),
    [
        ({"Orders": [ORDERS[0], [1, "N", "Cap", "red", "1.200"]]}, "If it means 1200, write"),
        ({"Rates": [RATES[0], ["Cap", "2.400"], RATES[2]]}, "If it means 2400, write"),
        ({"Shifts": [["Who", "Days", "From", "To"], ["P1", "Mon", "07:00", "04:00"]]}, "21 hours"),
    ],
)
def test_what_was_probably_typed_with_another_meaning(tmp_path, sheets, doubt):
    assert doubt in read(tmp_path, BOOK | sheets)[1]


def with_orders(heading, *cells):
    place = ORDERS[0].index(heading) if heading in ORDERS[0] else len(ORDERS[0])
    rows = [[*row[:place], cell, *row[place + 1 :]] for row, cell in zip(ORDERS, (heading, *cells))]
    return {"Orders": rows}


def with_quantity_headed(heading):
    return {"Orders": [[heading if own == "Qty" else own for own in ORDERS[0]], *ORDERS[1:]]}


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        (with_orders("Status", "open", "Cancelled", "done"), "G3: 2, 3: planned in full"),
        (with_orders("Due date", date(2027, 3, 4), 10.3, None), "F3: 10.3 is no date, unlike"),
        (with_orders("Due date", date(2027, 3, 4), "10,3", None), "F3: 10,3 is no date, unlike"),
        (with_quantity_headed("Qty (1000)"), "E1: 'Qty (1000)' was read as it stands"),
        (with_quantity_headed("Quantity [000s]"), "was read as it stands"),
        (
            {"machines": [["Machine", "Stage", "Capacity (pcs)"], ["P1", "A", 200], ["P2", "A"]]},
            "C1: 'Capacity (pcs)' was read as the number of orders",
        ),
    ],
)
def test_an_entry_that_the_plan_will_not_follow_is_pointed_out(tmp_path, sheets, words):
    assert words in read(tmp_path, BOOK | sheets)[1]


@pytest.mark.parametrize(
    "sheets",
    [
        with_orders("Status", "open", "released", None),
        with_orders("Artwork", "done", "done", None),
        with_orders("Due date", date(2027, 3, 4), "36 h", 0),
        with_quantity_headed("Qty (kg)"),
    ],
)
def test_like_entries_pass_without_a_warning(tmp_path, sheets):
    assert read(tmp_path, BOOK | sheets)[1] == ""


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        (
            with_orders("Due date", date(2027, 3, 4), "ASAP", None),
            "F3: 'ASAP' is no date. Type one",
        ),
        (with_orders("After", None, 7, None), "G3: unknown job '7'.*If it is done and its row is"),
    ],
)
def test_the_remedy_suits_the_column(tmp_path, sheets, words):
    with pytest.raises(deapsched.InputError, match=words):
        read(tmp_path, BOOK | sheets)
