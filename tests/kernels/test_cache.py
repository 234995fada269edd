"""The cache of compiled kernels is never stale, and never in the way."""

import importlib
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest

import deapsched
from deapsched._kernels import cache
from tests.support import ROOT

KERNEL = """
import settings
from deapsched._kernels.jit import kernel

@kernel
def scaled(x):
    return settings.twice(x) * settings.FACTOR
"""
SETTINGS = """
from deapsched._kernels.jit import helper
FACTOR = {}

@helper
def twice(x):
    return {} * x
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Import a kernel anew, as another process would; give its result and whether it was loaded."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path / "first", tmp_path / "second"])
    monkeypatch.setattr(cache.KernelCache, "trouble", None)
    (tmp_path / "kernels.py").write_text(KERNEL)

    def fresh(factor=3, times=2):
        (tmp_path / "settings.py").write_text(SETTINGS.format(factor, times))
        importlib.invalidate_caches()
        sys.modules.pop("kernels", None), sys.modules.pop("settings", None)
        scaled = importlib.import_module("kernels").scaled
        return scaled(1), bool(scaled._cache_hits)

    return fresh


def test_a_changed_constant_or_helper_in_another_file_is_noticed(run):
    results = [run(), run(), run(factor=5), run(times=7), run()]
    assert results == [(6, False), (6, True), (10, False), (21, False), (6, True)]


def test_a_damaged_file_is_compiled_again(run, tmp_path):
    run()
    (file,) = (tmp_path / "first").iterdir()
    file.write_bytes(file.read_bytes()[:500])
    assert [run(), run()] == [(6, False), (6, True)]


def test_folders_that_cannot_be_written_are_passed_over(run, tmp_path):
    (tmp_path / "first").touch()
    assert [run(), run(), run(factor=4)] == [(6, False), (6, True), (8, False)]
    (tmp_path / "second").rename(tmp_path / "gone"), (tmp_path / "second").touch()
    assert [run(), run()] == [(6, False)] * 2 and "second" in cache.KernelCache.trouble


def test_each_processor_has_its_own_files(run, monkeypatch):
    run()
    codegen = type(numba.core.registry.cpu_target.target_context.codegen())
    monkeypatch.setattr(codegen, "magic_tuple", lambda _: ("x86_64", "another", "+sse2"))
    assert run() == (6, False)


def test_many_writers_leave_one_whole_file(tmp_path):
    contents = [bytes([writer]) * 200_000 for writer in range(16)]
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(cache._write, [tmp_path / "a.kernel"] * 16, contents))
    assert [file.read_bytes() in contents for file in tmp_path.iterdir()] == [True]


def large_shops(problem):
    """Those whose first plan is built by a search of its own."""
    draw = random.Random(1)
    if problem == "splitting":
        yield deapsched.generate("bottling", jobs=80, seed=3)
    if problem == "group_flow":
        yield deapsched.GroupFlowShop([draw.choices(range(1, 99), k=10) for _ in range(60)])


@pytest.mark.compiles
@pytest.mark.parametrize("problem", ["splitting", "group_flow", "parallel", "hybrid_flow"])
def test_after_warming_up_nothing_is_compiled(problem, cli, monkeypatch):
    """These run first, when no kernel is in memory; the two that borrow kernels before all."""
    status, output, _ = cli("warm-up", problem)
    assert status == 0 and problem in output
    monkeypatch.setattr(cache.KernelCache, "load_overload", lambda *_: pytest.fail("it missed one"))
    for path in ROOT.glob(f"problems/{problem}/*.json"):
        assert cli("solve", path, "--evaluations=2000")[0] == 0
    for shop in large_shops(problem):
        assert deapsched.solve(shop, evaluations=50_000, seed=1).tasks


WORKER = """
import itertools
import sys
from unittest.mock import patch
import deapsched
from deapsched._kernels.cache import KernelCache
from deapsched._solving.solve import _warm_up

shop = deapsched.load(sys.argv[1])
# A busy worker: time passes by the clock's readings, so its first short solve is over at once.
with patch("deapsched._kernels.clock.now", itertools.count(0, 0.02).__next__):
    _warm_up(shop)
with patch.object(KernelCache, "load_overload", side_effect=SystemExit("a kernel was loaded")):
    print(deapsched.solve(shop, evaluations=50_000, seed=1).status)
"""


def test_a_worker_that_has_warmed_up_loads_no_kernel_in_its_time():
    command = [sys.executable, "-c", WORKER, ROOT / "problems/group_flow/assembly.json"]
    assert subprocess.check_output(command, text=True).split() == ["feasible"]
