"""The shop families, one folder each, and what another package needs to add one."""

from deapsched.problems._encoding import Encoding
from deapsched.problems._family import Algorithm, Family, Search

__all__ = ["Algorithm", "Encoding", "Family", "Search"]
