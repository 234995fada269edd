"""The line searches' constants, tuned at 10 s on Taillard's, Ruiz's and generated shops."""

#: Iterated greedy: temperatures in typical times, and the groups or jobs that a step disturbs.
GREEDY_HOT, GREEDY_COLD = 0.1, 0.025
FEWEST_REMOVED, MOST_REMOVED = 2, 8
#: Annealing: a group shifts many jobs, so the heat grows by its size to one of these powers.
SUM_HEAT_POWER, OTHER_HEAT_POWER = 1.5, 0.5
#: After a screening: how many jobs with a better place are reinserted, or else with an equal one.
GAINS_PER_SCREENING, TIES_PER_SCREENING = 3, 2

#: The beam's prices were fitted by CMA-ES, on random lines of 50 to 400 jobs and 5 to 60 machines.
#: For the makespan, in mean times: how far below the top a machine's bound still counts, and how
#: much all count alike. Both grow with the room below the record.
BEAM_SOFTNESS, BEAM_EVENNESS = 0.72, 0.138
#: The price of idle time as a share, the power by which it falls with depth, and its offset.
BEAM_SHARE_PRICE, BEAM_EARLINESS, BEAM_OFFSET = 1.25, 0.67, 7.0
#: How much the share counts on a side's last machine against its first; and the bound's price.
BEAM_SHARE_TILT, BEAM_BOUND_PRICE = 0.63, 0.5
#: For completion times: the price of idle time at the end, its factor at the start, and how much
#: the last machine's counts there against the first's.
BEAM_IDLE_PRICE, BEAM_IDLE_FALL, BEAM_IDLE_TILT = 0.71, 1.56, 0.18
#: A job's size, in which the last machine counts this much against the first; and its price.
BEAM_SIZE_TILT, BEAM_SIZE_PRICE = 0.255, 0.148
BEAM_ORDER_PRICE, BEAM_LAST_PRICE = 0.082, 0.135
#: memetic opens with a beam from this many jobs on, for this share of its budget.
BEAM_JOBS, BEAM_SHARE = 40, 0.6
#: For the makespan, the share of that for a first pass, whose result guides the second.
BEAM_FIRST_PASS = 0.15
#: Where on the cooling curve the local search takes up a beam's sequence.
BEAM_REHEAT = 0.6
