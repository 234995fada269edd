"""The order in which the waves admit jobs.

It is that of urgency. But on a line that cannot keep up, some jobs had better wait, and a job that
is on the board seldom falls far back. So a single machine chooses those, at the pace of the board.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from deapsched._model.task import Task
from deapsched._model.values import Floats, Ints
from deapsched.problems import _bottleneck
from deapsched.problems._general.model import with_predecessors_first
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.wave_genes import WaveGenes


class WaveOrder:
    """The `tasks` of any whole plan show when the line is open, and how quickly it works."""

    def __init__(self, genes: WaveGenes, tasks: Sequence[Task]) -> None:
        self.genes, shop = genes, genes.shop
        first, operations = genes.model.first_operation, genes.model.operations
        self._due = np.full(genes.job_count, math.inf)
        # A waiting limit after fixed work comes before all.
        is_bound = np.isfinite(operations["latest_start"][first[genes.jobs]])
        due = genes._urgency["due"][first[genes.jobs + 1] - 1]
        self._due[genes.jobs] = np.where(is_bound, -math.inf, due)
        self._bottleneck = None
        # With scarce setters, the waves catch up on much that seems lost at first.
        if shop.stages and not shop.workers and _bottleneck.suits(genes):
            timetable = genes.timetable(genes.genes_of(tasks))
            self._bottleneck = _bottleneck.Bottleneck(shop, genes.objectives[0], timetable)
            self._first_ends = timetable.completion

    def of(self, individual: Any) -> Ints:
        """All jobs with open work: those on its board as they came, and then the others."""
        present = self.genes.order(individual)[: self.genes.present(individual)]
        absent = np.setdiff1d(self.genes.jobs, present)
        absent = absent[self._due[absent].argsort(kind="stable")]
        if self._bottleneck is not None:
            likely = np.full(len(self._due), -math.inf)
            order, ends = self._forecast(self._bottleneck, individual, present, absent)
            likely[order] = np.where(self._due[order] > -math.inf, ends, -math.inf)
            absent = absent[np.maximum(self._due, likely)[absent].argsort(kind="stable")]
        return with_predecessors_first(self.genes.model, [*present.tolist(), *absent.tolist()])

    def _forecast(
        self, bottleneck: _bottleneck.Bottleneck, individual: Any, present: Ints, absent: Ints
    ) -> tuple[Ints, Floats]:
        """The absent jobs in the single machine's order, and their ends there."""
        usual = bottleneck.throughput(self._first_ends, self.genes.jobs)
        length = min(tuning.FIRST_WAVE_LENGTH, bottleneck.searched_length)
        if len(present):
            board = bottleneck.throughput(self.genes.timetable(individual).completion, present)
            steady = slice(*(math.ceil(share * len(present)) for share in tuning.STEADY_JOBS))
            taken, expected = (
                float((times - usual.ends[0]).sum())
                for times in (board.ends[steady], usual.time_for(board.loads[steady]))
            )
            length = min(1.0, max(tuning.SHORTEST_LENGTH, taken / (expected or math.inf)))
        throughput = usual._replace(ends=_bottleneck.scaled(usual.ends, length))
        done = float(bottleneck.load[present].sum())
        order = bottleneck.reordered(absent, throughput, done)
        return order, throughput.time_for(done + bottleneck.load[order].cumsum())
