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
