"""What a group flow shop's encodings share: the builder's tables, and the choice of a search."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import cached_property
from typing import Any

import numpy as np

from deapsched._errors import InputError
from deapsched._kernels.scoring import Timetable
from deapsched._model.individual import Individual
from deapsched._model.randomness import random
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.values import Floats, Ints, Names
from deapsched.algorithms._run import Run, require_whole, spending
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.problems import _bottleneck, _genes
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems._general import dispatching
from deapsched.problems._general.control import Control
from deapsched.problems._general.lowering import PLANT_RULES, latest_end_of, lowered
from deapsched.problems._general.model import FEATURES, NONE
from deapsched.problems._general.schedule import new_schedule
from deapsched.problems._general.search import GeneralSearch, Ongoing, control_of
from deapsched.problems._plant.validation import begun_jobs
from deapsched.problems._sweeps.search import OWN_SWEEPS, Sweeps, sweeps_for
from deapsched.problems.group_flow import _specialists as specialists
from deapsched.problems.group_flow import _tuning as tuning
from deapsched.problems.group_flow._beam.search import beams
from deapsched.problems.group_flow._crew import cheapest_crew, nearest_crew, shortage, slowdowns
from deapsched.problems.group_flow._greedy import State
from deapsched.problems.group_flow._shift_crew import factors_in_shift
from deapsched.problems.group_flow._tables import (
    is_plain,
    latest_end,
    members_of,
    tables_of,
)


class GroupEncoding(Encoding):
    _features = FEATURES
    components = (*Encoding.components, "beam_search")
    _searches_own_terms = True

    def __init__(self, shop: Shop, objectives: Names) -> None:
        super().__init__(shop, objectives)
        self.tables = tables_of(shop)
        self.members = members_of(self.tables)
        is_plant = shop._features & PLANT_RULES
        self._latest_end = latest_end_of(shop) if is_plant else latest_end(self.tables)
        self.model = lowered(shop, self.tables.factor, self._latest_end)
        self.schedule = new_schedule(self.model)
        self._begun = begun_jobs(shop)
        in_shift = factors_in_shift(shop)
        self._usable = self.tables.factor if shortage(shop, np.isfinite(in_shift))[0] else in_shift
        self._all_qualified = bool(np.isfinite(self._usable).all())

    @abstractmethod
    def state_of(self, individual: Any) -> State:
        """The validated job sequence and crew."""

    @abstractmethod
    def genes_from(self, state: State) -> Genes: ...

    @cached_property
    def allowed_factors(self) -> Floats:
        """`[machine, worker]`; infinite for the pairs that a search may not make."""
        return self.tables.factor

    @cached_property
    def specialist(self) -> specialists.IteratedGreedy | specialists.LineAnnealing | None:
        tables = self.tables._replace(factor=self.allowed_factors)
        if self._suits(specialists.ITERATED_GREEDY):
            return specialists.IteratedGreedy(self.shop, tables, self.goals[0])
        if self._suits(specialists.LINE_ANNEALING):
            return specialists.LineAnnealing(self.shop, tables, self.goals[0])
        is_line = self.shop._features <= specialists.LINE_ANNEALING.features
        if is_line and self._uses_specialists and len(self.goals[0].own):
            reads = self._own_terms.may_read_tasks
            return specialists.OwnLineAnnealing(self.shop, tables, self.goals[0], reads_tasks=reads)
        return None

    @cached_property
    def sweeps(self) -> Sweeps | None:
        goal, own = self.goals[0], self._own_terms
        is_wanted = self._uses_specialists and own.are_compiled
        suits = is_wanted and OWN_SWEEPS.suits(self.shop, self.objectives[0], self._caps)
        if not (suits and is_plain(self.tables) and self.job_count > 1):
            return None
        return sweeps_for(self.shop, goal, in_parallel=False, reads_tasks=own.may_read_tasks)

    @cached_property
    def general(self) -> GeneralSearch:
        return GeneralSearch(
            self.shop, self.model._replace(factor=self.allowed_factors), self.goals[0]
        )

    @cached_property
    def usual_crew(self) -> Ints:
        """The crew with the least setup time on average, closed time included."""
        weight = self.tables.setup.mean(axis=(0, 1)) + 1e-9
        return cheapest_crew(self.tables.factor * slowdowns(self.shop) * weight[:, None])

    def latest_end(self) -> float:
        return self._latest_end

    def task_count(self) -> int:
        return len(self.model.operations)

    def pace(self) -> Pace:
        return (self.sweeps or self.specialist or self.general).pace()

    def grouped(self, order: Sequence[int] | Ints) -> Ints:
        """The jobs with each group drawn together where its first job stands."""
        jobs = np.array(order, np.int64)
        if len(self.members) == self.job_count:
            return jobs
        groups = self.tables.group[jobs]
        return jobs[np.argsort(np.unique(groups, return_index=True)[1][groups], kind="stable")]

    def qualified(self, crew: Ints) -> Ints:
        """The crew, changed as little as it must be for each worker to be qualified and there."""
        factor, placed = self._usable, crew[: self.machine_count]
        if self._all_qualified or np.isfinite(factor[range(len(placed)), placed]).all():
            return crew
        return nearest_crew(factor, dict(enumerate(placed.tolist())))

    def neh(self, noise: float = 0.0) -> Genes:
        """Insert the groups, and then their jobs, by falling total processing time."""
        work = self.tables.processing.sum(axis=1)
        if noise:
            work *= [random.uniform(1 - noise, 1 + noise) for _ in work]
        group = self.tables.group
        order = np.lexsort((-work, group, -np.bincount(group, work)[group])).astype(np.int64)
        return self.genes_from(specialists.neh(self.tables, State(order, self.usual_crew)))

    @property
    def _affords_neh(self) -> bool:
        """Whether work in the square of the jobs takes well under a second."""
        return self.job_count**2 * (self.machine_count + 10) < 3 * 10**8

    def good_genes(self) -> Genes:
        if self._suits(specialists.ITERATED_GREEDY) and self._affords_neh:
            return self.neh(noise=0.1)
        genes = super().good_genes()
        # The sweeps are quick enough to move jobs far, and choose the late ones better.
        if self.sweeps is not None or not _bottleneck.suits(self):
            return genes
        return min(genes, self.genes_in_order(self._bottleneck_order), key=self.evaluate)

    @cached_property
    def _bottleneck_order(self) -> list[int]:
        return _bottleneck.best_order(self, self.genes_in_order)

    def beam_search(self, width: int = 100) -> Individual:
        """An individual from one pass of a beam, or from NEH if that is better."""
        require_whole("width", width, 1)
        self._require_beam()
        found = [self.wrap(genes) for genes in self._beams(Run(), 1.0, width)]
        return min(found, key=self.evaluate)

    def _require_beam(self) -> None:
        specialists.BEAM_SEARCH.require(self.shop, self.objectives[0], "the beam search")
        if not is_plain(self.tables):
            raise InputError("the beam search cannot keep families in blocks. Choose another.")

    def _beams(self, run: Run, share: float, width: float = math.inf) -> Iterator[Genes]:
        """NEH's genes and then better ones, from passes of that width or of a share of the run."""
        yield (genes := self.neh() if self._affords_neh else self.good_genes())
        record = self.evaluate(genes)[0]
        with spending(run, share) if run.is_limited else nullcontext(run) as part:
            for sequence in beams(self.tables.processing, self.goals[0], record, part, width):
                yield self.genes_in_order(sequence.tolist())

    def _openings(self, run: Run) -> Iterator[Genes]:
        is_long = is_plain(self.tables) and self.job_count >= tuning.BEAM_JOBS and self._affords_neh
        if is_long and self._suits(specialists.BEAM_SEARCH) and run.evaluations_left > 10:
            length = self.job_count / tuning.BEAM_FULL_JOBS if self.goals[0].terms[0].is_max else 1
            yield from self._beams(run, tuning.BEAM_SHARE * min(1, length))

    def genes_in_order(self, order: list[int]) -> Genes:
        return self.genes_from(State(self.grouped(order), self.usual_crew))

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        self._pinned(dispatching.decode_sequence)(
            self.model, self.schedule, self._lowered(self.state_of(individual)), timetable
        )

    def timetable(self, individual: Any) -> Timetable:
        """A block names its machine's worker even without a setup, so that the crew can be seen."""
        timetable = super().timetable(individual)
        if self.shop.workers:
            sequence, crew = self.state_of(individual)
            sequence, tasks = self._resumed(sequence), timetable.tasks
            openers = sequence[np.diff(self.tables.group[sequence], prepend=-1) != 0]
            tasks["worker"] = np.where(np.isin(tasks["job"], openers), crew[tasks["machine"]], NONE)
        return timetable

    def _lowered(self, state: State) -> dispatching.Sequence:
        jobs = self._resumed(state.sequence)
        return dispatching.Sequence(jobs.repeat(self._steps[jobs]), state.crew)

    @cached_property
    def _steps(self) -> Ints:
        """`[job]`: its operations that are not fixed."""
        return np.diff(self.model.first_operation)

    def _resumed(self, sequence: Ints) -> Ints:
        """Jobs that have begun come first, and then the rest of the last one's family."""
        if not len(self._begun):
            return sequence
        return self.grouped(
            np.concatenate([self._begun, sequence[~np.isin(sequence, self._begun)]])
        )

    def search(self, individual: Any, epoch: Epoch) -> tuple[Genes, Genes, int]:
        state = self.state_of(individual)
        if self.sweeps is not None:
            control = control_of(individual, self.job_count, self.goals[0])
            best = State(self.sweeps(state.sequence, control, epoch), state.crew)
        elif isinstance(self.specialist, specialists.OwnLineAnnealing):
            control = control_of(individual, min(self.job_count, tuning.OWN_SAMPLES), self.goals[0])
            best = self.specialist.search(state, control, epoch)
        elif self.specialist is not None:
            last, best, spent = self.specialist(state, epoch)
            return self.genes_from(last), self.genes_from(best), spent
        else:
            state, best, control = self._search_sequence(state, individual, epoch)
        return Ongoing(self.genes_from(state), control), self.genes_from(best), epoch.evaluations

    def _search_sequence(
        self, state: State, individual: Any, epoch: Epoch
    ) -> tuple[State, State, Control]:
        sequence = dispatching.Sequence._make(part.copy() for part in self._lowered(state))
        settled, family = int(self._steps[self._begun].sum()), self.shop.family_index
        goes_on = len(self._begun) > 0 and settled < len(sequence.jobs)
        goes_on = goes_on and family[sequence.jobs[settled]] == family[self._begun[-1]]
        under_way = int(family[self._begun[-1]]) if goes_on else NONE
        found, control = self.general.on_sequence(sequence, individual, epoch, settled, under_way)
        last, best = (
            State(self._resumed(own.jobs[np.diff(own.jobs, prepend=NONE) != 0]), own.crew)
            for own in (sequence, found)
        )
        return last, best, control

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        machine, worker = _genes.numbering(self.shop.machines), _genes.numbering(self.shop.workers)
        line = [task for task in tasks if task.machine == tasks[0].machine]
        order = _genes.job_order(self.shop.jobs, _genes.by_start(line))
        wanted = {
            machine[t.machine]: worker[t.worker]
            for t in tasks
            if t.machine in machine and t.worker in worker
        }
        return self.genes_from(State(self.grouped(order), nearest_crew(self.tables.factor, wanted)))
