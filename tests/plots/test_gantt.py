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
