"""Tables in other shapes and words than the samples have."""

import warnings

import openpyxl
import pytest

import deapsched

DATED = {"jobs": ["A", "B"], "processing": [[6], [4]], "due": [10, 7]}
PRESSES = {"machines": ["Press 1", "Press 2"], "processing": [[4, None], [6, 3]]}
LINE = {"problem": "group_flow", "machines": ["Cut", "Sew"], "processing": [[4, 9], [7, 5]]}


def read(tmp_path, content, **choices):
    """The shop of a CSV text or of sheets by their titles, and its warnings as one text."""
    if isinstance(content, str):
        (path := tmp_path / "shop.csv").write_text(content.replace("/ ", "\n") + "\n")
    else:
        book = openpyxl.Workbook()
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path := tmp_path / "shop.xlsx")
    with warnings.catch_warnings(record=True, action="always") as caught:
        shop = deapsched.load(path, **choices).to_dict()
    return shop, "\n".join(str(warning.message) for warning in caught)


CLEAN = {
    "Auftragsnr.;Kunde;Bearbeitungszeit;Liefertermin/ A;X;6;10/ B;Y;4;7": DATED,
    "N° OF;Durée (h);Délai (h);Remarques/ A;6;10;vite/ B;4;7;": DATED,
    "Cliente,Pedido,Tiempo de proceso,Fecha de entrega/ X,A,6,10/ X,B,4,7": DATED,
    "Заказ;Время обработки;Срок/ A;6;10/ B;4;7": DATED,
    "JOB_ID,PROC_TIME,DUE_DATE,ORDER_DATE/ A,6,10,2026-01-05/ B,4,7,2026-01-06": DATED,
    "JOBID,PROCESSINGTIME,DUEDATE/ A,6,10/ B,4,7": DATED,
    "ordernumber,proctime,deliverydate/ A,6,10/ B,4,7": DATED,
    "Saw,Lathe,Order/ 4,,A/ 6,3,B": PRESSES | {"machines": ["Saw", "Lathe"]},
    "job,stage,time/ ,,-/ Shirt,Cut,4/ SHIRT,Sew,9/ Coat,Cut,7/ coat,Sew,5": LINE,
    "j,p,d/ A,6,10/ B,4,7": DATED,
    "Job,A,B/ Processing time,6,4/ Due date,10,7": DATED,
    "job time due/ A 6 10/ B 4 7": DATED,
    "job,time,due/ ,h,min/ A,6,600/ B,4,420": DATED,
    "job,time,due/ A,6 h,600 min/ B,3h 60min,7 h": DATED,
    "job,Qty,Hours,Due/ A,500,6,10/ B,20,4,7": DATED,
    "job,time,due/ A,6,10/ job,time,due/ B,4,7": DATED,
    "time,due/ 6,10/ 4,7": DATED | {"jobs": ["J1", "J2"]},
    "job,Press 1,Press 2,Weight (kg),Total/ A,4,x,90,4/ B,6,3,80,9": PRESSES,
    "job,Time,,Customer/ ,Press 1,Press 2,/ A,4,,X/ B,6,3,Y": PRESSES,
    "Machine \\ Job,A,B/ Press 1,4,6/ Press 2,,3": PRESSES,
    ",J1,J2,Notes/ Press 1,4,6,old/ Press 2,-,3,new": PRESSES,
    "Order,Quantity,Press 1 (pcs/h),Press 2 (pcs/h)/ A,400,100,/ B,600,100,200": {
        "processing": PRESSES["processing"]
    },
    "job,time,Eligible machines/ A,4,Press 1/ B,3,Press 1; Press 2": {
        "processing": [[4, None], [3, 3]]
    },
    "job,A,B,C,D/ x,1,2,3,/ y,4,5,6,7": {"machines": ["A", "B", "C", "D"]},
    "job,Tool grinder,Batch oven,Press/ x,1,2,/ y,4,5,6": {
        "machines": ["Tool grinder", "Batch oven", "Press"]
    },
    "job,operation,time/ A,Cut,4/ ,Sew,9/ B,Cut,7/ ,Sew,5": LINE,
    "Order,Op no,Work centre,Minutes/ A,20,Sew,9/ A,10,Cut,4/ B,10,Cut,7/ B,20,Sew,5": LINE,
    "Stage,A,B/ Cut,4,7/ Sew,9,5": LINE,
    "job,Op 10,Op 20/ A,4,9/ B,7,5": LINE | {"machines": ["Op 10", "Op 20"]},
    "job,stage,time,due/ A,Cut,4,9/ A,Pack,1,/ B,Cut,7,8/ B,Sew,5,8/ B,Pack,2,8": {
        "problem": "hybrid_flow",
        "stages": ["Cut", "Sew", "Pack"],
        "processing": [[4, 0, 1], [7, 5, 2]],
        "due": [9, 8],
    },
    "job,stage,machine,time/ A,Mix,X,1/ A,Bake,Y,2/ A,Bake,Z,3/ B,Mix,X,4/ B,Bake,Z,5": {
        "stage": ["Mix", "Bake", "Bake"],
        "processing": [[1, 2, 3], [4, None, 5]],
    },
    "job,S1_M1,S1_M2,S2_M1,r/ A,1,2,3,0/ B,4,5,6,2": {
        "stage": ["S1", "S1", "S2"],
        "release": [0, 2],
    },
    "job,Time,Press 1,Press 2/ A,4,Y,N/ B,3,1,x": {"processing": [[4, None], [3, 3]]},
    "All times in hours/ job,M1,due (min)/ A,6,600/ B,4,420": DATED,
    "Process,Burst time,Date required/ A,6,10/ B,4,7": DATED,
    "job,time,setup time/ A,6,1/ B,4,2": {"first_setup": [[1, 2]], "setup": [[[0, 2], [1, 0]]]},
}


@pytest.mark.parametrize("content", CLEAN)
def test_clean_tables_are_read_without_a_warning(tmp_path, content):
    shop, doubts = read(tmp_path, content)
    assert ({field: shop.get(field) for field in CLEAN[content]}, doubts) == (CLEAN[content], "")


@pytest.mark.parametrize(
    "header",
    [
        "job,Saw (min),Drill (min),Weld (min)",
        "job,Press,Oven (min),Line (day)",
        "job,Tim,Tom,Anna",
        "job,First,Second,Third",
        "job,Cutting,Processing,Packing",
        "Operation,Room 1,Room 2,Room 3",
        "job,OT1,OT2,OT3",
        "job,Design,Code,Test",
        "Lote,Preparación,Cocción,Envasado",
        "job,Lathe 1,Lathe 2,Mill",
        "job,Op 1,Op 2,Op 3",
    ],
)
def test_names_that_look_like_words_of_the_vocabulary_stay_names(tmp_path, header):
    shop, _ = read(
        tmp_path, f"{header}/ Step,4,5,2/ Media,3,6,1/ High capacity tank,2,,3/ Dim sum,1,3,2"
    )
    assert (shop["problem"], len(shop["jobs"]), len(shop["machines"])) == ("parallel", 4, 3)


@pytest.mark.parametrize(
    ("content", "words", "size"),
    [
        ("job,A,B/ w,1,2/ x,1,2/ y,2,3/ All,4,7", "cell A5: this totals row", (3, 2)),
        ("job,A/ Lid,4/ Total hours,4", "cell A3: this totals row", (1, 1)),
        ("job,A/ Lid,4/ Colgate Total,3", "'Colgate Total' looks like a total row", (2, 1)),
        ("job,A,Qty./ Lid,1,500", "If they are for one piece, give --column Qty.=quantity", (1, 1)),
        ("job,A,Priority/ Lid,1,5", "1 could be the highest or the lowest", (1, 1)),
        ("job,Mono,Colour/ Lid,4,5/ Cap,6,7", "'Colour' was read as a machine", (2, 2)),
        ("job,M1,M2,Pallets/ Lid,40,50,2/ Cap,60,70,5", "'Pallets' was read as a machine", (2, 3)),
        ("job,A,Router/ Lid,4,03.05.2026", "as 3.5 becomes 3 May", (1, 1)),
        ("job,Qty,Cycle time (s),Cavities/ A,9,4,2", "a cycle was taken to make one piece", (1, 1)),
        ("job,time,machine/ A,4,TBD/ B,3,M2", "cell C2: no machine is named", (2, 1)),
        ("job,Hours,Pallets/ Lid,4,2", "'Pallets' is no machine", (1, 1)),
        ("job,A,B/ Lid,4,999/ Cap,5,6", "cell C2: 999 was read as the time", (2, 2)),
        ("job,A,due/ Lid,4,46010/ Cap,5,46011", "a spreadsheet's count of days", (2, 1)),
        ("job,A,due/ Lid,40,8/ Cap,50,16", "shorter than the shortest job", (2, 1)),
        ("job,A (h),due (days)/ Lid,4,1", "a day was counted as 24 hours", (1, 1)),
        ("Output in pcs/h/ job,A/ Lid,400", "this speaks of a rate", (1, 1)),
        ("job,stage,time/ Shrit,X,4/ Shirt,Y,9/ B,X,1/ B,Y,2", "read as two jobs", (3, 2)),
        ("Machine,J1,J2/ Saw,1,2/ Ask Ann", "'Ask Ann' was read as a machine", (2, 2)),
        ("job,saw,mins/ A,Saw 1,4/ B,Saw1,5", "differ only by a space", (2, 2)),
        ("job,machine,time/ A,X,1/ A,Y,2/ B,X,3/ B,Y,4", "give --problem parallel", (2, 2)),
    ],
)
def test_doubts_name_the_place_and_leave_a_shop(tmp_path, content, words, size):
    shop, doubts = read(tmp_path, content)
    assert words in doubts and (len(shop["jobs"]), len(shop["machines"])) == size


@pytest.mark.parametrize(
    ("content", "choices", "words"),
    [
        ("job,A/ Lid,4/ Capacity,40", {}, "cell A3: 'Capacity' looks like a capacity row"),
        ("job,A,B/ stage,Mix,Bake/ Lid,4,5", {}, "Stages go on a sheet called machines"),
        ("job,time,Needs/ A,4,/ B,3,A", {}, "It makes jobs wait for one another"),
        ("job,Op1 machine,Op1 time/ A,Saw,4", {}, "Give a row for each operation"),
        ("job,Qty (kg),M1 (t/h)/ A,1000,4", {}, "differ in their unit of mass"),
        ("J1,J2,J3/ 3,4,5/ 6,1,2", {}, "the rows have no names"),
        ("Machine,J1,J2/ ,3,4/ ,6,1", {}, "the rows have no names"),
        (
            {"Orders": [["job", "A"], ["Lid", 4]], "Setups": [["from", "Red"], ["Red", 0]]},
            {},
            "Give the jobs a column family",
        ),
        ("job,A,Downtime/ Lid,4,2", {}, "on a sheet called downtime"),
        ("job,stage,time/ A,X,1/ A,Y,2/ B,Y,3/ B,X,4", {}, "That is a job shop"),
        ("job,machine,time/ A,X,1/ A,Y,2/ B,Y,3", {}, "give --problem parallel; if it passes"),
        ("from,to,time/ Red,Blue,1/ Blue,Red,2", {}, "a table of setups, not of jobs"),
        ("job,A,B/ Lid,4,", {"problem": "group_flow"}, "--problem hybrid_flow"),
        ("job,time,after/ A,1,/ B,2,A", {"problem": "splitting"}, "for hybrid_flow or parallel"),
        ("job,A/ Lid,4", {"columns": {"B": "due"}}, "unknown heading 'B'"),
        ("job,A/ Lid,4", {"columns": {"A": "machne"}}, "Did you mean 'machine'"),
        ("job,A/ Lid,4", {"problem": "flow"}, "unknown problem 'flow'"),
        ("job,A/ Lid,4", {"instance": 2}, "holds one shop"),
    ],
)
def test_refusals_point_the_right_way(tmp_path, content, choices, words):
    with pytest.raises(deapsched.InputError) as error:
        read(tmp_path, content, **choices)
    assert words in str(error.value) and "Remove it" not in str(error.value)


def test_the_user_settles_kind_and_roles(tmp_path):
    content = "Ref,Mixer,Oven 1,Oven 2,Limit,n/ 7,1,2,,9,2/ 8,3,,,8,1"
    roles = {"ref": "job", "Limit": "due", "n": "quantity"}
    shop, _ = read(tmp_path, content, problem="hybrid_flow", columns=roles)
    assert (shop["stage"], shop["due"]) == (["Mixer", "Oven", "Oven"], [9, 8])
    assert shop["processing"] == [[2, 4, None], [3, 0, 0]]
    shop, _ = read(tmp_path, "job,machine,time/ A,X,1/ A,Y,2/ B,Y,3", problem="splitting")
    assert shop["processing"] == [[1, 2], [None, 3]]


def test_all_problems_come_in_one_run(tmp_path):
    content = "job,A,B,due,successor/ w,1,2,1.2.2026,/ x,one,2,2.2.2026,w/ y,3,-4,3.2.2026,/ z,,,,"
    with pytest.raises(deapsched.InputError, match="has 5 problems") as error:
        read(tmp_path, content)
    assert all(
        f"- {place}" in str(error.value)
        for place in ("cell E1", "cell B3", "cell C4", "row 5", "cell D2")
    )
    with pytest.raises(deapsched.InputError, match="more than 10 problems"):
        read(tmp_path, "job,A/ ok,1" + "".join(f"/ j{i},-{i + 1}" for i in range(30)))
    with pytest.raises(deapsched.InputError, match="has 3 problems"):
        deapsched.ParallelShop([[-1], ["x"]], due=[1])


ORDERS = [["Order", "Colour", "Hours"], ["A", "White", 2], ["B", "Black", 3]]


@pytest.mark.parametrize(
    "changeovers",
    [
        [["Von / Nach", "White", "Black"], ["White", "x", 1], ["Black", 5, "-"]],
        [["To \\ From", "Black", "White"], ["White", 5, None], ["Black", None, 1]],
        [["to", "from", "minutes"], ["Black", "White", 60], ["White", "Black", 300]],
        [["Previous", "Next", "Time"], ["(any)", "(any)", 1], ["Black", "White", 5]],
        [["Changeovers in minutes"], [None, "White", "Black"], ["White", 0, 60], ["Black", 300, 0]],
    ],
)
def test_changeovers_in_any_shape_find_their_column(tmp_path, changeovers):
    shop, doubts = read(tmp_path, {"Orders week 3": ORDERS, "Changeovers": changeovers})
    assert (shop["families"], shop["setup"], doubts) == (["White", "Black"], [[[0, 1], [5, 0]]], "")


def test_a_missing_changeover_is_not_taken_for_none(tmp_path):
    sheets = {"Orders": ORDERS, "Setups": [["from", "to", "time"], ["White", "Black", 1]]}
    with pytest.raises(deapsched.InputError, match="from 'Black' to 'White'"):
        read(tmp_path, sheets)


def test_other_sheets_take_other_words(tmp_path):
    shop, doubts = read(
        tmp_path,
        {
            "Sheet1": [["job", "time"], ["A", 2]],
            "Presses": [["Press", "Location"], ["P1", "Hall A"], ["P2", "Hall B"]],
            "Setters": [["Name"], ["Setter 1"]],
        },
    )
    assert (shop["processing"], shop["workers"], doubts) == ([[2, 2]], ["Setter 1"], "")
    assert "sheet 'Pivot' was skipped" in read(tmp_path, {"Orders": ORDERS, "Pivot": [[1]]})[1]
    with pytest.raises(deapsched.InputError, match="'Calendar' holds a calendar"):
        read(tmp_path, {"Orders": ORDERS, "Calendar": [["Mon"]]})


def test_a_hidden_column_is_read_with_a_warning(tmp_path):
    read(tmp_path, {"jobs": [["job", "A", "B"], ["Lid", 1, None]]})
    book = openpyxl.load_workbook(tmp_path / "shop.xlsx")
    book["jobs"].column_dimensions["C"].hidden = True
    book.save(tmp_path / "shop.xlsx")
    with pytest.warns(UserWarning, match="cell C1: 'B' is hidden"):
        assert deapsched.load(tmp_path / "shop.xlsx").machines == ("A", "B")


def test_a_machine_may_be_called_like_a_rate(tmp_path):
    table = "job,Saw,Output/ A,4,3/ B,2,5"
    shop, doubts = read(tmp_path, table, problem="parallel")
    assert shop["processing"] == [[4, 3], [2, 5]] and "--column Output=machine" in doubts
    assert read(tmp_path, table, problem="parallel", columns={"Output": "machine"}) == (shop, "")
