"""The route searches' constants, tuned at 10 s on Naderi's files and on generated hybrid shops."""

#: Up to this many jobs, single jobs move from the start; beyond, whole families move first.
SMALL_SHOP = 20
#: For the makespan: the first temperature in typical times, with unlike and with identical
#: machines, and the factor by which it falls.
HOT, UNIFORM_HOT, COOLING = 0.4, 0.05, 10
#: The search on the order alone: its temperatures, and where on the curve all genes take over.
ORDER_HOT, ORDER_COLD, HANDOVER = 0.028, 0.005, 0.97
#: The share of moves that change the order, and the chance of one more change in the same move.
ORDER_MOVES, FURTHER_CHANGE = 0.6, 0.15
#: The tour: temperatures in the mean reduced cost of a city's best arcs, and the arcs it tries.
TOUR_HOT, TOUR_COLD, TOUR_CANDIDATES = 0.6, 0.1, 10
