from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.figure import Figure

import deapsched
from deapsched import plots
from tests.support import sample
from tests.support.families import SAMPLES


def test_rows_bars_and_legend_on_the_callers_axes():
    shop = sample("parallel/crew-4x3x2")
    ax = Figure().add_subplot()
    plan = deapsched.make_toolbox(shop, encoding="order").decode([3, 0, 1, 2])
    assert plots.gantt(shop, plan, ax=ax) is ax
    assert [label.get_text() for label in ax.get_yticklabels()] == ["M1", "M2", "M3", "W1", "W2"]
    setups, runs = (
        [tuple(p.get_extents().intervalx) for p in c.get_paths()] for c in ax.collections
    )
    assert sorted(runs) == [(2, 3), (3, 5), (7, 11), (8, 10)]
    assert sorted(setups) == sorted([(0, 2), (0, 3), (3, 7), (3, 8)] * 2)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["processing", "setup"]


@pytest.mark.parametrize("name", SAMPLES.values())
def test_every_family_as_pdf(tmp_path, name):
    shop = sample(name)
    plots.save(plots.gantt(shop, deapsched.solve(shop, evaluations=10)), tmp_path / "chart.pdf")
    assert (tmp_path / "chart.pdf").read_bytes().startswith(b"%PDF")


def test_names_stay_text(tmp_path):
    names = {
        "name": "$a_b$",
        "jobs": ["$5 lid $\\x", "<b>"],
        "machines": ["$M$\x01"],
        "family": ["_x", "$y$"],
    }
    shop = deapsched.ParallelShop([[1], [1]], **names)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plots.save(plots.gantt(shop, deapsched.solve(shop)), tmp_path / "chart.svg")
    texts = set(ElementTree.parse(tmp_path / "chart.svg").getroot().itertext())
    assert {"$5 lid $\\x", "<b>", "$M$ ", "_x", "$y$", "$a_b$: makespan 2"} <= texts


def test_closed_time_pauses_fixed_work_and_now_are_drawn():
    from deapsched._reports.layout import Layout

    fixed = [{"job": "J1", "machine": "M1", "start": 0, "end": 2}]
    shop = deapsched.ParallelShop([[2], [4]], period=10, shifts=[[[0, 5]]], now=2, fixed=fixed)
    plan = deapsched.solve(shop, evaluations=10)
    layout = Layout(shop, plan)
    assert {(b.kind, b.start, b.end, b.fixed) for b in layout.bars + layout.closed_bars(0, 11)} == {
        ("closed", 5, 10, False),
        ("run", 0, 2, True),
        ("run", 2, 5, False),
        ("pause", 5, 10, False),
        ("run", 10, 11, False),
    }
    ax = deapsched.plots.gantt(shop, plan)
    assert [list(line.get_xdata()) for line in ax.lines] == [[2, 2]]
    assert {"closed", "pause", "fixed", "now"} <= {t.get_text() for t in ax.get_legend().texts}


DATED = deapsched.ParallelShop(
    [[24], [24], [0]],
    family=["Red", "Blue", "Nil"],
    due=[30, 40, None],
    start_date="2027-03-01T06:00",
)


@pytest.fixture
def in_order():
    return deapsched.make_toolbox(DATED, encoding="order").decode([0, 1, 2])


def legend(ax):
    return {t.get_text(): h for t, h in zip(ax.get_legend().texts, ax.get_legend().legend_handles)}


def test_a_window_has_dates_due_marks_and_a_legend_of_what_it_shows(in_order):
    ax = plots.gantt(DATED, in_order, start="2027-03-02 08:00", end="2027-03-02")
    assert ax.get_xlim() == (26, 42) and list(legend(ax)) == ["Blue", "late", "due", "due (missed)"]
    assert [list(line.get_xdata()) for line in ax.lines] == [[30], [40]]
    assert ax.get_xticklabels()[0].get_text() == "08:00\nTue 02 Mar"


def test_a_family_keeps_its_colour_and_a_run_of_no_length_is_not_drawn(in_order):
    other = deapsched.ParallelShop([[1], [1]], family=["Green", "Blue"])
    charts = plots.gantt(DATED, in_order), plots.gantt(other, deapsched.solve(other))
    assert len({legend(ax)["Blue"].get_markerfacecolor() for ax in charts}) == 1
    assert "Nil" not in legend(charts[0]) and len(charts[0].collections[0].get_paths()) == 2


def test_pages(cli, tmp_path, in_order):
    DATED.save(shop := tmp_path / "shop.json"), in_order.save(plan := tmp_path / "plan.json")
    assert cli("plot", shop, plan, "--page", "day", "--output", tmp_path / "a.pdf")[0] == 0
    assert b"/Count 2" in (tmp_path / "a.pdf").read_bytes()
    paths = plots.gantt_pages(DATED, in_order, tmp_path / "a.svg", page=20, start=10)
    assert [path.name for path in paths] == ["a-1.svg", "a-2.svg"]
    assert (
        "--page: 'soon' is no time"
        in cli("plot", shop, plan, "--page=soon", "--output", tmp_path / "a.pdf")[2]
    )


def test_each_stretch_of_a_run_is_named_and_an_operator_has_the_machines_shifts():
    from deapsched._reports.layout import Layout

    shop = deapsched.SplittingShop([[7]], period=10, shifts=[[[0, 5]]], operator=["Al"])
    layout = Layout(shop, deapsched.solve(shop, evaluations=10))
    row = dict(layout.rows)
    assert [bar.label for bar in layout.bars if bar.kind == "run"] == ["M1", "M1", "J1", "J1"]
    closed = {(row[bar.middle], bar.start) for bar in layout.closed_bars(0, 12)}
    assert closed == {("M1", 5), ("Al", 5)}


def day_shifts(**rules):
    shop = deapsched.ParallelShop([[5], [7]], period=24, shifts=[[[6, 14]]], **rules)
    return shop, deapsched.solve(shop, evaluations=10)


def shaded(ax):
    return [tuple(path.get_extents().intervalx) for path in ax.collections[0].get_paths()]


def test_closed_time_is_shaded_beyond_the_last_task():
    assert shaded(plots.gantt(*day_shifts(), end=72))[-2:] == [(38, 54), (62, 72)]


@pytest.mark.parametrize("day", [60, 20_000])
def test_a_plan_long_after_time_0_fills_its_chart_and_its_pages(tmp_path, day):
    now = 24 * day + 8
    shop, plan = day_shifts(now=now)
    ax = plots.gantt(shop, plan)
    assert ax.get_xlim() == pytest.approx((now, now + 28), abs=0.5)
    assert shaded(ax) == [(now + 6, now + 22)]
    assert "pause" in [text.get_text() for text in ax.get_legend().texts]
    assert len(plots.gantt_pages(shop, plan, tmp_path / "page.svg", page=24)) == 2


def test_a_page_of_no_length_is_refused(tmp_path):
    with pytest.raises(deapsched.InputError, match="a page of 0 holds no time"):
        plots.gantt_pages(*day_shifts(), tmp_path / "pages.pdf", page=0)


def test_fixed_work_that_ends_in_overtime_still_pauses_at_night():
    from deapsched._reports.layout import Layout

    layout = Layout(*day_shifts(fixed=[{"job": "J1", "machine": "M1", "start": 12, "end": 39}]))
    assert [(bar.start, bar.end) for bar in layout.bars if bar.fixed] == [(12, 14), (30, 39)]


def test_an_operator_is_shaded_while_all_of_the_machines_are_closed():
    from deapsched._reports.layout import Layout

    rules = {"period": 10, "shifts": [[[0, 5]], [[3, 8]]], "operator": ["Al", "Al"]}
    shop = deapsched.SplittingShop([[2, 2]], **rules)
    layout = Layout(shop, deapsched.solve(shop, evaluations=10))
    own = (bar for bar in layout.closed_bars(0, 10) if dict(layout.rows)[bar.middle] == "Al")
    assert [(bar.start, bar.end) for bar in own] == [(8, 10)]


def test_labels_stay_dark_in_a_dark_style():
    with matplotlib.rc_context({"text.color": "white"}):
        assert {text.get_color() for text in plots.gantt(*day_shifts()).texts} == {"black"}


def test_a_page_that_ends_before_the_first_task_stays_within_its_window(tmp_path, monkeypatch):
    from deapsched.plots import _gantt

    shop, windows = deapsched.ParallelShop([[60]], now=1000, release=[1050]), []
    monkeypatch.setattr(
        _gantt, "save_pages", lambda pages, *_: windows.extend(ax.get_xlim() for ax in pages)
    )
    plots.gantt_pages(shop, deapsched.solve(shop), tmp_path / "pages.pdf", page=24, end=1024)
    assert windows == [(984, 1008), (1008, 1032)]
