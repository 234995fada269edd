"""The load search's constants, tuned at 10 s on Vallada and Ruiz's files and on generated crews."""

import math
from typing import NamedTuple

from deapsched.problems._paths.search import Settings

#: Temperatures at the start and the end of a walk, in typical differences.
HOT, COLD = 0.75, 0.17
#: What a unit of load past the record costs on top.
EXCESS_RATE = 3.0
#: That suits queues of this many jobs. Long ones even out by themselves and short ones do not, so
#: for the makespan the rate follows their length, within these limits, and the heat the rate.
USUAL_QUEUE, EXCESS_RATES, HEAT_POWER = 7.0, (1.2, 6.0), 0.7
#: Shares of moves, as running totals: a family's run; blocks within a queue; ruin and recreate.
RUN_TRADES, BLOCK_EXCHANGES, REBUILDS = 0.08, 0.4, 0.45
#: Loads are coarse if nine jobs in ten take this many typical differences, and half the median.
#: A queue that gains a job must then lose one, so this share of moves are exchanges. They count on
#: setups to gain this much.
COARSE_JOB, EXCHANGES, SETUP_GAIN = 2.0, 0.45, 0.3
#: The lengths of such queues freeze at once, so walks are short: this many squares of the jobs.
COARSE_WALK = 300
#: Threads anneal one walk together if each has this many machines, so that few moves collide.
MACHINES_PER_THREAD = 4
#: With workers: the jobs from which loads say enough, and from which they say more still.
CREW_JOBS, LARGE_CREW_JOBS = 30, 80


class Phase(NamedTuple):
    """The part of a walk that the load search takes."""

    #: Where on the cooling curve the next search takes over, and where on its own that starts.
    handover: float = math.inf
    reheat: float = 0.0
    hot: float = HOT
    excess_rate: float = EXCESS_RATE
    #: Load is in excess beyond this many mean loads, if the record is not lower.
    tolerance: float = math.inf
    #: Setups cost this many times what they take with the waiting that they cause.
    setup_price: float = 1.0
    #: The share of that time, beyond the quickest worker's, which counts in a machine's load.
    share_of_delays: float = 1.0
    cold: float = COLD


def makespan_phase(jobs_per_machine: float) -> Phase:
    """The whole walk, on a shop without workers."""
    rate = EXCESS_RATE * USUAL_QUEUE / jobs_per_machine
    rate = min(max(rate, EXCESS_RATES[0]), EXCESS_RATES[1])
    heat = ((1 + rate) / (1 + EXCESS_RATE)) ** HEAT_POWER
    return Phase(hot=HOT * heat, cold=COLD * heat, excess_rate=rate)


#: The same where loads are coarse, and so never even out by themselves.
COARSE = Phase(hot=0.6, cold=0.2)
#: With workers, before the general search: on shops of up to LARGE_CREW_JOBS, and on larger ones.
BEFORE_GENERAL, LARGE_BEFORE_GENERAL = Phase(0.45, 0.4, 0.6), Phase(0.65, 0.4, 0.6)
#: Before the search for staffing, which gives the quick workers to the long queues.
BEFORE_STAFFING = Phase(0.78, 0.0, 1.0, 2.0, 1.08, 1.3, 0.32)
STAFFING = Settings(0.5, 0.1, 3.0, 0.7, 6)
#: Linked jobs are held to times from which this share of the present makespan can be reached.
STAFFING_AIM = 0.98
#: The moves of a walk that ends in staffing, in squares of the number of jobs.
STAFFED_WALK = 250
