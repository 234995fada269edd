"""The route searches' constants, tuned at 10 s on Naderi's files and on generated hybrid shops."""

from typing import NamedTuple

from deapsched.problems._paths.search import Settings


class MoveMix(NamedTuple):
    #: The share of moves that change the order, and the chance of one more change in a move.
    reorders: float
    further: float
    #: Of those in the order, the shares that stay near, that take a job to one of its family, and
    #: that move a job without its family.
    near: float
    joins: float
    single: float
    #: The share of the other moves that treat a job apart from its family.
    single_choices: float
    #: In temperatures: the cost of a gene that overrides the decoder, and by how much a forecast
    #: may fail.
    gene_price: float
    leniency: float
    #: The mean distance of a move that stays near, in positions.
    distance: float = 3.5


#: For small shops; for large ones; and for large ones that are timed job by job. The last two come
#: from a regression on random settings, over generated shops with and without due times.
SMALL_MIX = MoveMix(0.6, 0.15, 0.3, 0.165, 0.33, 0.33, 0.3, 4.0)
MIX = MoveMix(0.62, 0.2, 0.15, 0.03, 0.01, 0.05, 1.0, 2.0)
JOB_BY_JOB_MIX = MoveMix(0.8, 0.1, 0.2, 0.0, 0.5, 0.3, 0.7, 2.0)
#: Through the builder, for objectives over jobs; and one move in this many is timed to its end.
DATED_MIX, DATED_MEASURING_INTERVAL = MoveMix(0.72, 0.1, 0.6, 0.25, 0.05, 0.7, 1.0, 3.0, 5.0), 12
DATED_HOT, DATED_COLD = 0.4, 0.025
#: Its windows: their jobs, where on the curve they end, their temperature in stiffnesses, and the
#: price of machine time for each job that is still to come.
WINDOW_JOBS, WINDOWS_UNTIL, WINDOW_HEAT, BUSY_PRICE = 42, 0.8, 0.35, 0.08
#: With several workers, the share of changes that choose one.
STAFFING_MOVES = 0.05
#: Of the cold half of a walk, this share goes to single jobs on top, by its end.
COLD_SINGLES = 0.5

#: Up to this many jobs, single jobs move from the start; beyond, whole families move first.
SMALL_SHOP = 20
#: The list search takes shops of up to this many jobs times machines, at some 200 bytes each.
LARGEST_LIST = 200_000
#: For the makespan: the first temperature in typical times, with unlike and with identical
#: machines, and the factor by which it falls.
HOT, UNIFORM_HOT, COOLING = 0.33, 0.05, 10
#: The search on the order alone: its temperatures, and where on the curve all genes take over.
ORDER_HOT, ORDER_COLD, HANDOVER = 0.028, 0.005, 0.7
#: The search by longest paths, and the evaluations that one of its sweeps counts as.
PATHS, SWEEP_COST = Settings(0.2, 0.06, 0.5, 0.15, 4), 30
#: The tour: temperatures in the mean reduced cost of a city's best arcs, and the arcs it tries.
TOUR_HOT, TOUR_COLD, TOUR_CANDIDATES = 0.6, 0.1, 10
#: The rolling horizon: its share of the budget, and the share of each window that is fixed.
ROLLING_SHARE, FIXED_SHARE = 0.9, 0.6
#: For tardiness, it runs only if this share of the jobs is late in the first plan.
ROLLING_LATE_SHARE = 0.1
#: A window of w jobs needs, for each job of the shop, w times this many moves; they take about
#: w squared times this many seconds for each stage.
WINDOW_MOVES, WINDOW_SECONDS, SMALLEST_WINDOW = 67, 2.7e-6, 20
#: Gaps are given up once they lie this many of the longest runs before all open work.
LOOK_BACK = 1.0
#: Where on the cooling curve the search of a window starts.
WINDOW_START = 0.2
#: For sums over jobs: temperatures in stiffnesses, which one move in this many measures.
SUM_HOT, SUM_COLD, MEASURING_INTERVAL = 0.4, 0.025, 4
#: Job by job: the jobs from which a move's effect is forecast.
FORECAST_JOBS = 5
#: The shares of the order by which a first plan tries drawing jobs forward into batches.
MATE_REACHES = 0.0, 0.1, 0.3, 1.0
#: For sums over jobs, the shares by which it tries blending Smith's ratio into the order.
RATIO_SHARES = 0.15, 0.3, 0.5, 0.8
#: While there is no plan, an epoch ends after this many steps for each move and operation. A build
#: that fails takes far more, and would overrun the time limit.
STEPS_WITHOUT_A_PLAN = 10
