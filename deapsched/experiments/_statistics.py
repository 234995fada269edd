"""Analysis of variance with blocks, and intervals for comparing means."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy  # It loads `stats` on first use, which spares each of a study's workers a second.

from deapsched._model.values import Floats


class Effect(NamedTuple):
    """A row of an ANOVA table. The residual has no F and no p."""

    source: str
    df: int
    sum_of_squares: float
    f: float | None = None
    p: float | None = None


def anova(
    response: Sequence[float],
    factors: Mapping[str, Sequence[Hashable]],
    blocks: Sequence[Hashable] | None = None,
) -> list[Effect]:
    """Type II ANOVA of the factors' main effects; then the blocks, if any, and the residual."""
    y = np.asarray(response, float)
    no_blocks = np.zeros(len(y), int)
    groups = no_blocks if blocks is None else _codes(blocks)
    dummies = {
        name: np.eye((codes := _codes(levels)).max() + 1)[codes] for name, levels in factors.items()
    }
    residual, df = _fit(y, list(dummies.values()), groups)
    reduced = {
        name: _fit(y, [d for other, d in dummies.items() if other != name], groups)
        for name in dummies
    }
    if blocks is not None:
        reduced["instance"] = _fit(y, list(dummies.values()), no_blocks)
    table = []
    for name, (squares, freedom) in reduced.items():
        effect = Effect(name, freedom - df, max(0.0, squares - residual))
        if df and effect.df and residual > 1e-20:
            f = effect.sum_of_squares / effect.df / (residual / df)
            effect = effect._replace(f=f, p=float(scipy.stats.f.sf(f, effect.df, df)))
        table.append(effect)
    return [*table, Effect("residual", df, residual)]


def margins(
    residual: Effect, groups: int, size: int, confidence: float = 0.95
) -> tuple[float, float]:
    """Half-widths of the LSD and Tukey HSD intervals around means of `size` observations each.

    Two means differ significantly exactly if their intervals do not overlap.
    """
    error = math.sqrt(residual.sum_of_squares / residual.df / size)
    lsd = scipy.stats.t.ppf((1 + confidence) / 2, residual.df) * error / math.sqrt(2)
    return float(lsd), float(
        scipy.stats.studentized_range.ppf(confidence, groups, residual.df) * error / 2
    )


def _codes(levels: Sequence[Hashable]) -> Any:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(level, len(numbers)) for level in levels])


def _fit(y: Floats, columns: list[Floats], groups: Any) -> tuple[float, int]:
    """Residual squares and their freedom. Centring within groups stands in for their dummies."""
    table = np.column_stack([y, *columns])
    sums = np.zeros((groups.max() + 1, table.shape[1]))
    np.add.at(sums, groups, table)
    table = table - (sums / np.bincount(groups)[:, None])[groups]
    left, rank = table[:, 0], 0
    if columns:
        weights, _, rank, _ = np.linalg.lstsq(table[:, 1:], left, rcond=1e-9)
        left = left - table[:, 1:] @ weights
    return float(left @ left), len(y) - len(sums) - int(rank)
