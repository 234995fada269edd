"""A mutation of one's own that knows the shop: it moves a job that ends last."""

import random

import deapsched
from deapsched.algorithms import Run, eaElitist

random.seed(1)
shop = deapsched.generate("crew", jobs=30, machines=5, workers=2)
toolbox = deapsched.make_toolbox(shop, encoding="order")


def mutLastJobEarlier(individual):
    last = max(toolbox.decode(individual).tasks, key=lambda task: task.end)
    position = individual.index(shop.jobs.index(last.job))
    individual.insert(random.randint(0, position), individual.pop(position))
    return (individual,)


toolbox.register("mutate", mutLastJobEarlier)
run = Run(evaluations=2000)
eaElitist(toolbox.population(n=40), toolbox, run, cxpb=0.6, mutpb=0.5)
plan = toolbox.decode(run.best)
print("makespan", plan.value)
