from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from deapsched import experiments
from deapsched.experiments._statistics import anova, margins


def test_anova_equals_statsmodels_on_an_unbalanced_design():
    draw = np.random.RandomState(1)
    table = pd.DataFrame(list(product(range(5), "abc", "xy")), columns=["instance", "p", "q"]).iloc[
        2:
    ]
    table["y"] = draw.normal(size=len(table)) + table["instance"] + (table["p"] == "a")
    reference = anova_lm(ols("y ~ C(p) + C(q) + C(instance)", table).fit(), typ=2)
    effects = anova(table["y"], {"p": table["p"], "q": table["q"]}, table["instance"])
    ours = [[e.sum_of_squares, e.df, e.f or np.nan, e.p or np.nan] for e in effects]
    np.testing.assert_allclose(ours, reference.to_numpy(), rtol=1e-7)


def test_intervals_equal_scipys():
    samples = np.random.RandomState(2).normal(size=(3, 8))
    residual = anova(samples.ravel(), {"group": np.arange(3).repeat(8)})[-1]
    tukey = stats.tukey_hsd(*samples).confidence_interval()
    assert margins(residual, 3, 8)[1] == pytest.approx((tukey.high - tukey.low)[0, 1] / 4)
    residual = anova(samples[:2].ravel(), {"group": np.arange(2).repeat(8)})[-1]
    low, high = stats.ttest_ind(*samples[:2]).confidence_interval()
    assert margins(residual, 2, 8)[0] == pytest.approx((high - low) / 4)


def run(instance, algorithm, value, known=None):
    status = "unknown" if value is None else "feasible"
    return {
        "instance": instance,
        "algorithm": algorithm,
        "value": value,
        "known": known,
        "objective": "makespan",
        "status": status,
        "seconds": 1,
    }


def test_rpd_mad_and_hits_by_hand():
    rows = [run("x", "A", 100), run("x", "A", 120), run("x", "B", 150), run("x", "B", None)]
    rows += [run("y", "A", 12, known=10), run("y", "B", 10, known=10)]
    first, second = experiments.analyse(rows)["summary"]
    assert (first["rpd"], first["hits"], first["mad"]) == (
        pytest.approx(40 / 3),
        1,
        pytest.approx(50 / 11),
    )
    assert (second["rpd"], second["hits"], second["plans"], second["runs"]) == (25, 1, 2, 3)


def test_a_reference_of_zero_has_hits_but_no_rpd_above_it():
    first, second = experiments.analyse([run("x", "A", 0), run("x", "B", 5)])["summary"]
    assert (first["rpd"], first["hits"], second["rpd"], second["hits"]) == (0, 1, None, 0)


def test_the_thesis_decision_example():
    (row,) = experiments.decision_table({25: 100 - 10.34, 75: 100 - 21.64})
    assert [round(row[key]) for key in ("change", "wages at 5", "wages at 10")] == [-13, 18, 33]
