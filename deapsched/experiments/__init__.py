"""Studies of many runs, and their analysis."""

from deapsched.experiments._analysis import analyse
from deapsched.experiments._report import write_report
from deapsched.experiments._running import run_study
from deapsched.experiments._store import load_results
from deapsched.experiments._workforce import decision_table, workforce_study

__all__ = [
    "analyse",
    "decision_table",
    "load_results",
    "run_study",
    "workforce_study",
    "write_report",
]
