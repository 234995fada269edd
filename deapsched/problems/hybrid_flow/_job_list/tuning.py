"""The list search's constants. Times are in mean run times.

They come from factorial trials at 1 s, for tardiness on generated lines of 25 to 250 jobs.
"""

#: Temperatures in stiffnesses, and one sweep in how many measures that.
HOT, COLD, MEASURING_INTERVAL = 0.4, 0.05, 16
#: The moves of a full walk, in cubes of the number of jobs.
WALK = 150
#: What the mean end of the jobs counts beside their lateness.
END_PRICE = 0.7
#: In a count, a late job costs up to this share more; half of that if it is this late.
NEARNESS, NEAR_MISS = 0.3, 4.0
#: Jobs that end within this time of their due time give a count its slope.
COUNT_REACH = 2.0
#: For a maximum, jobs are charged from this far below it.
MARGIN = 1.0
#: A move is timed further while it could pass if all later jobs gained this much by luck.
LENIENCY = 0.1
#: With setups: the share of moves that take a block, and its most jobs of one family and of any.
BLOCKS, LONGEST_BLOCK, LONGEST_MIXED_BLOCK = 0.3, 10, 4
#: The fewest jobs of a window. It grows with the root of the sweeps for each job beyond these.
WINDOW, WINDOW_SWEEPS = 40, 800
#: Windows take this share of a walk. Their front runs from the first of these shares of a window
#: to the second past the last job.
WINDOW_SHARE, FIRST_FRONT, LAST_FRONT = 0.85, 0.5, 0.8
#: Later jobs are not tuned yet, so only this share of what a delay would cost them counts.
UNSEEN_SHARE = 0.2
#: The ticks cover this many times the open time of a first plan.
ROOM = 1.5
#: A mean run has at least the first of these numbers of ticks; about the second if times are then
#: exact; and otherwise at most the third.
COARSE_RUN, EXACT_RUN, FINE_RUN = 8, 64, 256
