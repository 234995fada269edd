import json

import numpy as np
import pytest

import deapsched
from deapsched._solving.generating import generators


@pytest.mark.parametrize("name", generators())
def test_seeded_and_the_same_from_the_command_line(cli, name):
    shop = deapsched.generate(name, seed=4)
    assert json.loads(cli("generate", name, "--seed", 4)[1]) == shop.to_dict()
    assert shop.to_dict()["processing"] != deapsched.generate(name, seed=5).to_dict()["processing"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["crew", "--jobs", "0"], "jobs is 0"),
        (["crew", "--skill", "top"], "unknown skill 'top'"),
        (["crew", "--jobs", "9000"], "exceed the limit"),
        (["cre"], "Did you mean 'crew'"),
    ],
)
def test_bad_parameters(cli, arguments, words):
    status, _, error = cli("generate", *arguments)
    assert status == 2 and words in error


def test_crew_scenarios_differ_in_skill_alone():
    multi, low = (deapsched.generate("crew", jobs=60, skill=skill) for skill in ("multi", "low"))
    assert (multi.setup == low.setup).all() and (multi.setup.min(), multi.setup.max()) == (1, 99)
    assert set(low.setup_factor.flat) == {1.5} and len(set(multi.setup_factor.flat)) > 1
    assert deapsched.generate("crew-independent").worker_setup.max() == 49


def test_availability_follows_the_papers_ranges():
    shop = deapsched.generate("availability", jobs_per_machine=10, machines=10)
    times = shop.processing[np.isfinite(shop.processing)]
    assert times.size / shop.processing.size == pytest.approx(0.7, abs=0.05)
    assert times.min() >= 14 and times.max() <= 72
    assert times.mean() == pytest.approx(0.8 * 48, rel=0.05)
