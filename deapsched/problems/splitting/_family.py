from deapsched.problems._exact.runner import exact_algorithm
from deapsched.problems._family import Family
from deapsched.problems.splitting import _algorithms, _bound, _encodings, _generators, _rules

_MILP = "deapsched.problems.splitting._milp:SplittingModel"

FAMILY = Family(
    shop=_rules.SplittingShop,
    encodings={"lots": _encodings.LotEncoding},
    algorithms={**_algorithms.ALGORITHMS, "mip": exact_algorithm(_MILP)},
    violations=_rules.violations,
    lower_bound=_bound.lower_bound,
    obstacle=_bound.obstacle,
    formulation=_MILP,
    generators={"beverage": _generators.beverage},
)
