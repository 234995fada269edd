"""What genes are worth and what plan they stand for, apart from how they are bred."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Any, ClassVar

import numpy as np

from deapsched._errors import InputError, shown
from deapsched._kernels import scoring
from deapsched._kernels.jit import pinned
from deapsched._kernels.scoring import Cap, Goal, Timetable
from deapsched._model.individual import Individual
from deapsched._model.measures import value_of
from deapsched._model.own_functions import OwnFunction
from deapsched._model.plan import Plan
from deapsched._model.randomness import is_foreign
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.values import Names
from deapsched.algorithms._walk import Epoch, Pace, Walk
from deapsched.operators._containers import as_lists
from deapsched.problems._genes import numbering
from deapsched.problems._own_terms import OwnTerms
from deapsched.problems._specialist import require_features

Genes = list[Any]
#: The last genes and the best ones, and maybe the evaluations that were spent.
Searched = tuple[Genes, Genes] | tuple[Genes, Genes, int]


class Representation(ABC):
    """Genes that can be evaluated, decoded and annealed."""

    #: The fields whose rules its decoder honours; None for all that its family has.
    _features: ClassVar[frozenset[str] | None] = None
    #: Limits on other objectives. They are set, if at all, before the encoding is first used.
    _caps: Mapping[str, Cap] = {}
    #: The objective that a decoder favours where it has a choice, if that is not the first.
    _leading: str | None = None
    _uses_specialists = True
    _constraints: tuple[OwnFunction, ...] = ()

    def __init__(self, shop: Shop, objectives: Names) -> None:
        if self._features is not None:
            require_features(shop, self._features, "this algorithm's encoding")
        self.shop = shop
        self.objectives = objectives
        self.job_count, self.machine_count = shop.processing.shape

    @property
    def _is_constant(self) -> bool:
        """Whether other processes need it only once. A user's function may read what changes."""
        functions = (*self.objectives, *self._caps, *self._constraints)
        return all(own.is_compiled for own in functions if isinstance(own, OwnFunction))

    def __reduce__(self) -> tuple[Any, ...]:
        names = ("_caps", "_leading", "_uses_specialists", "_constraints")
        settings = {name: getattr(self, name) for name in names}
        # Tables and work space are quicker to rebuild than to send.
        return type(self), (self.shop, self.objectives), settings

    @classmethod
    def _serves(cls, shop: Shop, objectives: Names) -> bool:
        """Whether it is fit to be the default."""
        return cls._features is None or shop._features <= cls._features

    @abstractmethod
    def simulate(self, individual: Any, timetable: Timetable) -> None:
        """Validate the individual and decode it into `timetable`."""

    @abstractmethod
    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        """The genes nearest to these tasks, which name the shop's jobs but maybe not all."""

    @abstractmethod
    def latest_end(self) -> float:
        """A time by which every decoded plan has ended."""

    def task_count(self) -> int:
        """How many tasks a timetable needs room for."""
        return self.job_count

    @cached_property
    def goals(self) -> list[Goal]:
        plain = [
            scoring.new_goal(self.shop, name, self.latest_end(), self._caps)
            for name in self.objectives
        ]
        if not self._own_terms:
            return plain
        vars(self)["goals"] = plain  # Decoders read it, and the samples need those.
        try:
            return self._own_terms.added_to(plain, self._samples())
        finally:
            del vars(self)["goals"]

    @cached_property
    def _own_terms(self) -> OwnTerms:
        return OwnTerms(self.shop, self.objectives, self._caps, self._constraints)

    def _paced(self) -> Pace:
        """A user's function may take long, and epochs must still be short."""
        return self._own_terms.slowed(self.pace()) if self._own_terms else self.pace()

    @cached_property
    def _spare_timetables(self) -> list[Timetable]:
        return []

    def new_timetable(self) -> Timetable:
        return scoring.new_timetable(self.shop, self.task_count())

    def wrap(self, genes: Genes) -> Individual:
        return Individual(genes, objectives=len(self.objectives))

    def evaluate(self, individual: Any) -> tuple[float, ...]:
        """The individual's objective values, with a penalty if it breaks a rule."""
        # Each call takes a timetable of its own, so that threads may share the toolbox.
        try:
            timetable = self._spare_timetables.pop()
        except IndexError:
            timetable = self.new_timetable()
        if self._has_own_terms or not self._scores(individual, timetable):
            self.simulate(individual, timetable)
        values = self.fitness_of(timetable)
        self._spare_timetables.append(timetable)
        return values

    def _scores(self, individual: Any, timetable: Timetable) -> bool:
        """Fill all but the tasks in a quicker way than `simulate`, and say whether that worked."""
        return False

    def fitness_of(self, timetable: Timetable) -> tuple[float, ...]:
        goals, fitness = self.goals, self._pinned(scoring.fitness)
        if len(goals) == 1 and not self._has_own_terms:
            return (fitness(goals[0], timetable),)
        values = tuple([fitness(goal, timetable) for goal in goals])
        self._own_terms.raise_any(goals)
        return values

    @cached_property
    def _has_own_terms(self) -> bool:
        return bool(self._own_terms)

    @cached_property
    def _pinned(self) -> Callable[[Any], Any]:
        """Gives a kernel's quick form. This encoding must always call that with the same types."""
        return cache(pinned)

    def _excess(self, timetable: Timetable) -> float:
        excess = scoring.excess(self.goals[0], timetable)
        self._own_terms.raise_any(self.goals)
        return excess

    def timetable(self, individual: Any) -> Timetable:
        timetable = self.new_timetable()
        self.simulate(individual, timetable)
        return timetable

    def feasible(self, individual: Any) -> bool:
        """Whether the individual decodes to a plan that breaks no rule."""
        return self._excess(self.timetable(individual)) == 0

    def decode(self, individual: Any) -> Plan:
        """The individual's plan; one with status "unknown" and no tasks if it breaks a rule."""
        timetable = self.timetable(individual)
        # Own terms leave out the workers of setups that take no time, and a plan needs those.
        if self._excess(timetable._replace(tasks=timetable.tasks.copy())) > 0:
            reason = "the individual breaks a limit of the shop, such as its horizon"
            return replace(self._blank_plan(), status="unknown", reason=reason)
        return self._plan_of(self.tasks_of(timetable))

    def _blank_plan(self) -> Plan:
        own = tuple(str(name) for name in self.objectives if isinstance(name, OwnFunction))
        objective = str(self.objectives[0])
        return Plan(problem=self.shop.problem, objective=objective, own_objectives=own or None)

    def _plan_of(self, tasks: tuple[Task, ...]) -> Plan:
        values = {str(name): value_of(self.shop, tasks, name) for name in self.objectives}
        first, several = values[str(self.objectives[0])], values if len(values) > 1 else None
        return replace(self._blank_plan(), value=first, values=several, tasks=tasks)

    def encode(self, plan: Plan) -> Individual:
        """The individual nearest to a plan. Jobs that are gone are dropped, and new ones added."""
        if not isinstance(plan, Plan):
            raise InputError(f"expected a plan, not {shown(plan)}. Read one with load_plan.")
        if plan.problem not in (None, self.shop.problem):
            raise InputError(
                f"the plan is for a {plan.problem} shop, not a {self.shop.problem} one."
            )
        jobs = set(self.shop.jobs)
        tasks = [task for task in plan.tasks if task.job in jobs]
        if not tasks:
            raise InputError("the plan has no task for any job of this shop. Check both files.")
        return self.wrap(self.genes_of(tasks))

    def tasks_of(self, timetable: Timetable) -> tuple[Task, ...]:
        shop = self.shop
        used = timetable.tasks[timetable.tasks["job"] >= 0]
        # Where a tool is in two places at one instant, only the listing tells where it was first.
        by_machine = shop.tool is None or bool((used["end"] > used["start"]).all())
        used = used[np.lexsort((used["end"], used["start"], used["machine"] * by_machine))]
        tasks = []
        for job, machine, worker, setup_start, setup_end, start, end, share in used.tolist():
            has_setup = setup_end > setup_start or (worker >= 0 and shop.worker_setup is not None)
            task = Task(
                job=shop.jobs[job],
                machine=shop.machines[machine],
                worker=shop.workers[worker] if worker >= 0 else None,
                setup_start=setup_start if has_setup else None,
                setup_end=setup_end if has_setup else None,
                start=start,
                end=end,
                share=share if shop.splits_jobs else None,
            )
            tasks.append(task)
        if shop.fixed:
            facts = sorted(shop.fixed, key=lambda task: (task.start, task.end))
            number = numbering(shop.machines)
            tasks = sorted(facts + tasks, key=lambda task: number[task.machine] * by_machine)
        return tuple(tasks)

    def anneal(self, step: tuple[Walk, Epoch]) -> Walk:
        """Take a walk one epoch further. Its arguments stay as they are."""
        walk, epoch = step
        if not self.task_count():  # All is fixed.
            return walk._replace(evaluations=epoch.evaluations)
        last, found, *spent = self._able_search()(self._listed_genes(walk.current), epoch)
        best = self.wrap(found)
        best.fitness.values = self.evaluate(best)
        level = best.fitness.values[0]
        best = walk.best if level > epoch.record else best
        return Walk(last, best, spent[0] if spent else epoch.evaluations, level)

    def _listed_genes(self, individual: Any) -> Any:
        return individual if is_foreign(type(self)) else as_lists(individual)

    @abstractmethod
    def pace(self) -> Pace: ...

    @abstractmethod
    def search(self, individual: Any, leg: Epoch) -> Searched: ...

    def _able_search(self) -> Callable[[Any, Epoch], Searched]:
        return self.search

    def _samples(self) -> list[tuple[Task, ...]]:
        """Plans that show how large the own terms are, where it takes those."""
        return []
