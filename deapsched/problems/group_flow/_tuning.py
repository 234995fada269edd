"""The line searches' constants, tuned at 10 s on Taillard's, Ruiz's and generated shops."""

#: Iterated greedy: temperatures in typical times, and the groups or jobs that a step disturbs.
GREEDY_HOT, GREEDY_COLD = 0.1, 0.025
FEWEST_REMOVED, MOST_REMOVED = 2, 8
#: Its temperatures where it screens jobs in lanes: on a line without setups, and on one with them.
PLAIN_HOT, PLAIN_COLD = 0.12, 0.04
SCREENED_HOT, SCREENED_COLD = 0.18, 0.05
#: Annealing: a group shifts many jobs, so the heat grows by its size to one of these powers.
SUM_HEAT_POWER, OTHER_HEAT_POWER = 1.5, 0.5

#: The beam's prices were fitted by CMA-ES, on random lines of 50 to 400 jobs and 5 to 60 machines.
#: For the makespan, in mean times: how far below the top a machine's bound still counts, and how
#: much all count alike. Both grow with the room below the record.
BEAM_SOFTNESS, BEAM_EVENNESS = 0.72, 0.138
#: The price of idle time as a share, the power by which it falls with depth, and its offset.
BEAM_SHARE_PRICE, BEAM_EARLINESS, BEAM_OFFSET = 1.25, 0.67, 7.0
#: How much the share counts on a side's last machine against its first.
BEAM_SHARE_TILT = 0.63
#: The bound's price. Where one machine decides, a high one is far better, so each gets a trial.
BEAM_BOUND_PRICES = 0.5, 30.0, 400.0
#: For completion times: the price of idle time at the end, its factor at the start, and how much
#: the last machine's counts there against the first's.
BEAM_IDLE_PRICE, BEAM_IDLE_FALL, BEAM_IDLE_TILT = 0.71, 1.56, 0.18
#: A job's size, in which the last machine counts this much against the first; and its price.
BEAM_SIZE_TILT, BEAM_SIZE_PRICE = 0.255, 0.148
BEAM_ORDER_PRICE, BEAM_LAST_PRICE = 0.082, 0.135
#: memetic opens with a beam from this many jobs on. Its share of the budget grows with the jobs,
#: for the makespan up to its full size at this many.
BEAM_JOBS, BEAM_SHARE, BEAM_FULL_JOBS = 40, 0.75, 300
#: For the makespan, the shares of what is left for each trial, and then for the winner's passes.
BEAM_TRIAL, BEAM_FINALS = 0.05, (0.2, 1.0)
#: Where on the cooling curve the local search takes up a beam's sequence.
BEAM_REHEAT = 0.6
#: For a user's function, the stiffness is the mean of this many cheapest moves, at most.
OWN_SAMPLES = 30
