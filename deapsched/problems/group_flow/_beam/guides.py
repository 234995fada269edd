"""How a beam rates its nodes. Prices are set anew at each depth, from the leading node.

Rating by a bound and by idle time, and growing from both ends, follows Libralesso, Focke, Secardin
and Jost (2022). The prices are this project's own.
"""

from typing import Any

import numpy as np

from deapsched._model.values import Floats, Ints
from deapsched.problems.group_flow import _tuning as tuning
from deapsched.problems.group_flow._beam.nodes import (
    BACK,
    FRONT,
    CompletionGuide,
    MakespanGuide,
    Nodes,
    Slots,
    rate_by_completion,
    rate_by_makespan,
)


class ByMakespan:
    """Idle time is dear on machines near the bound, and dearest early, as a share of time."""

    sides = 2
    rate: Any = staticmethod(rate_by_makespan)

    def __init__(self, times: Floats, record: float, bound_price: float) -> None:
        """`times` have a mean of 1. Only sequences below `record` are sought."""
        self.times, self.record, self.weight = times, record, np.zeros(len(times))
        self.work, self._bound_price = times.sum(axis=0), bound_price

    def order(self) -> Ints:
        return np.arange(len(self.times))

    def guide(self, nodes: Nodes, slots: Slots, depth: int) -> tuple[int, MakespanGuide]:
        bounds = self.work + nodes.idle[0, FRONT] + nodes.idle[0, BACK, ::-1]
        side = depth if depth < 2 else self._side(nodes, slots, bounds)
        done, top = (depth + 1) / len(self.times), bounds.max()
        room = max(self.record - top, 1.0)
        weight = np.exp((bounds - top) / (tuning.BEAM_SOFTNESS * room**0.7))
        weight /= weight.sum()
        share = (weight + tuning.BEAM_EVENNESS * room / len(weight)) * tuning.BEAM_SHARE_PRICE
        share *= top * (done + 0.02) ** -tuning.BEAM_EARLINESS
        work, weight, share = (
            np.array(row[:: 1 - 2 * side], np.float32) for row in (self.work, weight, share)
        )
        tilt = tuning.BEAM_SHARE_TILT ** np.linspace(-0.5, 0.5, len(share), dtype=np.float32)
        shares = np.array([share * tilt, share / tilt][:: 1 - 2 * side])
        numbers = np.array([tuning.BEAM_OFFSET, self._bound_price, self.record], np.float32)
        return side, MakespanGuide(side, work, weight, shares, *numbers)

    def _side(self, nodes: Nodes, slots: Slots, bounds: Floats) -> int:
        """Grow where the leader's children have the higher bounds, as there the choice matters."""
        is_open = nodes.is_open[0].ravel()[: len(slots.job)] > 0
        times, totals = self.times[slots.job[is_open][:: max(1, is_open.sum() // 48)]], []
        for end, step in zip(nodes.end[0], (1, -1)):
            before = times[:, ::step].cumsum(axis=1) - times[:, ::step]
            start = np.maximum.accumulate(end - before, axis=1) + before
            totals.append((start + (bounds[::step] - end)).max(axis=1).sum())
        return FRONT if totals[FRONT] >= totals[BACK] else BACK

    def values(self, nodes: Nodes) -> Floats:
        return (nodes.end[:, FRONT] + nodes.end[:, BACK, ::-1]).max(axis=1)


class ByCompletion:
    """Idle time delays all open jobs. Taking a job out of Smith's order costs a little too."""

    sides = 1
    rate: Any = staticmethod(rate_by_completion)

    def __init__(self, times: Floats, weight: Floats) -> None:
        self.times, self.weight = times, weight / (weight.mean() or 1.0)
        self._position = (np.arange(times.shape[1]) + 0.5) / times.shape[1]
        self._size = times @ self._tilted(tuning.BEAM_SIZE_TILT)

    def _tilted(self, tilt: float) -> Floats:
        """Weights for the machines, of which the last has `tilt` times the first's."""
        weights = tilt**self._position
        return weights / weights.sum()

    def order(self) -> Ints:
        return np.argsort(-self.weight / (self._size + 1e-9), kind="stable")

    def guide(self, nodes: Nodes, slots: Slots, depth: int) -> tuple[int, CompletionGuide]:
        is_open, size = nodes.is_open[0].ravel(), self._size[slots.job]
        weight, left = self.weight[slots.job], len(self.times) - depth - 1
        open_weight, open_size = weight * is_open[: len(size)], size * is_open[: len(size)]
        behind, ahead = (
            open_weight[::-1].cumsum()[::-1] - open_weight,
            open_size.cumsum() - open_size,
        )
        waiting, share = open_weight.sum() * left / (left + 1), left / len(self.times)
        price = waiting * tuning.BEAM_IDLE_PRICE * tuning.BEAM_IDLE_FALL**share
        prices = price * self._tilted(tuning.BEAM_IDLE_TILT**share)
        to_come = self.times[slots.job] @ prices - tuning.BEAM_SIZE_PRICE * waiting * size
        to_come += tuning.BEAM_ORDER_PRICE * (size * behind + weight * ahead)
        to_come += weight * (nodes.end[0, FRONT, -1] + 1)
        prices[-1] += tuning.BEAM_LAST_PRICE * min(1, left / len(prices))
        table = np.zeros(slots.weight.shape, np.float32)
        table.ravel()[: len(size)] = to_come - to_come.mean()
        return FRONT, CompletionGuide(prices.astype(np.float32), table)

    def values(self, nodes: Nodes) -> Floats:
        return nodes.cost
