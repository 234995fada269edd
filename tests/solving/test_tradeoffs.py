import random

import pytest

import deapsched
import deapsched.plots
from deapsched.problems._registry import family_of
from tests.support import OBJECTIVES, ROOT, objectives_of, sample
from tests.support.families import NOT_FOR_SAMPLES, REFERENCES, SAMPLES

DATED = ["parallel", "group_flow", "hybrid_flow"]


def true_front(outcomes, names):
    points = {
        tuple(round(outcome[OBJECTIVES.index(name)], 6) for name in names) for outcome in outcomes
    }
    return sorted(
        p for p in points if not any(q != p and all(a <= b for a, b in zip(q, p)) for q in points)
    )


@pytest.mark.parametrize("problem", REFERENCES)
def test_the_front_equals_brute_force(problem):
    reference, sizes = REFERENCES[problem], []
    for seed in range(7):
        shop = reference.tiny_shop(seed)
        names = random.Random(seed).sample(
            objectives_of(shop), 2 + (seed % 4 == 0 and problem in DATED)
        )
        if problem == "splitting":
            names = ["makespan", "total_setup_time"]
        front = deapsched.pareto(shop, names, evaluations=120_000, seed=1)
        found = sorted(tuple(round(v, 6) for v in point.values.values()) for point in front)
        assert found == true_front(reference.outcomes(shop), names), (seed, names)
        assert all(deapsched.check(shop, point.plan) == [] for point in front)
        sizes.append(len(front))
    assert max(sizes) > 1


@pytest.mark.parametrize("name", ["moulding", "bakery"])
def test_a_plants_front_ends_near_what_solve_finds_with_that_ends_budget(name):
    shop, names = deapsched.generate(name, jobs=40), ["total_tardiness", "total_setup_time"]
    front = deapsched.pareto(shop, names, evaluations=100_000, seed=1)
    alone = deapsched.solve(shop, objective=names[0], evaluations=25_000, seed=1)
    assert front[0].plan.value <= 1.3 * alone.value and front[0].plan.evaluations <= 100_000
    assert len(front) > 1 and all(point.plan.values == point.values for point in front)


def test_a_front_is_repeatable_and_needs_two_objectives():
    shop, names = sample("parallel/crew"), ("makespan", "total_setup_time")
    first, second = (deapsched.pareto(shop, names, evaluations=5000, seed=2) for _ in range(2))
    assert first == second and first[0].plan.evaluations <= 5000
    with pytest.raises(deapsched.InputError, match="two or more"):
        deapsched.pareto(shop, ["makespan"])


def test_the_pareto_command(cli, tmp_path):
    shop = ROOT / "problems/parallel/crew.json"
    objectives = "--objective", "makespan,total_completion_time"
    status, output, _ = cli(
        "pareto",
        shop,
        *objectives,
        "--evaluations",
        9000,
        "--output",
        tmp_path / "front",
        "--plot",
        tmp_path / "f.png",
    )
    assert status == 0 and "total_completion_time" in output and (tmp_path / "f.png").exists()
    assert cli("check", shop, tmp_path / "front/plan-1.json")[0] == 0
    assert "plan-1.json" in (tmp_path / "front/front.csv").read_text()


@pytest.mark.parametrize("problem", DATED)
def test_edd_and_the_list_of_late_jobs(cli, tmp_path, problem):
    fields = {"stages": ["S"], "stage": ["S"]} if problem == "hybrid_flow" else {}
    shop = deapsched.from_dict(
        {
            "problem": problem,
            "jobs": list("ABC"),
            "machines": ["M"],
            "processing": [[2], [3], [4]],
            "due": [None, 6, 4],
            **fields,
        }
    )
    plan = deapsched.solve(shop, algorithm="edd", objective="max_lateness")
    assert ([task.job for task in plan.tasks], plan.value) == (list("CBA"), 1)
    shop.save(tmp_path / "shop.json")
    assert "1: B by 1" in cli("solve", tmp_path / "shop.json", "--algorithm=edd")[1]
    assert "late" in [
        text.get_text() for text in deapsched.plots.gantt(shop, plan).get_legend().get_texts()
    ]
    with pytest.raises(deapsched.InputError, match="edd needs due dates"):
        deapsched.solve(shop.replace(due=None), algorithm="edd")


@pytest.mark.parametrize("name", SAMPLES.values())
def test_a_warm_start_is_never_lost(name):
    shop = sample(name)
    good = deapsched.solve(shop, evaluations=30_000, seed=1)
    toolbox = deapsched.make_toolbox(shop)
    assert toolbox.evaluate(toolbox.encode(good))[0] <= good.value + 1e-6
    for algorithm in family_of(shop).algorithms.keys() - NOT_FOR_SAMPLES:
        assert (
            deapsched.solve(shop, algorithm=algorithm, start=good, evaluations=120).value
            <= good.value
        )


@pytest.mark.parametrize("name", SAMPLES.values())
def test_a_plan_is_carried_over_when_jobs_come_and_go(name):
    shop = sample(name)
    good = deapsched.solve(shop, evaluations=30_000, seed=1)
    changed = shop.replace(jobs=["New", *shop.jobs[1:]])
    for encoding in deapsched.problems._registry.family_of(shop).encodings:
        toolbox = deapsched.make_toolbox(changed, encoding=encoding)
        assert toolbox.evaluate(toolbox.encode(good))[0] >= good.lower_bound
    carried = deapsched.solve(changed, start=good, evaluations=1)

    def queues(plan):
        return [(t.machine, t.job) for t in plan.tasks if t.job in shop.jobs[1:]]

    assert len(set(queues(carried)) & set(queues(good))) >= 0.9 * len(queues(good))
    assert "New" in {task.job for task in carried.tasks}


def test_a_start_from_another_shop_is_refused(cli, tmp_path):
    deapsched.solve(sample("group_flow/line"), evaluations=1).save(tmp_path / "plan.json")
    status, _, error = cli(
        "solve", ROOT / "problems/parallel/crew.json", "--start", tmp_path / "plan.json"
    )
    assert status == 2 and "plan.json" in error and "group_flow" in error
