from deapsched.problems._exact.runner import exact_algorithm
from deapsched.problems._family import Family
from deapsched.problems.hybrid_flow import (
    _algorithms,
    _bound,
    _encodings,
    _generators,
    _operations,
    _routes,
    _rules,
)

_MILP = "deapsched.problems.hybrid_flow._milp:HybridFlowModel"

FAMILY = Family(
    shop=_rules.HybridFlowShop,
    encodings={
        "routes": _routes.RouteEncoding,
        "order": _encodings.Order,
        "stage-orders": _encodings.StageOrders,
        "keys": _encodings.Keys,
        "first-stage-keys": _encodings.FirstStageKeys,
        "operations": _operations.Operations,
    },
    algorithms={**_algorithms.ALGORITHMS, "mip": exact_algorithm(_MILP)},
    violations=_rules.violations,
    lower_bound=_bound.lower_bound,
    obstacle=_bound.obstacle,
    formulation=_MILP,
    generators={"hybrid": _generators.hybrid},
)
