"""The encoding that honours every rule of a splitting shop, and every objective."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from deapsched import operators as op
from deapsched._kernels import scoring
from deapsched._kernels.chance import stream
from deapsched._kernels.scoring import Timetable
from deapsched._model.measures import typical_weight
from deapsched._model.plant_fields import PAUSE_FIELDS
from deapsched._model.randomness import random
from deapsched._model.shop import Shop, table_or
from deapsched._model.task import Task, share_of
from deapsched._model.times import allowance
from deapsched._model.values import Floats, Names
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.problems import _genes
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems._general.lowering import latest_end_of, lowered
from deapsched.problems._general.model import FEATURES, NONE
from deapsched.problems._general.prices import Scale
from deapsched.problems._general.search import GeneralSearch, Ongoing, control_of
from deapsched.problems._plant.validation import longest_runs, open_shares
from deapsched.problems.splitting import _tuning as tuning
from deapsched.problems.splitting._share_decoder import LOT, Lots, decode, new_bench
from deapsched.problems.splitting._share_search import anneal_shares
from deapsched.problems.splitting._tables import BRIDGE_SHARE


class ShareEncoding(Encoding):
    """`[order, shares]`, both over the lots that could be: `job × machines + machine`.

    Lots are booked in `order`. A job's shares are scaled to what is left of it, and the smallest
    give way while one is under `min_share`. If all are 0, the job goes whole to the machine that
    ends it first.
    """

    _features = FEATURES | {"min_share"}
    _searches_own_terms = True

    def __init__(self, shop: Shop, objectives: Names) -> None:
        super().__init__(shop, objectives)
        self._latest_end, self.size = latest_end_of(shop), shop.processing.size
        self.model = lowered(shop, latest_end=self._latest_end)
        self.is_open = np.diff(self.model.first_operation) > 0
        self.left = np.array(open_shares(shop)) * self.is_open
        self.least = table_or(shop.min_share, 0, self.job_count).clip(min=BRIDGE_SHARE)
        if shop._features & PAUSE_FIELDS:  # Beside a pause, a lot must be long enough to be seen.
            shortest = shop.processing.min(axis=1, where=shop.processing > 0, initial=np.inf)
            self.least = np.maximum(self.least, 10 * allowance(self._latest_end) / shortest)
        self.has_slivers = self.least > table_or(shop.min_share, 0, self.job_count)
        self.bench = new_bench(self.model, self.least, self.has_slivers)
        self.eligible = _genes.eligible_machines(shop)

    def latest_end(self) -> float:
        return self._latest_end

    def task_count(self) -> int:
        return int(np.isfinite(self.shop.processing[self.is_open]).sum())

    @cached_property
    def general(self) -> GeneralSearch:
        return GeneralSearch(self.shop, self.model, self.goals[0])

    @cached_property
    def scale(self) -> Scale:
        """Some change of size always costs next to nothing, so the stiffness needs a floor."""
        scale, goal = self.general.scale, self.goals[0]
        rate = (
            typical_weight(goal.weight) if goal.terms[0].of_jobs and not goal.terms[0].is_max else 1
        )
        rate = self._own_terms.rate if goal.terms[0].is_own else rate
        least = tuning.LEAST_STIFFNESS * scale.unit * rate * (not goal.terms[0].counts)
        return scale._replace(least_stiffness=max(scale.least_stiffness, least))

    @cached_property
    def needed_shares(self) -> Floats:
        """`[job, machine]`: 0, except for a job that fits into no open stretch whole."""
        with np.errstate(divide="ignore", invalid="ignore"):
            room = np.nan_to_num(np.array(longest_runs(self.shop)) / self.shop.processing, posinf=1)
        shares = np.zeros(room.shape)
        for job in np.flatnonzero(room.max(axis=1) < self.left):
            roomiest = (-room[job]).argsort(kind="stable")
            used = roomiest[: 1 + np.searchsorted(room[job, roomiest].cumsum(), self.left[job])]
            shares[job, used] = room[job, used]
        return shares

    def genes_in_order(self, order: list[int]) -> Genes:
        lots = np.arange(self.size).reshape(self.job_count, -1)[order]
        return [lots.ravel().tolist(), self.needed_shares.ravel().tolist()]

    def random_genes(self) -> Genes:
        return self.genes_in_order(_genes.shuffled(self.job_count))

    def lots_of(self, individual: Any) -> Lots:
        order, genes = _genes.parts(individual, 2, "the order of the lots, their shares")
        jobs, machines = np.divmod(
            _genes.permutation(order, self.size, "the order"), self.machine_count
        )
        shares = _genes.reals(genes, self.size, "the shares", 0, 1).reshape(self.job_count, -1)
        shares = self._scaled(shares * np.isfinite(self.shop.processing))
        is_lot, is_free = shares[jobs, machines] > 0, self.is_open & ~shares.any(axis=1)
        firsts = np.unique(jobs, return_index=True)[1][is_free]
        is_lot[firsts], machines[firsts] = True, NONE
        entries, count = np.zeros(self.task_count(), LOT), int(is_lot.sum())
        entries["job"][:count], entries["machine"][:count] = jobs[is_lot], machines[is_lot]
        sizes = np.where(is_free[jobs], self.left[jobs], shares[jobs, machines])
        entries["share"][:count] = sizes[is_lot]
        return Lots(entries, np.array([count]))

    def _scaled(self, shares: Floats) -> Floats:
        while True:
            total = shares.sum(axis=1, keepdims=True)
            shares = shares / np.where(total > 0, total, 1) * self.left[:, None]
            used = np.where(shares > 0, shares, np.inf)
            is_short = (used.min(axis=1) < self.least * (1 - 1e-7)) & ((shares > 0).sum(axis=1) > 1)
            if not is_short.any():
                return shares
            shares[is_short, used[is_short].argmin(axis=1)] = 0

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        self._pinned(decode)(self.bench, self.lots_of(individual), timetable)

    def _genes_from(self, lots: Sequence[tuple[int, int, float]]) -> Genes:
        shares = self.needed_shares.copy()
        shares[[job for job, _, _ in lots]] = 0
        for job, machine, share in lots:
            shares[job, machine] = min(1.0, max(0.0, share))
        order = dict.fromkeys(job * self.machine_count + machine for job, machine, _ in lots)
        return [list(order | dict.fromkeys(range(self.size))), shares.ravel().tolist()]

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        job, machine = _genes.numbering(self.shop.jobs), _genes.numbering(self.shop.machines)
        fixed = {(task.job, task.machine, round(task.end, 6)) for task in self.shop.fixed or ()}
        lots = [
            (job[task.job], machine[task.machine], share_of(task))
            for task in _genes.by_start(tasks)
            if task.machine in machine and (task.job, task.machine, round(task.end, 6)) not in fixed
        ]
        return self._genes_from(lots)

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        """Half of the jobs keep their lots' places and shares; the others the other parent's."""
        taken = {job for job in range(self.job_count) if random.random() < 0.5}
        lots = [lot for lot in range(self.size) if lot // self.machine_count in taken]
        op.cxUniform(ind1[1], ind2[1], positions=lots)
        moved = set(lots)
        gifts = [iter([lot for lot in parent[0] if lot in moved]) for parent in (ind2, ind1)]
        for child, gift in zip((ind1, ind2), gifts):
            child[0][:] = [next(gift) if lot in moved else lot for lot in child[0]]
        return ind1, ind2

    def mutate(self, individual: Any) -> tuple[Any]:
        job = random.randrange(self.job_count)
        if random.random() < 0.5:
            lot = job * self.machine_count + random.choice(self.eligible[job])
            individual[1][lot] = (
                0.0 if individual[1][lot] and random.random() < 0.5 else random.random()
            )
            return (individual,)
        own, others = list[int](), list[int]()
        for lot in individual[0]:
            (own if lot // self.machine_count == job else others).append(lot)
        place = random.randint(0, len(others))
        individual[0][:] = others[:place] + own + others[place:]
        return (individual,)

    def pace(self) -> Pace:
        jobs = len(self.model.operations)
        return Pace(walk=1000 * jobs**2 + 10_000, epoch=1_000_000 // (jobs + 10) + 1)

    def search(self, individual: Any, epoch: Epoch) -> tuple[Genes, Genes]:
        last, timetable = self.lots_of(individual), self.new_timetable()
        bench = new_bench(self.model, self.least, self.has_slivers)
        decode(bench, last, timetable)
        # In the order of time, lots that stand near each other also run near each other.
        count, own = last.size[0], last.entries.copy()
        last.entries[:count] = last.entries[
            timetable.tasks["setup_start"][:count].argsort(kind="stable")
        ]
        before = self.fitness_of(timetable)
        decode(bench, last, timetable)
        if self.fitness_of(timetable) > before:  # Operators' gaps were filled in another order.
            last.entries[:] = own
        best, trial = (Lots._make(part.copy() for part in last) for _ in range(2))
        control = control_of(individual, len(self.model.operations), self.goals[0])
        anneal_shares(
            bench,
            self.goals[0],
            timetable if len(self.goals[0].own) else scoring.new_timetable(self.shop, 0),
            last,
            best,
            trial,
            control,
            self.general.cooling(epoch, tuning.SHARES_HOT, tuning.SHARES_COLD),
            self.scale._replace(
                own_background=self.general.scale_at(epoch, control).own_background
            ),
            epoch.record,
            stream(epoch.seed),
        )
        ongoing, found = (
            self._genes_from(own.entries[: own.size[0]][["job", "machine", "share"]].tolist())
            for own in (last, best)
        )
        return Ongoing(ongoing, control), found
