"""The quick ways of `evaluate` and `mate` against the general ones."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deapsched
from deapsched import operators as op
from tests.support import OBJECTIVES, sample
from tests.support.families import REFERENCES


@pytest.mark.parametrize(
    ("problem", "encoding"),
    [
        ("parallel", "order"),
        ("parallel", "assignment"),
        ("group_flow", "partitioned"),
        ("hybrid_flow", "routes"),
        ("splitting", "lots"),
    ],
)
@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_evaluate_gives_what_the_builder_does(problem, encoding, seed):
    random.seed(seed)
    shop = REFERENCES[problem].tiny_shop(seed)
    names = [own for own in OBJECTIVES if shop.due is not None or own in shop.objectives[:3]]
    toolbox = deapsched.make_toolbox(shop, encoding=encoding, objective=names)
    own, individual = toolbox._encoding, toolbox.individual()
    for _ in range(12):
        assert toolbox.evaluate(individual) == own.fitness_of(own.timetable(individual))
        toolbox.mutate(individual)


@given(st.integers(0, 10**6), st.integers(1, 80))
def test_compiled_crossovers_do_what_those_on_any_genes_do(seed, size):
    parents = [random.Random(seed + own).sample(range(size), size) for own in range(2)]
    for mate in (op.cxPositionBased, op.cxOnePointOrder, op.cxTwoPointReorder, op.cxSimilarBlock):
        children = []
        for gene in (int, str):
            random.seed(seed)
            children.append(
                [list(map(int, own)) for own in mate(*(list(map(gene, own)) for own in parents))]
            )
        assert children[0] == children[1]


@given(st.integers(0, 10**6), st.integers(1, 60), st.integers(1, 6))
def test_the_compiled_crossover_of_queues_does_what_that_on_any_genes_does(seed, jobs, machines):
    random.seed(seed)
    parents = [
        [random.sample(range(jobs), random.randint(0, jobs)) for _ in range(machines)]
        for _ in range(2)
    ]
    children = []
    for gene in (int, str):
        random.seed(seed)
        pair = op.cxJobBasedOrder(*([list(map(gene, own)) for own in one] for one in parents))
        children.append([[list(map(int, own)) for own in one] for one in pair])
    assert children[0] == children[1]


def test_a_crossed_part_takes_the_other_parents_order_where_it_changes():
    toolbox, changes = deapsched.make_toolbox(sample("group_flow/line")), 0
    for _ in range(50):
        parents = toolbox.population(n=2)
        children = toolbox.mate(*map(toolbox.clone, parents))
        for child, own, other in zip(children, parents, reversed(parents)):
            for new, old, model in zip(child, own, other):
                moved = [gene for gene, before in zip(new, old) if gene != before]
                assert sorted(new) == sorted(old) and moved == [g for g in model if g in moved]
                changes += bool(moved)
    assert changes > 100
