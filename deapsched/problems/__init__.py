"""The shop families, one folder each, and what another package needs to add one."""

from deapsched._kernels.scoring import Timetable
from deapsched._model.fields import Field
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems._family import Algorithm, Family, Search

__all__ = [
    "Algorithm",
    "Encoding",
    "Epoch",
    "Family",
    "Field",
    "Genes",
    "Pace",
    "Search",
    "Timetable",
]
