import runpy

import pytest

import deapsched
from tests.support import ROOT


@pytest.mark.parametrize("path", sorted(ROOT.glob("operators/*.py")), ids=lambda path: path.stem)
def test_each_recipe_ends_with_a_valid_plan(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = runpy.run_path(str(path), run_name="__main__")
    assert deapsched.check(result["shop"], result["plan"]) == []


def test_hga_from_parts_is_hga25():
    result = runpy.run_path(str(ROOT / "operators/hga_from_parts.py"))
    assert result["plan"].tasks == deapsched.solve(result["shop"], algorithm="hga25", seed=1).tasks
