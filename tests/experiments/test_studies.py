import runpy
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import deapsched
from deapsched import experiments
from deapsched.experiments import _running
from deapsched.experiments._study import read_study
from tests.support import DATA, ROOT
from tests.support import processes as proc

STUDY = """
seeds = 2
evaluations = 150

[[instances]]
generator = "crew"
parameters = { jobs = [12, 14], machines = 3, workers = 2 }

[[instances]]
files = "*.json"

[[algorithms]]
name = "pga"
parameters = { population_size = [4, 10], mutpb = 0.5 }

[[algorithms]]
name = "lpt"
seeds = 1
"""


@pytest.fixture
def study(tmp_path):
    shutil.copy(ROOT / "problems/parallel/crew.json", tmp_path / "=crew.json")
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def timeless(rows):
    return [row | {"seconds": 0} for row in rows]


def test_a_tidy_table_a_report_and_charts(cli, study, tmp_path):
    status, output, _ = cli("experiment", study, "--output", tmp_path / "out")
    assert status == 0 and "pga population_size=4" in output
    table = pd.read_csv(tmp_path / "out/results.csv")
    assert (
        len(table) == 15
        and table["value"].dtype == float
        and "'=crew.json" in set(table["instance"])
    )
    row = table.iloc[3]
    shop = deapsched.generate("crew", jobs=12, machines=3, workers=2)
    settings = {"population_size": 10, "mutpb": 0.5}
    assert (
        row["value"]
        == deapsched.solve(
            shop, algorithm="pga", parameters=settings, evaluations=150, seed=2
        ).value
    )
    assert {"report.md", "anova.csv", "factors.csv", "intervals.png"} <= {
        path.name for path in (tmp_path / "out").iterdir()
    }
    assert "The values are those of makespan." in (tmp_path / "out/report.md").read_text()
    assert cli("plot", "means", tmp_path / "out", "--output", tmp_path / "means.svg")[0] == 0
    assert cli("plot", "workforce", tmp_path / "out")[0] == 2


def test_two_processes_give_the_same_table(study, tmp_path):
    one, two = (experiments.run_study(study, tmp_path / str(n), processes=n) for n in (1, 2))
    assert timeless(one) == timeless(two)


def test_after_kill_9_only_the_missing_runs_are_done(study, tmp_path):
    study.write_text(STUDY.replace("seeds = 2", "seeds = 12"))
    file = tmp_path / "out/results.csv"
    with subprocess.Popen(
        [sys.executable, "-m", "deapsched", "experiment", study, "--output", file.parent]
    ) as process:
        proc.eventually(lambda: file.exists() and file.read_bytes().count(b"\n") > 5)
        with pytest.raises(deapsched.InputError, match="another run is writing"):
            experiments.run_study(study, file.parent)
        process.kill()
    file.write_bytes(file.read_bytes()[:-9])
    kept, steps = experiments.load_results(file), []
    rows = experiments.run_study(
        study, file.parent, progress=lambda done, total: steps.append(done)
    )
    assert rows[: len(kept)] == kept and steps == list(range(len(kept) + 1, 76))


def test_a_study_may_grow_but_not_change(study, tmp_path):
    first = experiments.run_study(study, tmp_path / "out")
    study.write_text(STUDY + '[[algorithms]]\nname = "ga"\nparameters.elites = 1\n')
    grown = experiments.run_study(study, tmp_path / "out")
    assert [row["seconds"] for row in grown if row["algorithm"] != "ga"] == [
        row["seconds"] for row in first
    ]
    kept = (tmp_path / "out/results.csv").read_bytes()
    deapsched.load(tmp_path / "=crew.json").replace(horizon=999).save(tmp_path / "=crew.json")
    with pytest.raises(deapsched.InputError, match="choose a new output folder"):
        experiments.run_study(study, tmp_path / "out")
    assert (tmp_path / "out/results.csv").read_bytes() == kept


def test_a_failed_run_is_recorded_and_repeated(cli, study, tmp_path, monkeypatch):
    def flaky(shop, **settings):
        if settings["algorithm"] == "lpt":
            raise MemoryError("no\nroom")
        return deapsched.solve(shop, **settings)

    with monkeypatch.context() as patch:
        patch.setattr(_running, "solve", flaky)
        status, _, error = cli("experiment", study, "--output", tmp_path / "out")
    assert status == 1 and "MemoryError: no room" in error and "3 of 15 runs failed" in error
    assert all(row["value"] for row in experiments.run_study(study, tmp_path / "out"))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("seeds = 2", "sedes = 2", "Did you mean 'seeds'"),
        ("seeds = 2", "seeds = [", "not valid TOML"),
        ('"lpt"', '"gai"', "unknown parallel algorithm 'gai'"),
        ("mutpb = 0.5", "mutpb = 5", "mutpb is 5"),
        ("*.json", "*.txt", "instances, entry 2: no file matches"),
        ("[12, 14]", "[12, 12]", "2 times"),
        ("evaluations = 150", "evaluations = 'many'", "evaluations is 'many'"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(cli, study, tmp_path, old, new, words):
    study.write_text(STUDY.replace(old, new))
    status, _, error = cli("experiment", study, "--output", tmp_path / "out")
    assert (
        status == 2 and words in error and "study.toml" in error and not (tmp_path / "out").exists()
    )


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("studies/*/*.toml")), ids=lambda p: f"{p.parent.name}/{p.stem}"
)
def test_the_papers_studies_are_valid_and_come_in_both_sizes(path):
    assert read_study(path).trials()
    assert all((ROOT / "studies" / size / path.name).exists() for size in ("full", "quick"))


def test_stored_results_of_format_1_still_open_and_resume(tmp_path):
    shutil.copy(DATA / "format-1/results.csv", tmp_path)
    stored = experiments.load_results(tmp_path)
    assert len(stored) == 6 and stored[0]["instance.jobs"] == 12
    assert (
        experiments.run_study(DATA / "format-1/study.toml", tmp_path, progress=pytest.fail)
        == stored
    )


def test_workforce_on_ones_own_shop_and_the_plot_scripts(cli, tmp_path, monkeypatch):
    shop = ROOT / "problems/group_flow/line.json"
    assert cli("workforce", shop, "--evaluations", 3000, "--teams", 1, "--output", tmp_path)[0] == 0
    ability = pd.read_csv(tmp_path / "ability.csv")
    assert (
        list(ability["ability"]) == [12.5 * step for step in range(9)]
        and ability["change"].iloc[-1] < -10
    )
    skills = pd.read_csv(tmp_path / "skills.csv").set_index("skill")["change"]
    assert 0 == skills["high"] < skills["average"] < skills["low"]
    for script, arguments in {
        "workforce": [tmp_path],
        "means": [DATA / "format-1/results.csv"],
        "gantt": [shop, "neh", "gai"],
        "convergence": [shop, "neh", "gai"],
    }.items():
        image = tmp_path / f"{script}.png"
        monkeypatch.setattr(
            sys, "argv", list(map(str, [script, arguments[0], image, *arguments[1:]]))
        )
        runpy.run_path(str(ROOT / f"scripts/plot_{script}.py"))
        assert image.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("due, average", [([5, 10], 3), ([50, 100], 0)])
def test_workforce_where_the_best_workers_leave_nothing_late(cli, tmp_path, due, average):
    setups = {"first_setup": [[2, 2]], "setup": [[[0, 2], [2, 0]]], "workers": ["W"]}
    shop = deapsched.ParallelShop([[4], [4]], due=due, objective="total_tardiness", **setups)
    shop.save(file := tmp_path / "shop.json")
    assert cli("workforce", file, "--evaluations", 50, "--teams", 1, "--output", tmp_path)[0] == 0
    skills = pd.read_csv(tmp_path / "skills.csv").set_index("skill")
    assert skills["value"][["high", "average"]].tolist() == [0, average]
    assert skills["change"].isna().all() and len(pd.read_csv(tmp_path / "decisions.csv")) == 36
    assert cli("plot", "workforce", tmp_path, "--output", tmp_path / "chart.png")[0] == 0
