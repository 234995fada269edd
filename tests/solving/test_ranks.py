"""Ranked objectives, and the ties that memetic breaks unasked."""

import itertools
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deapsched
from deapsched._model.measures import value_of
from tests.support import DATA, OBJECTIVES, ROOT, objectives_of, sample
from tests.support.families import REFERENCES

RANKS = ["total_tardiness", "total_setup_time", "makespan"]
PROVEN = {"a": [8, 13, 15], "b": [20, 5, 17]}


def load(name):
    return deapsched.load(DATA / "ranked" / name)


def values(shop, plan, names=RANKS):
    return [value_of(shop, plan.tasks, name) for name in names]


@pytest.mark.parametrize("name", PROVEN)
@pytest.mark.parametrize("objective", [None, "total_tardiness"])
def test_memetic_reaches_every_proven_rank_asked_or_not(name, objective):
    shop = load(f"parallel-ranked-{name}.json")
    plan = deapsched.solve(shop, objective=objective, evaluations=2_000_000, seed=1)
    assert values(shop, plan) == PROVEN[name]
    assert plan.values == (None if objective else dict(zip(RANKS, PROVEN[name])))


def best_by_rank(problem, shop, ranks):
    outcomes = REFERENCES[problem].outcomes(shop)
    points = [[round(outcome[OBJECTIVES.index(name)], 9) for name in ranks] for outcome in outcomes]
    return min(points, default=None)


@settings(max_examples=25)
@given(st.sampled_from(["parallel", "group_flow", "hybrid_flow"]), st.integers(0, 59), st.data())
def test_memetic_equals_brute_force_rank_by_rank(problem, seed, data):
    shop = REFERENCES[problem].tiny_shop(seed)
    ranks = data.draw(st.permutations(objectives_of(shop)))[:3]
    if best := best_by_rank(problem, shop, ranks):
        plan = deapsched.solve(shop, objective=ranks, evaluations=150_000, seed=1)
        assert list(plan.values.values()) == pytest.approx(best)


@pytest.mark.parametrize("problem", ["parallel", "group_flow", "hybrid_flow"])
def test_mip_solves_the_ranks_in_turn(problem):
    shop = (
        REFERENCES[problem].tiny_shop(6).replace(horizon=10 if problem == "hybrid_flow" else None)
    )
    ranks = ["tardy_jobs", "total_machine_time", "max_lateness"]
    plan = deapsched.solve(shop, objective=ranks, algorithm="mip", parameters={"warm_start": False})
    assert list(plan.values.values()) == pytest.approx(best_by_rank(problem, shop, ranks))


def test_ranks_pass_through_the_command_line_and_every_file(cli, tmp_path):
    shop = load("parallel-ranked-a.json")
    shop.save(tmp_path / "shop.xlsx")
    assert deapsched.load(tmp_path / "shop.xlsx").objective == tuple(RANKS)
    for suffix in ("json", "csv", "xlsx"):
        ranks = ["--objective=makespan", "--objective=tardy_jobs", "--evaluations=500"]
        output = cli("solve", tmp_path / "shop.xlsx", *ranks, "--output", tmp_path / f"a.{suffix}")[
            1
        ]
        plan = deapsched.load_plan(tmp_path / f"a.{suffix}")
        assert list(plan.values) == ["makespan", "tardy_jobs"] and "\ntardy_jobs " in output
    assert (
        "gives its tardy_jobs as 99"
        in deapsched.check(shop, replace(plan, values={"tardy_jobs": 99}))[0]
    )


def test_a_stored_ranked_plan_opens():
    plan = deapsched.load_plan(DATA / "format-1/ranked.plan.json")
    assert list(plan.values.values()) == PROVEN["a"]
    assert deapsched.check(load("parallel-ranked-a.json"), plan) == []


def test_a_paper_algorithm_says_that_it_leaves_the_lower_ranks():
    with pytest.warns(UserWarning, match="pga minimises total_tardiness only"):
        deapsched.solve(load("parallel-ranked-a.json"), algorithm="pga", evaluations=50)


def test_toolboxes_rank_a_shops_objectives_and_trade_off_those_given():
    shop = load("parallel-ranked-a.json")
    own, given = deapsched.make_toolbox(shop), deapsched.make_toolbox(shop, objective=RANKS)
    assert len(own.evaluate(own.individual())) == 3
    assert [box.select.func.__name__ for box in (own, given)] == ["selTournament", "selNSGA2"]


def test_the_shortest_plan_is_on_time_where_it_can_be():
    shop = deapsched.load(ROOT / "problems/parallel/simple.csv")
    assert values(shop, deapsched.solve(shop, evaluations=10**6, seed=1)) == [0, 0, 10]


@pytest.mark.parametrize(("name", "setups"), [("in-hours", 12.75), ("200", 80)])
def test_a_plan_that_is_on_time_has_few_setups_too(name, setups):
    shop = load(f"moulding-{name}.xlsx")
    plan = deapsched.solve(shop, objective="total_tardiness", evaluations=10**8, seed=1)
    assert plan.status == "optimal" and value_of(shop, plan.tasks, "total_setup_time") <= setups


def test_a_setup_runs_just_before_its_job():
    (task,) = deapsched.solve(load("early-setup.xlsx"), evaluations=100).tasks
    assert (task.setup_start, task.setup_end, task.start) == (47, 48, 48)
    line = sample("group_flow/line")
    tasks = deapsched.solve(line, evaluations=500, seed=1).tasks
    assert all(task.setup_end in (None, task.start) for task in tasks)


@pytest.mark.parametrize("seed", range(4))
def test_no_press_waits_while_a_setter_is_free(seed):
    shop = load("moulding-idle-press.xlsx")
    tasks = deapsched.solve(shop, evaluations=3000, seed=seed).tasks
    setups = [task for task in tasks if task.setup_start is not None]
    for before, task in itertools.pairwise([None, *tasks]):
        free = before.end if before and before.machine == task.machine else 0
        length = (task.setup_end or 0) - (task.setup_start or 0)
        if task.start > max(free + length, shop.release[shop.jobs.index(task.job)]) + 1e-9:
            busy = {
                other.worker
                for other in setups
                if other is not task
                and other.setup_start < free + length
                and other.setup_end > free
            }
            assert busy == set(shop.workers)


def test_a_decoded_plan_has_the_value_of_every_rank():
    shop = deapsched.generate("bottling")
    toolbox = deapsched.make_toolbox(shop)
    individual = toolbox.individual()
    values = toolbox.decode(individual).values
    assert values == pytest.approx(dict(zip(shop.objective, toolbox.evaluate(individual))))
