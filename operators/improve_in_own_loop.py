"""A steady-state memetic algorithm of one's own around the compiled local search."""

import random

from deap import tools

import deapsched

random.seed(1)
shop = deapsched.generate("crew", jobs=30, machines=5, workers=2)
toolbox = deapsched.make_toolbox(shop)

population = [toolbox.improve(individual)[0] for individual in toolbox.population(n=5)]
for _ in range(10):
    child, _ = toolbox.mate(*map(toolbox.clone, random.sample(population, 2)))
    toolbox.improve(child)
    population = tools.selBest([*population, child], 5)

plan = toolbox.decode(population[0])
print("makespan", plan.value)
