import csv
import warnings

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deapsched
from tests.support import ROOT, sample
from tests.support.families import REFERENCES, SAMPLES

AWKWARD = [
    "=SUM(A1)", "$5 lid", "_x", "due", "Due", "job", "from", "Total", "(first)", "(all)", " edge ",
    "007", "1.5", "'=a", '"q"',
    "#N/A", "a\nb", "_x000D_", "-", "plan", "summary", "蓋", "a/b:c",
    "Line", "to", "time", "Duration", "Capacity", "Week 3 total", "Press (h)", "A (pcs/h)", "p",
    "Op 1",
    "@x", "é", "e\u0301", "machine", "value", "1:30",
]  # fmt: skip
names = st.one_of(
    st.sampled_from(AWKWARD),
    st.text(st.characters(codec="utf-8"), min_size=1, max_size=6).filter(str.strip),
)


@st.composite
def renamed_shops(draw):
    data = (
        REFERENCES[draw(st.sampled_from(list(REFERENCES)))]
        .tiny_shop(draw(st.integers(0, 9999)))
        .to_dict()
    )
    for fields in (
        ["jobs"],
        ["machines"],
        ["workers"],
        ["families", "family"],
        ["stages", "stage"],
        ["operator"],
    ):
        old = list(dict.fromkeys(data.get(fields[0], ())))
        new = dict(
            zip(old, draw(st.lists(names, min_size=len(old), max_size=len(old), unique=True)))
        )
        data |= {field: [new[name] for name in data[field]] for field in fields if field in data}
    scale = draw(st.sampled_from([1, 1 / 3, 0.1 * 3]))
    data["processing"] = [[time and time * scale for time in row] for row in data["processing"]]
    return deapsched.from_dict(data | {"name": draw(names)})


@given(shop=renamed_shops())
def test_shops_and_plans_survive_every_format(tmp_path, shop):
    plan = deapsched.solve(shop, evaluations=1, seed=2**70)
    with warnings.catch_warnings(action="error"):
        # Tiny random shops are doubtful in any format; nothing about the sheets may be.
        about_the_shop = "0 is a time|takes 0|diagonal|differ only|need families|no two|factor of 0"
        warnings.filterwarnings("ignore", f"(?s).*({about_the_shop})")
        shop.save(tmp_path / "shop.xlsx")
        assert deapsched.load(tmp_path / "shop.xlsx").to_dict() == shop.to_dict()
        for suffix in ("json", "csv", "xlsx"):
            plan.save(tmp_path / f"plan.{suffix}", shop)
            assert deapsched.load_plan(tmp_path / f"plan.{suffix}").to_dict() == plan.to_dict()


def test_no_name_becomes_a_formula(tmp_path):
    shop = deapsched.ParallelShop([[1]], name="=1+1", jobs=["=SUM(A1)"], machines=["@M"])
    plan = deapsched.solve(shop)
    (
        shop.save(tmp_path / "shop.xlsx"),
        plan.save(tmp_path / "plan.xlsx"),
        plan.save(tmp_path / "plan.csv"),
    )
    for file in ("shop.xlsx", "plan.xlsx"):
        cells = [
            cell
            for sheet in openpyxl.load_workbook(tmp_path / file)
            for row in sheet
            for cell in row
        ]
        assert {cell.data_type for cell in cells if cell.value == "=SUM(A1)"} == {"s"}
    assert list(csv.reader((tmp_path / "plan.csv").read_text().splitlines()))[1][:2] == [
        "'@M",
        "'=SUM(A1)",
    ]


@pytest.mark.parametrize("name", SAMPLES.values())
def test_the_example_workbooks_convert_to_their_json_twins(cli, tmp_path, name):
    assert cli("convert", ROOT / f"problems/{name}.xlsx", tmp_path / "shop.json")[0] == 0
    assert deapsched.load(tmp_path / "shop.json").to_dict() == sample(name).to_dict()


SHEETS = {
    "Workers": [["Worker", "b", "A"], ["Setter", 2, None]],
    "Jobs": [
        ["Job", "A", "Family", "B"],
        ["Lid", 1, "Red", 2],
        ["Cap", 3, "blue ", 4],
        ["Box", 5, "RED", 6],
    ],
    "Setups": [
        ["machine", "from", "Blue", "red"],
        [None, "Red", 7, None],
        [None, "Blue", 0, 8],
        ["B", "blue", 1, 9],
    ],
    "Notes": [["anything at all"]],
}


def load_sheets(tmp_path, sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "shop.xlsx")
    return deapsched.load(tmp_path / "shop.xlsx").to_dict()


def test_sheets_are_matched_by_name_and_one_setup_table_serves_all(tmp_path):
    shop = load_sheets(tmp_path, SHEETS)
    assert (shop["family"], shop["setup_factor"]) == (["Red", "blue", "Red"], [[None, 2]])
    assert shop["setup"] == [[[0, 7], [8, 0]], [[0, 7], [9, 1]]]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"Setpus": [["x"]]}, "unknown sheet 'Setpus'"),
        (
            {"Workers": [["worker", "A", "C"], ["S", 1, 1]]},
            "sheet 'Workers', cell C1: unknown machine 'C'",
        ),
        ({"Workers": [["worker", "A"], ["S", 1]]}, "the machine 'B' has no column"),
        ({"Setups": SHEETS["Setups"][:2]}, "no row gives the setups from 'blue' on 'A'"),
        (
            {"Setups": [["from", "Red", "Blue"], ["Red", 0, None]]},
            "cell C2: the setup time is missing",
        ),
        ({"Machines": [["machine", "speed"], ["A", 1]]}, "cell B1: unknown column 'speed'"),
        ({"Downtime": [["machine", "start", "end"], ["A", 5, 2]]}, "sheet 'Downtime', row 2"),
        ({"Machines": [["machine", "stage"], ["A", 2], ["B", 1]]}, "stages in a clear order"),
        ({"Shop": [["setting", "value"], ["format", 2]]}, "upgrade deapsched"),
    ],
)
def test_faults_in_a_workbook_are_located(tmp_path, change, words):
    with pytest.raises(deapsched.InputError) as error:
        load_sheets(tmp_path, SHEETS | change)
    assert words in str(error.value)


def test_a_person_edits_a_plan_and_checks_it(cli, tmp_path):
    shop, path = ROOT / "problems/parallel/crew.xlsx", tmp_path / "plan.xlsx"
    assert cli("solve", shop, "--evaluations", 1, "--output", path)[0] == 0
    book = openpyxl.load_workbook(path)
    assert {"plan", "Press 1", "Press 5", "Senior setter", "Junior setter"} <= set(book.sheetnames)
    last = max(book["plan"].iter_rows(min_row=2), key=lambda row: row[6].value)
    last[5].value, last[6].value = last[5].value + 5, last[6].value + 5
    book.save(path)
    status, output, error = cli("check", shop, path)
    assert status == 0 and "(it was" in output and "does not agree with sheet 'plan'" in error
    last[6].value += 1
    book.save(path)
    status, output, _ = cli("check", shop, path)
    assert status == 1 and f"{last[1].value} on {last[0].value} is given" in output


def test_an_edited_table_may_have_notes_and_an_outdated_bound(cli, tmp_path):
    (tmp_path / "shop.csv").write_text("job,P1\nA,4\n")
    plan = tmp_path / "plan.csv"
    plan.write_text("machine,job,start,end,value,lower_bound,note\nP1,A,0,4,9,7,rush\n")
    assert cli("check", tmp_path / "shop.csv", plan)[0] == 0
    assert cli("plot", tmp_path / "shop.csv", plan, "--output", tmp_path / "a.png")[::2] == (0, "")
    plan.write_text(plan.read_text().replace("P1", "p1"))
    assert "It has 'P1'" in cli("check", tmp_path / "shop.csv", plan)[1]
