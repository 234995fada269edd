"""A search and its surroundings leave each other alone; and it reports what it spent."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import deapsched
from deapsched.algorithms import Run, eaMemetic
from deapsched.problems import Encoding
from tests.support import sample

CASES = [
    ("parallel/crew", "memetic"),
    ("parallel/crew", "ga"),
    ("hybrid_flow/wafers", "aie"),
    ("hybrid_flow/wafers", "gak"),
    ("group_flow/line", "gai"),
]


def solved(case, **options):
    return deapsched.solve(sample(case[0]), algorithm=case[1], evaluations=1500, seed=3, **options)


def test_threads_change_neither_each_others_plans_nor_the_callers_state():
    alone, state = list(map(solved, CASES)), random.getstate()
    with ThreadPoolExecutor(5) as threads:
        assert list(threads.map(solved, CASES * 2)) == alone * 2
    assert random.getstate() == state


def test_a_callback_draws_the_callers_numbers():
    drawn, shuffle = [], deapsched.operators.mutSwap
    plan = solved(CASES[1], progress=lambda _: drawn.append((random.random(), shuffle([0, 1, 2]))))
    random.seed(0)
    assert drawn == [(random.random(), shuffle([0, 1, 2])) for _ in drawn]
    assert plan == solved(CASES[1]) and len(drawn) > 5


@pytest.mark.parametrize("parameters", [{}, {"cxpb": 0, "mutpb": 0}])
def test_a_genetic_algorithm_reports_the_calls_that_it_made(monkeypatch, parameters):
    calls, evaluate = [], Encoding.evaluate
    monkeypatch.setattr(Encoding, "evaluate", lambda *own: calls.append(1) or evaluate(*own))
    plan = solved(("parallel/crew", "pga"), parameters=parameters)
    assert plan.evaluations == len(calls) == 1500


@pytest.mark.parametrize("budget", [2, 30, 777, 20_000])
def test_iterated_greedy_counts_its_insertions_and_keeps_the_budget(budget):
    times = [[random.randint(1, 99) for _ in range(8)] for _ in range(300)]
    toolbox, epochs = deapsched.make_toolbox(deapsched.GroupFlowShop(times)), []
    anneal = toolbox.anneal

    def watched(step):
        walk = anneal(step)
        epochs.append((step[1].evaluations, walk.evaluations))
        return walk

    toolbox.register("anneal", watched)
    eaMemetic([], toolbox, run := Run(evaluations=budget))
    assert sum(spent for _, spent in epochs) < run.evaluations == budget
    assert budget < 100 or any(spent > asked for asked, spent in epochs)
