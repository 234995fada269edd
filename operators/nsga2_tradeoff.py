"""DEAP's own NSGA-II and ParetoFront on makespan against tardiness."""

import random

from deap import algorithms, tools

import deapsched

random.seed(1)
shop = deapsched.generate("crew", jobs=20, machines=4, workers=2)
shop = shop.replace(due=[random.randint(50, 250) for _ in shop.jobs])
toolbox = deapsched.make_toolbox(shop, objective=("makespan", "total_tardiness"))
toolbox.register("select", tools.selNSGA2)

front = tools.ParetoFront(similar=lambda a, b: a.fitness == b.fitness)
algorithms.eaMuPlusLambda(
    toolbox.population(n=40), toolbox, 40, 80, 0.5, 0.5, 30, halloffame=front, verbose=False
)
for individual in front:
    print("makespan {:g}, tardiness {:g}".format(*individual.fitness.values))
plan = toolbox.decode(front[0])
