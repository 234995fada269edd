"""The base of all encodings: what turns a family's kernels into toolbox components."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, ClassVar

import numpy as np

from deapsched._kernels import threads
from deapsched._model.individual import Individual, copy_of
from deapsched._model.plan import Plan
from deapsched._model.randomness import is_foreign, random, seeded
from deapsched._model.task import Task
from deapsched._model.values import Names
from deapsched.algorithms._run import Run, require_whole
from deapsched.algorithms._walk import Epoch, Pace, anneal_walks
from deapsched.operators._containers import put_genes
from deapsched.problems._genes import promising_order
from deapsched.problems._representation import Genes, Representation, Searched
from deapsched.problems._specialist import Specialist


class Encoding(Representation):
    """One way to write a shop's plans as individuals.

    A subclass supplies `random_genes`, `simulate`, `genes_of`, `mate` and `mutate`. To be searched
    at compiled speed it also overrides `search` and `pace`.

    Args:
        shop: The shop.
        objectives: The names of what `evaluate` returns.
    """

    #: The methods that become toolbox components.
    components: ClassVar[Names] = (
        "individual", "construct", "evaluate", "feasible", "decode", "encode", "mate", "mutate",
        "improve", "anneal", "pace",
    )  # fmt: skip
    #: Whether its `search` follows users' functions. If not, the one here stands in for it.
    _searches_own_terms: ClassVar[bool] = False
    #: Whether its only search is a specialist, so that another encoding must stand in for it.
    _is_specialist: ClassVar[bool] = False

    @abstractmethod
    def random_genes(self) -> Genes:
        """A valid individual's genes, drawn from `random`."""

    @abstractmethod
    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]: ...

    @abstractmethod
    def mutate(self, individual: Any) -> tuple[Any]: ...

    def genes_in_order(self, order: list[int]) -> Genes:
        """Genes that take the jobs in this order of priority, and leave the rest to the decoder."""
        return self.genes_of(
            [Task(job=self.shop.jobs[job], machine="", start=0, end=0) for job in order]
        )

    def good_genes(self) -> Genes:
        """Genes from a quick, randomised heuristic."""
        return self.genes_in_order(promising_order(self.shop, self.objectives[0]))

    def _openings(self, run: Run) -> Iterator[Genes | Plan]:
        """What a constructive specialist finds in a share of the run, if one suits."""
        return iter(())

    @property
    def _leaves_only_polishing(self) -> bool:
        """Whether its search beats the one by reinsertion, which then only improves on its plan."""
        return False

    def pace(self) -> Pace:
        """How many evaluations suit a walk, and an epoch, on this shop."""
        return Pace(walk=200 * self.job_count, epoch=500)

    def search(self, individual: Any, leg: Epoch) -> tuple[Genes, Genes] | tuple[Genes, Genes, int]:
        """Spend the evaluations of the epoch `leg`; return the last genes and the best ones.

        A search that may spend another number of evaluations returns that number too.

        This fallback anneals in Python, over `mutate` and the compiled decoder.
        """
        current = best = Individual(copy_of(list(individual)))
        cost = lowest = self.evaluate(current)[0]
        with seeded(leg.seed, with_module=is_foreign(type(self))):
            for step in range(leg.evaluations):
                coldness = leg.start + (leg.stop - leg.start) * step / leg.evaluations
                (trial,) = self.mutate(copy_of(current))
                worth = self.evaluate(trial)[0]
                if worth - cost <= abs(lowest) * 0.02 * 0.01**coldness * random.expovariate(1):
                    current, cost = trial, worth
                    if worth < lowest:
                        best, lowest = trial, worth
        return current, best

    def _samples(self) -> list[tuple[Task, ...]]:
        """A few plans that are the same in every process, to show how large the own terms are."""
        orders = (np.random.default_rng(seed).permutation(self.job_count) for seed in range(4))
        return [self.tasks_of(self.timetable(self.genes_in_order(own.tolist()))) for own in orders]

    def _suits(self, specialist: Specialist) -> bool:
        is_wanted = self._uses_specialists and not self._constraints
        return is_wanted and specialist.suits(self.shop, self.objectives[0], self._caps)

    def individual(self) -> Individual:
        """A random individual."""
        return self.wrap(self.random_genes())

    def construct(self) -> Individual:
        """An individual from a quick, randomised heuristic."""
        options = [self.good_genes()]
        if self._own_terms and self.shop.due is not None:  # A function may well be about them.
            options.append(self.genes_in_order(promising_order(self.shop, "total_tardiness")))
        return self.wrap(min(options, key=self.evaluate) if len(options) > 1 else options[0])

    def improve(self, individual: Any, evaluations: int | None = None) -> tuple[Any]:
        """Improve the individual in place by local search on the first objective.

        It never gets worse, and its fitness is set. `evaluations` is the number of moves to try;
        the default takes some hundredths of a second. The seed is drawn from `random`.
        """
        budget = self._paced().epoch if evaluations is None else evaluations
        self._improve(individual, budget, Run())
        return (individual,)

    def _improve(self, individual: Any, evaluations: int, whole: Run) -> int:
        """Within what is left of the `whole` run. Returns the evaluations that were spent."""
        require_whole("evaluations", evaluations, 1)
        budget = int(min(evaluations, whole.evaluations_left))
        run = Run(evaluations=budget, stop=lambda _: whole.done)
        origin = self.wrap(list(self._listed_genes(individual)))
        put_genes(individual, best := self._walked(origin, 0.4, run))
        if hasattr(individual, "fitness"):
            individual.fitness.values = best.fitness.values
        return run.evaluations

    def _walked(self, origin: Individual, start: float, run: Run, count: int = 1) -> Individual:
        """The best of `count` walks side by side, which cool from `start` as the run is spent."""
        origin.fitness.values = self.evaluate(origin)
        walks = anneal_walks(
            _Walker(self),
            [origin] * count,
            [start] * count,
            run,
            evaluations=run.evaluations_left,
            seconds=max(run.seconds_left, 1e-6),
            contest=count > 1,
        )
        return min(walks, key=lambda walk: walk.fitness.values)

    def _able_search(self) -> Callable[[Any, Epoch], Searched]:
        is_able = self._searches_own_terms or not self._own_terms
        return self.search if is_able else partial(Encoding.search, self)


class _Walker:
    """The few toolbox components that a single walk needs."""

    map = staticmethod(threads.spread)
    clone = staticmethod(copy_of)

    def __init__(self, encoding: Encoding) -> None:
        self.anneal, self.pace = encoding.anneal, encoding._paced
