"""HGA25 rebuilt from toolbox components. With the same seed it finds the same plan as `hga25`."""

import random

from deap import tools

import deapsched
from deapsched import operators as op
from deapsched.algorithms import Run, eaElitist

shop = deapsched.generate("crew", jobs=30, machines=5, workers=2)
jobs, machines, workers = len(shop.jobs), len(shop.machines), len(shop.workers)
random.seed(1)
run = Run(evaluations=10_000)

# A quarter of the budget goes into job orders alone.
orders = deapsched.make_toolbox(shop, encoding="order")
orders.register("mate", op.cxPositionBased)
orders.register("mutate", op.mutSwap)
orders.register("select", op.selRouletteMin)
population, _ = eaElitist(
    orders.population(n=100), orders, run, 0.8, 0.2, until=lambda run: run.progress >= 0.25
)


# The best half gain machine and worker strings. Those of the two elites stay empty.
def extended(order, share):
    strings = op.initSparse(jobs, machines, share), op.initSparse(jobs, workers, share)
    return deapsched.Individual([list(order), *strings])


population = [
    extended(order, 0 if rank < 2 else 0.01)
    for rank, order in enumerate(tools.selBest(population, 50))
]


def mate(first, second):
    op.cxParts(first, second, op.cxPositionBased, parts=[0], indpb=0.8)
    return op.cxParts(first, second, op.cxUniform, parts=[1, 2], indpb=0.5)


def mutate(individual):
    op.mutParts(individual, op.mutSwap, parts=[0], indpb=0.2)
    op.mutParts(individual, lambda genes: op.mutUniform(genes, 0, machines), [1], indpb=0.05)
    return op.mutParts(individual, lambda genes: op.mutUniform(genes, 0, workers), [2], indpb=0.05)


strings = deapsched.make_toolbox(shop, encoding="assignment")
strings.register("mate", mate)
strings.register("mutate", mutate)
strings.register("select", op.selRouletteMin)
eaElitist(population, strings, run, cxpb=1, mutpb=1)

plan = run.toolbox.decode(run.best)
print("makespan", plan.value)
