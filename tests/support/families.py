"""What the tests that run on every family need to know about each."""

from deapsched.problems._registry import family_named
from tests.support import group_flow, hybrid_flow, parallel, splitting

REFERENCES = {
    "parallel": parallel,
    "group_flow": group_flow,
    "hybrid_flow": hybrid_flow,
    "splitting": splitting,
}
SAMPLES = {
    "parallel": "parallel/crew",
    "group_flow": "group_flow/line",
    "hybrid_flow": "hybrid_flow/wafers",
    "splitting": "splitting/beverage-1",
}
#: Algorithms that are slow on those samples, or need another kind of shop.
NOT_FOR_SAMPLES = {"mip", "edd", "beam", "tour", "lp-rounding"}
ENCODINGS = [(name, encoding) for name in REFERENCES for encoding in family_named(name).encodings]
