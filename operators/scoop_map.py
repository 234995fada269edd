"""Evaluations spread by SCOOP's own launcher: python -m scoop -n 2 operators/scoop_map.py

That launcher listens on every network interface. `deapsched.Pool` offers a map that does not.
"""

import random

from deap import algorithms, tools

import deapsched

if __name__ == "__main__":
    random.seed(1)
    shop = deapsched.generate("crew", jobs=100, machines=10, workers=6)
    toolbox = deapsched.make_toolbox(shop, encoding="order")
    toolbox.register("map", deapsched.scoop_map)
    best = tools.HallOfFame(1)
    algorithms.eaSimple(
        toolbox.population(n=200), toolbox, 0.7, 0.3, 5, halloffame=best, verbose=False
    )
    plan = toolbox.decode(best[0])
    print("makespan", plan.value)
