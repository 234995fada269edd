"""The load search's constants, tuned at 10 s on Vallada and Ruiz's files and on generated crews."""

#: Temperatures at the start and the end of a walk, in typical differences.
HOT, COLD = 0.75, 0.17
#: The first one with workers.
CREW_HOT = 0.6
#: What a unit of load past the record costs on top.
EXCESS_RATE = 3.0
#: Shares of moves, as running totals: a family's run; blocks within a queue; ruin and recreate.
RUN_TRADES, BLOCK_EXCHANGES, REBUILDS = 0.08, 0.4, 0.45
#: With workers: the jobs from which loads say enough, and from which they say more still.
CREW_JOBS, LARGE_CREW_JOBS = 30, 80
#: Where on the cooling curve such shops pass to the general search.
HANDOVER, LARGE_HANDOVER = 0.45, 0.65
#: Where on its own curve the general search then starts.
REHEAT = 0.4
#: Setups cost more by (machines per worker / this) ** that, for the waiting that they cause.
EASY_MACHINES_PER_WORKER, CONGESTION_POWER = 1.5, 0.6
