"""Runs one module of the package as a script, without the imports of the package's `__init__`.

Those bring in Numba and all the searches, which is most of the time that a process takes to start.
"""

import runpy
import sys
from importlib.util import find_spec, module_from_spec

if __name__ == "__main__":
    package = find_spec("deapsched")
    assert package is not None
    sys.modules["deapsched"] = module_from_spec(package)
    runpy.run_module(sys.argv.pop(1), run_name="__main__")
