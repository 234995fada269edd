import random
from collections import Counter
from functools import partial
from itertools import chain

import pytest
from hypothesis import given
from hypothesis import strategies as st

from deapsched import Individual
from deapsched import operators as op

PERMUTATION_CROSSOVERS = [
    op.cxPositionBased,
    op.cxOnePointOrder,
    op.cxPositionReorder,
    op.cxTwoPointReorder,
    op.cxSimilarBlock,
]
PERMUTATION_MUTATIONS = [op.mutSwap, op.mutShift, op.mutBlockSwap]
QUEUE_CROSSOVERS = [op.cxJobBasedOrder, op.cxSubsequenceExchange]


@pytest.mark.parametrize(
    ("crossover", "choice", "children"),
    [
        (op.cxPositionBased, {"positions": [1, 4]}, ("fbdaec", "afbced")),
        (op.cxOnePointOrder, {"cut": 2}, ("abfdec", "bfacde")),
        (op.cxPositionReorder, {"positions": [0, 3, 5]}, ("fbcdea", "afdbec")),
        (op.cxTwoPointReorder, {"cuts": (2, 5)}, ("abdecf", "bfadec")),
    ],
)
def test_exact_children(crossover, choice, children):
    result = crossover(list("abcdef"), list("bfdaec"), **choice)
    assert tuple(map("".join, result)) == children


@pytest.mark.parametrize(
    ("mutation", "choice", "child"),
    [
        (op.mutSwap, {"positions": (1, 4)}, "aecdbf"),
        (op.mutShift, {"positions": (1, 4)}, "acdebf"),
        (op.mutShift, {"positions": (4, 0)}, "eabcdf"),
        (op.mutBlockSwap, {"blocks": (0, 3, 2)}, "decabf"),
    ],
)
def test_exact_mutants(mutation, choice, child):
    assert mutation(list("abcdef"), **choice) == (list(child),)


def test_uniform_operators():
    assert op.cxUniform([1, 2, 3], [4, 5, 6], positions=[0, 2]) == ([4, 2, 6], [1, 5, 3])
    assert {op.mutUniform([9, 9], 0, 2, position=1)[0][1] for _ in range(60)} == {0, 1, 2}


def test_job_based_order_keeps_the_chosen_jobs_in_place():
    children = op.cxJobBasedOrder([[0, 1, 2], [3, 4]], [[4, 2], [1, 0, 3]], jobs=[1, 3])
    assert children == ([[4, 1, 2], [3, 0]], [[0, 2], [1, 4, 3]])


@given(st.integers(0, 9), st.integers())
def test_permutations_stay_permutations_in_place(size, seed):
    random.seed(seed)
    first, second = (random.sample(range(size), size) for _ in range(2))
    for crossover in PERMUTATION_CROSSOVERS:
        children = crossover(first, second)
        assert children[0] is first and children[1] is second
        assert sorted(first) == sorted(second) == list(range(size))
    for mutation in PERMUTATION_MUTATIONS:
        before = list(first)
        assert mutation(first)[0] is first
        assert sorted(first) == sorted(before) and (first != before or size < 2)


@given(st.integers())
def test_queue_operators_keep_every_job_once_and_eligible(seed):
    random.seed(seed)
    eligible = [random.sample(range(3), 2) for _ in range(7)]
    pair = [[], [], []], [[], [], []]
    for queues in pair:
        for job in random.sample(range(7), 7):
            queues[random.choice(eligible[job])].append(job)
    for crossover in QUEUE_CROSSOVERS:
        for queues in crossover(*pair):
            op.mutMoveJob(queues, eligible)
            assert sorted(chain(*queues)) == list(range(7))
            assert all(m in eligible[job] for m, queue in enumerate(queues) for job in queue)


def test_combinators_touch_only_the_chosen_parts():
    swap = partial(op.mutSwap, positions=(0, 1))
    assert op.mutParts([[1, 2], [3, 4], [5, 6]], swap, [0, 2]) == ([[2, 1], [3, 4], [6, 5]],)
    assert op.mutParts([[1, 2]], swap, indpb=0) == ([[1, 2]],)
    cross = partial(op.cxUniform, positions=[0])
    assert op.cxParts([[1], [2]], [[3], [4]], cross, [1]) == ([[1], [4]], [[3], [2]])
    rotate = partial(op.mutShift, positions=(0, 2))
    assert op.applyAll([1, 2, 3], operators=[swap, rotate]) == ([1, 3, 2],)
    assert op.applyOne([1, 2, 3], operators=[swap, rotate], weights=[0, 1]) == ([2, 3, 1],)


def population(*values):
    individuals = [Individual([position]) for position in range(len(values))]
    for individual, value in zip(individuals, values):
        individual.fitness.values = (value,)
    return individuals


def test_the_roulette_is_inversely_proportional():
    counts = Counter(ind[0] for ind in op.selRouletteMin(population(1, 3), 8000))
    assert counts[0] / counts[1] == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize("values", [(0, 5), (-4, -1), (-4, 3)])
def test_the_roulette_favours_the_least_even_at_or_below_zero(values):
    counts = Counter(ind[0] for ind in op.selRouletteMin(population(*values), 500))
    assert counts[0] > counts[1] > 0
    assert len(op.selRouletteMin(population(0, 0), 3)) == 3


def test_elites_come_first():
    chosen = op.selElitist(population(5, 1, 9, 2), 4)
    assert chosen[:2] == [[1], [3]] and len(chosen) == 4


def test_subsequence_exchange_swaps_a_stretch_and_rehouses_the_displaced():
    children = op.cxSubsequenceExchange(
        [[0, 1, 2], [3, 4]], [[2, 4, 0], [1, 3]], machine=0, cuts=(1, 2)
    )
    assert children == ([[0, 4, 2], [1, 3]], [[2, 1, 0], [3, 4]])


@pytest.mark.parametrize(("size", "share", "count"), [(10, 0.01, 1), (100, 0.07, 7), (10, 0, 0)])
def test_sparse_strings_round_their_share_up(size, share, count):
    genes = op.initSparse(size, 3, share)
    assert len(genes) == size and size - genes.count(0) == count and max(genes) <= 3


def test_duplicate_control_mutates_only_the_surplus():
    copies = [[1, 2], [3, 4], [1, 2], [1, 2], [1, 2]]
    assert op.mutDuplicates(copies, op.mutSwap, 2) == [[1, 2], [3, 4], [1, 2], [2, 1], [2, 1]]


def test_group_search_keeps_only_swaps_that_gain():
    def disorder(chromosome):
        return (sum(abs(group - slot) for slot, group in enumerate(chromosome[-2])),)

    assert op.mutGroupSearch([[9, 8], [2, 0, 3, 1], [5, 4]], disorder, iterations=60) == (
        [[9, 8], [0, 1, 2, 3], [5, 4]],
    )


def test_similar_blocks_survive_crossover():
    children = op.cxSimilarBlock(list("abcdefg"), list("gbcfead"), cuts=(5, 6))
    assert tuple(map("".join, children)) == ("gbceafd", "dbcefag")


@pytest.mark.parametrize(
    ("positions", "child"),
    [((1, 3), [2, 3, 4, 0, 1, 5]), ((5, 4), [0, 1, 2, 5, 3, 4]), ((0, 1), [0, 1, 2, 3, 4, 5])],
)
def test_smart_shift_moves_whole_runs(positions, child):
    assert op.mutSmartShift(list(range(6)), "AABCCA", positions=positions) == (child,)


def test_lots_split_and_merge():
    assert op.mutSplitLot([[0], []], eligible=[[1]]) == ([[0], [0]],)
    assert op.mutMoveJob([[0], [0]], eligible=[[1]])[0] in ([[], [0]], [[0], [0]])
    assert op.mutMergeLots([[0, 1], [0]])[0] in ([[1], [0]], [[0, 1], []])
    assert op.mutMergeLots([[0], [1]]) == ([[0], [1]],)
