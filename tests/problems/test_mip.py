import math
import os
import signal
import subprocess

import mip
import pytest

import deapsched
from deapsched.problems._exact import runner
from tests.support import objectives_of, optimum, sample
from tests.support.families import REFERENCES


@pytest.mark.parametrize("problem", REFERENCES)
@pytest.mark.parametrize("seeds", [range(6), range(6, 12)], ids=["a", "b"])
def test_the_bare_model_equals_brute_force(problem, seeds):
    reference = REFERENCES[problem]
    for seed in seeds:
        shop = reference.tiny_shop(seed)
        for objective in objectives_of(shop):
            best = optimum(reference.outcomes(shop), objective)
            milp = deapsched.Milp(shop, objective=objective)
            status = milp.model.optimize()
            if best == math.inf:
                assert status.name in ("INFEASIBLE", "INT_INFEASIBLE"), seed
                continue
            assert status == mip.OptimizationStatus.OPTIMAL, (seed, objective)
            assert milp.model.objective_value == pytest.approx(best, abs=1e-4), (seed, objective)
            assert deapsched.check(shop, milp.plan()) == []
            assert milp.plan().value == pytest.approx(best, abs=1e-4), (seed, objective)


@pytest.mark.parametrize("problem", REFERENCES)
@pytest.mark.parametrize(("seed", "warm"), [(6, False), (9, True)])
def test_the_subprocess_proves_the_optimum(problem, seed, warm):
    shop = REFERENCES[problem].tiny_shop(seed)
    best = optimum(REFERENCES[problem].outcomes(shop), "makespan")
    plan = deapsched.solve(shop, algorithm="mip", parameters={"warm_start": warm})
    assert (plan.status, plan.value) == (
        ("optimal", pytest.approx(best)) if best < math.inf else ("infeasible", None)
    )


@pytest.mark.parametrize("evaluations", [1, None])
def test_a_start_is_improved_or_proven(evaluations):
    plan = deapsched.solve(
        sample("parallel/crew-4x3x2"), algorithm="mip", evaluations=evaluations, seed=2
    )
    assert (plan.status, plan.value, plan.lower_bound) == ("optimal", 9, 9)


def test_infeasibility_that_no_bound_shows_is_proven():
    shop = sample("parallel/crew-4x3x2").replace(horizon=8.5)
    assert deapsched.solve(shop, algorithm="mip").status == "infeasible"


def test_a_time_out_keeps_the_plan_and_a_true_bound():
    plan = deapsched.solve(sample("parallel/crew"), algorithm="mip", time_limit=2)
    assert plan.status == "feasible" and 0 < plan.lower_bound <= 283


@pytest.fixture
def children(monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(
        runner.subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1]
    )
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield started
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_ends_cbc_and_keeps_the_plan(children):
    def press(_):
        if len(children) == 1:
            children.append(os.kill(os.getpid(), signal.SIGINT))

    with pytest.raises(deapsched.Interrupted) as interruption:
        deapsched.solve(sample("parallel/crew"), algorithm="mip", time_limit=500, progress=press)
    assert interruption.value.plan.status == "feasible" and children[0].returncode is not None


def test_a_crash_of_cbc_is_reported_and_keeps_the_plan(children):
    with pytest.warns(UserWarning, match="CBC gave no proof"):
        plan = deapsched.solve(
            sample("parallel/crew"),
            algorithm="mip",
            time_limit=500,
            progress=lambda _: children and children[0].kill(),
        )
    assert plan.status == "feasible"


def test_users_can_constrain_and_write_the_model(tmp_path):
    milp = deapsched.Milp(sample("parallel/crew-4x3x2"))
    assert milp.plan().status == "unknown"
    milp.model += milp.model.var_by_name("placed_0_0") == 1
    milp.model += milp.model.var_by_name("setup_start_0") >= 20
    milp.model.write(str(tmp_path / "shop.lp"))
    milp.model.optimize()
    (task,) = [task for task in milp.plan().tasks if task.job == "J1"]
    assert (task.machine, task.setup_start, task.end) == ("M1", 20, 27)
    assert "placed_0_0" in (tmp_path / "shop.lp").read_text()


@pytest.mark.parametrize(("forbidden", "offset"), [(999_999, 0), (0.5, 1.7e9)])
def test_a_badly_scaled_model_proves_nothing(forbidden, offset):
    setup = [
        [0.4, 0.9, 0.2, 0.9],
        [0.7, 0.7, 0.8, 0.6],
        [0.8, 0.4, 0.4, 0.4],
        [0.7, 0.2, forbidden, 0.3],
    ]
    dates = {
        "release": [offset + time for time in (0.3, 0.5, 0.8, 0.1)],
        "due": [None, 1.2, 0.9, 0.4],
    }
    shop = deapsched.GroupFlowShop(
        [[0.5], [0.3], [0.9], [0.8]], setup=[setup], objective="total_tardiness", **dates
    )
    with pytest.warns(UserWarning, match="differ too much in size"):
        plan = deapsched.solve(shop, algorithm="mip", parameters={"warm_start": False})
    assert plan.status in ("feasible", "unknown")
    assert plan.lower_bound <= optimum(REFERENCES["group_flow"].outcomes(shop), "total_tardiness")


def test_runs_of_no_length_keep_the_order_of_the_models_path():
    """Only the order J3, J2, J1 needs no setup, and all three run at time 1."""
    setup = [[0, 5, 5], [0, 0, 5], [5, 0, 0]]
    rules = {"first_setup": [[5, 5, 0]], "now": 1, "horizon": 1, "tool": ["T", "U", "V"]}
    shop = deapsched.ParallelShop([[0]] * 3, setup=[setup], **rules)
    milp = deapsched.Milp(shop, objective="total_setup_time")
    milp.model.optimize()
    assert [task.job for task in milp.plan().tasks] == ["J3", "J2", "J1"]


@pytest.mark.parametrize("rules", [{}, {"tool": ["T"]}])
@pytest.mark.parametrize("objective", ["total_completion_time", "total_setup_time"])
@pytest.mark.parametrize(("horizon", "status"), [(3, "INFEASIBLE"), (4, "OPTIMAL")])
def test_the_model_holds_fixed_work_to_the_horizon(rules, objective, horizon, status):
    fixed = [{"job": "J1", "machine": "M1", "start": 1, "end": 4}]
    shop = deapsched.ParallelShop([[3]], horizon=horizon, fixed=fixed, **rules)
    assert deapsched.Milp(shop, objective=objective).model.optimize().name == status
