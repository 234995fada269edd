from deapsched.problems._common_algorithms import MEMETIC
from deapsched.problems._family import Family
from deapsched.problems.parallel import _bound, _encodings, _rules

FAMILY = Family(
    shop=_rules.ParallelShop,
    encodings={
        "assignment": _encodings.Assignment,
        "order": _encodings.Order,
        "sequences": _encodings.Sequences,
    },
    algorithms={"memetic": MEMETIC},
    violations=_rules.violations,
    lower_bound=_bound.lower_bound,
    obstacle=_bound.obstacle,
)
