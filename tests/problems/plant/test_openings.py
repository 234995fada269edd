"""The written-out openings, held to the calendars for which they are a shortcut."""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import deapsched
from deapsched._kernels.jit import kernel
from deapsched._model.calendars import Calendar
from deapsched.problems._general import calendars, openings
from deapsched.problems._general.lowering import lowered
from deapsched.problems._general.openings import openings_of


@kernel
def both_ways(model, ready, time, pauses):
    own, spans = model.calendars.records[0], model.calendars.spans
    usual = calendars.fitted(own, spans, model.downtime, model.machines[0], ready, time, pauses)
    return openings.fitted(model.openings, 0, ready, time, pauses), usual


def model_of(**rules):
    return lowered(deapsched.ParallelShop([[0]], **rules))


def rows_of(calendar):
    return [row for row in openings_of([calendar]).stretches.tolist() if row[0] < math.inf]


def test_a_night_shift_is_one_opening_and_a_holiday_cuts_it():
    assert rows_of(Calendar.of(24, [(22, 30)], [(47, 49)]))[:4] == [
        (0, 6),
        (22, 30),
        (46, 47),
        (49, 54),
    ]
    assert rows_of(Calendar.of(None, None, [(0, 2), (5, 6)])) == [(2, 5), (6, math.inf)]
    assert rows_of(Calendar.of(24, [], [])) == []


def test_the_table_ends_before_a_sliver_of_a_pause():
    assert rows_of(Calendar.of(None, None, [(1, 2), (5, 5 + 1e-7)])) == [(0, 1)]


def test_many_calendars_share_the_room():
    many = [Calendar.of(24, [(0, 8 + k / 1000)], []) for k in range(2000)]
    assert len(openings_of(many).stretches) < 120_000


def test_ordinary_work_is_placed_by_the_table_and_far_work_by_the_calendar():
    model = model_of(period=24, shifts=[[[6, 14]]])
    assert both_ways(model, 12.0, 5.0, True) == ((12, 33), (12, 33))
    assert both_ways(model, 12.0, 5.0, False) == ((30, 35), (30, 35))
    quick, usual = both_ways(model, 2400012.0, 5.0, True)
    assert (quick[1], usual) == (math.inf, (2400012, 2400033))


@given(st.integers(0, 10**6), st.sampled_from([1, 0.1, 1 / 3, 1e5 / 7]), st.booleans())
def test_where_the_table_tells_it_agrees_with_the_calendar(seed, unit, has_shifts):
    draw = random.Random(seed)

    def spans(count, before, longest):
        starts = draw.sample(range(before), count)
        return [[unit * start, unit * (start + draw.randint(1, longest))] for start in starts]

    shifts = {"period": 8 * unit, "shifts": [spans(2, 8, 4)]} if has_shifts else {}
    model, told = model_of(holidays=spans(4, 60, 6), **shifts), 0
    for _ in range(200):
        # Times on the edges, a rounding error beside them, and anywhere; and at the table's end.
        near = [draw.choice([0, 0, 1e-9, -1e-9, 2e-6, draw.random()]) for _ in range(2)]
        ready = unit * (draw.choice([1, 1, 3980, 7980]) + draw.randrange(60) + near[0])
        time = unit * (draw.randint(1, 7) + near[1])
        quick, usual = both_ways(model, ready, time, draw.random() < 0.7)
        if quick[1] < math.inf:
            told += 1
            assert quick == pytest.approx(usual, rel=1e-12, abs=2e-7)
    assert told > 10
