"""The lot search's constants, tuned at 2 to 10 s on generated beverage shops of 8 to 150 jobs."""

#: The first temperature, in typical setups: for the makespan (times the imbalance weight), and
#: else.
MAKESPAN_HOT, HOT = 0.16, 0.3
#: The factor by which the temperature falls.
COOLING = 6
#: Shops with fewer jobs start hotter in proportion: they have few ways round a dear changeover.
SMALL_SHOP = 20
#: Shops of up to this many pairs of a job and a machine are always sized exactly.
EXACT_PAIRS = 16

#: The search over shares: its temperatures in stiffnesses.
SHARES_HOT, SHARES_COLD = 0.5, 0.01
#: The least stiffness, in typical differences.
LEAST_STIFFNESS = 3.0
#: Of its changes, as running totals: splits and swaps; and the share of merges.
SPLITS, SWAPS, MERGES = 0.15, 0.45, 0.1
#: How far a lot looks for its cheapest setups, in positions of a machine's queue.
LOT_REACH = 3.0

#: From these many open jobs and evaluations on, it may start from a plan without splits.
WHOLE_LOTS_JOBS, WHOLE_LOTS_EVALUATIONS = 30, 1000
#: Shares of the budget for that start, which is rougher where operators have several machines.
WHOLE_LOTS_SHARE, OPERATOR_QUEUES_SHARE = 0.55, 0.3
#: There is none if this share of its trial's gap is proven to come from not splitting.
FORCED_LOSS = 0.15
