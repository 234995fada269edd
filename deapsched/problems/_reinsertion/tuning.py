"""The reinsertion search's constants.

They were fitted by gradient steps and factorial trials on generated shops of 80 to 300 jobs,
in parallel and on lines, with tardiness as the objective. Times are in mean run times.
"""

from typing import NamedTuple

from deapsched._kernels.references import by_reference


@by_reference
class Settings(NamedTuple):
    #: Side prices at the start of a walk, for a unit of time: of setups, of runs, of any task's
    #: end, and of its end beyond the due time that its successors give it.
    setup_price: float = 12.0
    run_price: float = 0.5
    end_price: float = 0.002
    urgency_price: float = 0.5
    #: Shares of moves: along a late job's critical path, and how far on average; on a setup alone;
    #: towards the due time; with the job's other tasks; and with neighbours of the same family.
    critical: float = 0.4
    critical_depth: float = 3.0
    setups: float = 0.04
    aimed: float = 0.45
    routes: float = 0.25
    blocks: float = 0.35
    #: The chance that a task without a setup is passed over for another.
    heads: float = 0.85
    #: The share of critical moves that expedite a chain of tasks, and their mean haste.
    expedites: float = 0.4
    haste: float = 10.0
    #: The chances that a block ends at a neighbour, that a predecessor moves too, and that a task
    #: at the destination goes the other way.
    block_ends: float = 0.12
    predecessors: float = 0.42
    exchanges: float = 0.18
    #: How many setups a move may take the worker from, how many misfits it may reinsert, and how
    #: many other tasks that it pushes, on average; and the chance that it does reinsert such a one.
    bumps: float = 9.0
    repairs: float = 8.0
    ejections: float = 0.8
    ejection_chance: float = 0.6
    #: The chances that a task overtakes a like one, and that one which is late leaves its batch.
    overtaking: float = 0.85
    unbatching: float = 0.85
    #: The chance that the like tasks behind an ejected one go with it.
    block_ejections: float = 0.85
    #: The mean delay, to the next task or to an urgent one itself, that makes a task a misfit.
    misfit_delay: float = 2.5
    #: What a worker's time counts against a job's delay.
    worker_weight: float = 1.0
    #: The least gain for which a setup takes another's worker, and by how much that one is likely
    #: to be delayed beyond their overlap.
    bump_gain: float = 0.7
    bump_delay: float = 1.2
    #: The mean time by which a task is moved, and how far from there a place is looked for, but
    #: at most how far before its job is there.
    distance: float = 6.0
    window: float = 16.0
    look_back: float = 3.0
    #: In a place's score: the mean noise for each machine and each place, and the old place's
    #: extra.
    machine_noise: float = 0.05
    place_noise: float = 0.03
    old_place: float = 1.2
    #: Its weights: for the run; for ending after or before the aim, or after the due time; and for
    #: pushing the next task, at all and past its due time.
    run_weight: float = 0.17
    late_weight: float = 0.05
    early_weight: float = 0.075
    tardy_weight: float = 0.1
    push_weight: float = 0.26
    overdue_weight: float = 0.28
    #: In temperatures: by how much a move may seem too dear halfway and still go on, always and
    #: on average beyond that; and what each task on the agenda is likely to add.
    grace: float = 1.2
    leniency: float = 0.4
    queued_cost: float = 0.12
    #: Pushes that are yet to be made are likely to add a temperature for each such time.
    dear_push: float = 10.0


SETTINGS = Settings()
TIMES = (
    "distance", "window", "look_back", "machine_noise", "place_noise", "old_place",
    "misfit_delay", "bump_gain", "bump_delay", "dear_push",
)  # fmt: skip
#: Temperatures, in what the objective gains if a job ends a mean run time sooner.
HOT, COLD = 50.0, 0.38
#: How many of each worker's duties a late setup may try to displace.
BUMP_RIVALS = 4
#: The most tasks that are ejected together.
LONGEST_EJECTED_BLOCK = 7
#: In a task's own run times: how much sooner it must be there to overtake, and how long it may
#: keep its batch waiting.
OVERTAKING_LEAD, BATCH_WAIT = 0.1, 0.3
#: The powers of the temperature with which the side prices fall, and the urgency's.
PRICE_FALL, URGENCY_FALL = 0.5, 0.27
#: How long a job is taken to wait before each task, when due times are passed back; and at best.
WAIT, SHORT_WAIT = 1.7, 0.7
#: A move that has timed this many tasks is given up: they probably push each other in a circle.
MOST_STEPS = 300
#: After this many draws, a move starts from whatever task it has, or from whatever late one.
MOST_DRAWS, MOST_LATE_DRAWS = 25, 6
#: memetic ends with this search from this many tasks on, and gives it this share of the budget.
FEWEST_TASKS, SHARE = 50, 0.7
#: Its share after a search that leaves it only to polish; and with setups, where it
#: gains more from changing the order between stages.
POLISHING_SHARE, POLISHING_SHARE_WITH_SETUPS = 0.25, 0.45
#: Its share on parallel machines without links, where everyone works the same shifts.
COMMON_SHIFTS_SHARE = 0.3
#: Its share of a search for tardiness on parallel machines whose links the estimates price well.
#: They do not if the mean tool has more than this share of the jobs that a machine has.
LOOSE_LINKS_SHARE, BUSY_TOOL = 0.4, 0.5
#: For the ends of parallel machines, it gains from this many jobs for each on.
LONG_QUEUE = 12
#: The moves of a full walk, in squares of the number of tasks; and at most for each task, where
#: only stagnation ends the run.
WALK, OPEN_ENDED_WALK = 300, 2000
#: Where on the cooling curve it takes up a plan that was built on a user's.
REHEAT = 0.5
#: A walk needs the last of these moves for each task to recover from the full heat, and with the
#: first it starts at `REHEAT`. About this many moves take a second.
SHORT_WALK, LONG_WALK, MOVES_PER_SECOND = 300, 3000, 130_000
#: Factors on the temperatures: where no scarce workers make the cost jump; for the ends of
#: machines, which a push changes only once; and for a lower rank, or for setups.
CREWLESS_HEAT, ENDS_HEAT, LOWER_RANK_HEAT = 0.1, 0.1, 0.02

#: Waves have these settings, and memetic gives them this share of the budget in place of `SHARE`.
WAVE_SETTINGS = SETTINGS._replace(
    setup_price=3.1,
    run_price=0.6,
    repairs=10.0,
    urgency_price=0.2,
    setups=0.03,
    routes=0.15,
    blocks=0.3,
    exchanges=0.25,
    ejections=0.55,
    early_weight=0.055,
    late_weight=0.065,
    place_noise=0.05,
    critical=0.35,
    heads=0.78,
    old_place=0.9,
    run_weight=0.22,
    grace=1.5,
    distance=12.0,
    window=22.0,
    tardy_weight=0.06,
    push_weight=0.35,
)
WAVE_SHARE = 0.94
#: After a warm start they leave this share of that to the better of the user's plan and theirs.
WARM_SHARE = 0.15
#: They serve smaller shops too, from this many tasks on, with this share.
FEWEST_WAVE_TASKS, SMALL_SHARE = 6, 0.7
#: The jobs of the first wave, and the factor from each wave's jobs to the next one's.
FIRST_WAVE, WAVE_GROWTH = 27, 1.16
#: In ordering the jobs, the waves' plan is taken to be this share of a first plan's length: at
#: first at most, and later at least. It is measured between these shares of the board's jobs.
FIRST_WAVE_LENGTH, SHORTEST_LENGTH, STEADY_JOBS = 0.9, 0.5, (0.4, 0.8)
#: There are fewer waves if one would get fewer moves than this, on average.
SHORTEST_WAVE = 10_000
#: A wave's budget grows with this power of its jobs. The first and the last get these factors more.
WAVE_POWER, FIRST_WAVE_FACTOR, LAST_WAVE_FACTOR = 0.3, 2.0, 2.5
#: Admission takes this share of a wave's moves, within these numbers of attempts for a job.
ADMISSION_SHARE, ATTEMPTS = 0.03, (2, 100)
#: Waiting limits may spoil them all. This many more are then made.
SPARE_ATTEMPTS = 200
#: A wave whose jobs fit in at no cost spends only this share of its budget.
EASY_WAVE = 0.25
#: A wave has as many walks as the root of its moves for each task over this.
WALK_MOVES = 30
#: They are short, so each has as few epochs as this.
WAVE_EPOCHS = 4
#: Where on the cooling curve they start: in the first wave, and by turns in the others.
FIRST_WAVE_START, WAVE_STARTS = 0.1, (0.52, 0.4, 0.46)
#: The last wave's walks start about this much further on.
LATER_STARTS = 0.26
#: The temperature at which the end of a walk is accepted as the start of the next.
BETWEEN_WALKS = 3.6
#: While jobs are still to come: where walks stop, from where side prices fall no further, the
#: factor on the price of ends, and the point whose side prices judge between plans.
WAVE_STOP, LOWEST_PRICES, WAVE_END_PRICE, JUDGING_PRICES = 0.93, 0.8, 12.0, 0.68
#: This share of a wave's jobs, the earliest, are settled, and get this share of the attention.
SETTLED_JOBS, SETTLED_ATTENTION = 0.62, 0.2
#: Their weights count up to this many times over, in the last wave less on this end of the curve.
EMPHASIS, EMPHASIS_FADE = 6.0, 0.3
#: Its power is halved where their cost is only this many times the newer jobs', or only this many
#: mean run times of delay.
NEWER_COST_FACTOR, SLIGHT_COST = 2.0, 4.0
#: A plan whose avoidable cost is below this many mean run times of delay is searched colder in
#: proportion. A walk starts at this power of that factor.
LOW_COST, EARLY_CHILL = 22.0, 0.5
#: Above this cost it is searched warmer, by this power of the ratio: a push then delays many.
HIGH_COST, WARMING = 80.0, 0.5
#: With fewer moves for each task, improving a whole plan does better.
FEWEST_WAVE_MOVES = 150
#: A budget of this many quick passes starts with one, which has this many moves for each task.
QUICK_PASSES, QUICK_PASS = 8, 600
