"""DEAP's own eaSimple and permutation operators on a shop."""

import random

from deap import algorithms, tools

import deapsched

random.seed(1)
shop = deapsched.generate("crew", jobs=30, machines=5, workers=2)
toolbox = deapsched.make_toolbox(shop, encoding="order")
toolbox.register("mate", tools.cxOrdered)
toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.05)

best = tools.HallOfFame(1)
algorithms.eaSimple(toolbox.population(n=60), toolbox, 0.7, 0.3, 40, halloffame=best, verbose=False)
plan = toolbox.decode(best[0])
print("makespan", plan.value)
