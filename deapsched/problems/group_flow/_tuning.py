"""The line searches' constants, tuned at 10 s on Taillard's, Ruiz's and generated shops."""

#: Iterated greedy: temperatures in typical times, and the groups or jobs that a step disturbs.
GREEDY_HOT, GREEDY_COLD = 0.1, 0.025
FEWEST_REMOVED, MOST_REMOVED = 2, 8
#: Annealing: a group shifts many jobs, so the heat grows by its size to one of these powers.
SUM_HEAT_POWER, OTHER_HEAT_POWER = 1.5, 0.5
