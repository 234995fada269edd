"""The sweeps' constants, tuned on the flow-tardiness and parallel-tardiness files."""

#: Temperatures in stiffnesses, and one sweep in how many measures that.
HOT, COLD, MEASURING_INTERVAL = 0.5, 0.05, 16
#: On identical machines, small changes matter for longer.
PARALLEL_HOT, PARALLEL_COLD = 1.0, 0.01
#: The moves of a full walk, in cubes of the number of jobs.
WALK, PARALLEL_WALK = 150, 1
#: Where on the cooling curve a walk takes up a good sequence.
REHEAT = 0.6
#: The shares of sweeps that exchange jobs, and that look far away; and how far, on average.
SWAPS, FAR_SWEEPS, FAR_DISTANCE = 0.5, 0.3, 30.0
#: What the mean end of the jobs counts beside tardiness.
END_PRICE = 0.1
#: Threads anneal one order together if each has this many jobs, so that few moves collide.
JOBS_PER_THREAD = 40
#: A user's function is not asked about a move that its slopes refuse by this many temperatures,
#: unless they are found to refuse more than this share of the moves that it accepts.
SLOPE_MARGIN, MOST_MISSED = 0.25, 0.2
#: One sweep in so many measures a slope, by what the functions read; temperatures are measured so
#: many times more rarely too. Slopes are measured several at a time.
ENDS_RARITY, TASKS_RARITY, SLOPES_AT_A_TIME = 4, 32, 8
#: Where a job's cost is flat, a slope is looked for this many mean times later, and twice that.
SLOPE_REACH = 8
#: The sweeps between two adjustments of the prices of constraints.
PRICING_INTERVAL = 256
