from deapsched.problems._exact.runner import exact_algorithm
from deapsched.problems._family import Family
from deapsched.problems._plant.bounds import with_plant_rules
from deapsched.problems.group_flow import _algorithms, _bound, _encodings, _generators, _rules
from deapsched.problems.group_flow._shift_crew import shift_shortage

_MILP = "deapsched.problems.group_flow._milp:GroupFlowModel"

FAMILY = Family(
    shop=_rules.GroupFlowShop,
    encodings={
        "partitioned": _encodings.Partitioned,
        "order": _encodings.Order,
        "keys": _encodings.RandomKeys,
    },
    algorithms={**_algorithms.ALGORITHMS, "mip": exact_algorithm(_MILP)},
    violations=_rules.violations,
    **with_plant_rules(_bound.lower_bound, _bound.obstacle, _rules.BASIC_FEATURES, shift_shortage),
    formulation=_MILP,
    generators={"group": _generators.group, "assembly": _generators.assembly},
)
