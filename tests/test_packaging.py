import os
import shutil
import subprocess
import sys
import zipfile

from tests.support import ROOT


def test_the_wheel_holds_the_package_and_compiles_away_from_the_checkout(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT / "deapsched", source / "deapsched", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        modules = {path.relative_to(ROOT).as_posix() for path in ROOT.glob("deapsched/**/*.py")}
        assert modules | {"deapsched/py.typed"} <= set(wheel.namelist())
    shop = ROOT / "problems/hybrid_flow/hybrid-3x2.json"
    command = [
        sys.executable,
        "-m",
        "deapsched",
        "solve",
        shop,
        "--evaluations=200",
        "--algorithm=sega",
    ]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "NUMBA_CACHE_DIR": ""}
    first, second = (
        subprocess.run(
            command, cwd=tmp_path, env=environment, check=True, capture_output=True, text=True
        )
        for _ in range(2)
    )
    assert "Compiling" in first.stderr and second.stderr == ""
    assert ", checked" in second.stdout
