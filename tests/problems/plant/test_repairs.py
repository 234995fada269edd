"""Worked examples of what happens in the middle of a reinsertion move."""

import math

import pytest

import deapsched
from deapsched._kernels.chance import stream
from deapsched._kernels.jit import kernel
from deapsched.problems._general.model import NONE
from deapsched.problems._general.prices import NO_PRICES
from deapsched.problems._reinsertion import ejection, settling
from deapsched.problems._reinsertion.board import begin_move, enqueue
from deapsched.problems._reinsertion.genes import TimetableGenes
from deapsched.problems._reinsertion.layout import board_of
from deapsched.problems._reinsertion.tuning import Settings


def in_a_row(families, release):
    """The model and a board with runs of 5 from time 0 on, as if the first job had just moved."""
    count = len(families)
    shop = deapsched.ParallelShop(
        [[5]] * count,
        families=["A", "B"],
        family=list(families),
        setup=[[[0, 1], [1, 0]]],
        release=[release] + [0] * (count - 1),
    )
    genes = TimetableGenes(shop, ("total_completion_time",))
    starts = [5.0 * job for job in range(count)]
    plan = [0, NONE, starts, starts, 0.0, starts, [start + 5 for start in starts]]
    return genes.model, board_of(genes.model, plan, genes._urgency)


@kernel
def eject_first(model, board, prices, settings, rng):
    begin_move(board)
    board.status[0].repairs = 1
    ejection.eject(model, board, prices, settings, 0, rng)


def leaders_of_ejected(families, release, **settings):
    model, board = in_a_row(families, release)
    eject_first(model, board, NO_PRICES, Settings(**settings), stream(0))
    tasks = board.entries[: len(families)]
    return {job: task.leader for job, task in enumerate(tasks) if task.machine == NONE}


@pytest.mark.parametrize(
    ("families", "release", "leaders"), [("AA", 3, {0: 1}), ("AB", 3, {}), ("AA", 0, {})]
)
def test_a_job_that_is_not_there_goes_behind_a_like_one_that_is(families, release, leaders):
    assert leaders_of_ejected(families, release, overtaking=1.0, misfit_delay=99.0) == leaders


@pytest.mark.parametrize(("chance", "leaders"), [(1.0, {0: NONE, 1: 0}), (0.0, {0: NONE})])
def test_a_job_that_blocks_its_machine_leaves_with_its_block(chance, leaders):
    assert leaders_of_ejected("AAB", 30, overtaking=0.0, block_ejections=chance) == leaders


@kernel
def backlog_with(board, settings, keys):
    begin_move(board)
    for task, key in enumerate(keys):
        enqueue(board, task, key)
    return settling._backlog(board, settings)


def test_the_backlog_counts_the_agenda_and_the_pushes_to_come():
    # The tasks start at 0, 5 and 10. An infinite key only puts a task last.
    settings = Settings(queued_cost=0.5, dear_push=4.0, grace=1.0)
    backlog = backlog_with(in_a_row("AAB", 0)[1], settings, (math.inf, 13.0, 2.0))
    assert backlog == 3 * 0.5 + (13 - 5) / 4 - 1
