"""Loading a library takes nothing from a search's time."""

import subprocess
import sys

from deapsched._kernels import clock
from deapsched._model.libraries import imported

FIRST_SOLVE = """
import sys
import deapsched
from deapsched._kernels import clock

class Witness:
    def find_spec(self, name, *_):
        if name == "scipy.optimize":
            print("paused" if clock.is_compiling() else "running")

sys.meta_path.insert(0, Witness())
deapsched.solve(deapsched.generate("assembly"), objective="total_setup_time", evaluations=10)
"""


def test_the_clock_stands_while_a_search_loads_scipy():
    assert subprocess.check_output([sys.executable, "-c", FIRST_SOLVE], text=True) == "paused\n"


def test_the_clock_goes_on_after_an_import(tmp_path, monkeypatch):
    source = "from deapsched._kernels import clock\nwas_paused = clock.is_compiling()"
    (tmp_path / "slow_library.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    assert imported("slow_library").was_paused and not clock.is_compiling()
