import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import deapsched
from deapsched._cluster.hosts import placement, read_hostfile
from tests.support import ROOT, sample
from tests.support import processes as proc
from tests.support.families import SAMPLES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
LOOPBACK = {"0100007F", "0000000000000000FFFF00000100007F"}


def test_a_pool_maps_listens_on_loopback_and_leaves_nothing():
    before = proc.descendants(os.getpid())
    with deapsched.Pool(2) as pool:
        started = proc.descendants(os.getpid()) - before
        addresses = proc.listening_addresses(started)
        assert len(addresses) == 2 and set(addresses) <= LOOPBACK
        assert pool.map(pow, range(50), [2] * 50) == [i * i for i in range(50)]
        assert pool.map(abs, []) == []
        for name in SAMPLES.values():
            toolbox = deapsched.make_toolbox(sample(name))
            population = toolbox.population(n=5)
            assert pool.map(toolbox.evaluate, population) == list(map(toolbox.evaluate, population))
        with pytest.raises(deapsched.WorkerError, match="ZeroDivisionError: integer"):
            pool.map(divmod, [1, 1], [1, 0])
        with pytest.raises(deapsched.InputError, match="invalid individual"):
            pool.map(toolbox.evaluate, [[]])
        with pytest.raises(deapsched.InputError, match="cannot be sent"):
            pool.map(threading.Lock().acquire, [1])
    assert not any(map(proc.is_running, started))


def test_the_dispatcher_does_not_load_the_compiler():
    with deapsched.Pool(1):
        libraries = {
            role: Path(f"/proc/{proc.pool_processes(role)[0]}/maps").read_text()
            for role in ("dispatcher", "worker")
        }
    assert "llvmlite" in libraries["worker"] and "llvmlite" not in libraries["dispatcher"]


HABITS = """
import numba, numpy
from deap import algorithms, base, creator, tools
import deapsched

shop = deapsched.generate("crew", jobs=8, machines=2, workers=1)
toolbox, factor = deapsched.make_toolbox(shop, encoding="order"), 2
creator.create("Cost", base.Fitness, weights=(-1,))
creator.create("Array", numpy.ndarray, fitness=creator.Cost)

class Reply(tuple):
    pass

def scaled(individual):
    return Reply((factor * toolbox.evaluate(individual)[0],))

def shifted(by):
    return lambda individual: toolbox.evaluate(individual)[0] + by

def agrees(spread, function, population):
    print("agrees", spread(function, population) == list(map(function, population)))

def try_habits(spread):
    global factor
    toolbox.register("map", spread)
    population = toolbox.population(n=6) + [creator.Array(toolbox.individual())]
    last = numba.njit(lambda timetable: timetable.completion[-1])
    plain = lambda timetable: factor * timetable.completion[0]
    owns = [deapsched.make_toolbox(shop, encoding="order", objective=own) for own in (last, plain)]
    for factor in (2, 3):
        for function in (scaled, shifted(factor), owns[0].evaluate, owns[1].evaluate):
            agrees(spread, function, population)
    toolbox.decorate("evaluate", tools.DeltaPenalty(lambda own: own[0] % 2, 999, sum))
    agrees(spread, toolbox.evaluate, population)
    agrees(spread, lambda own: type(toolbox.clone(own)), population)
    last, _ = algorithms.eaSimple(population, toolbox, 0.5, 0.5, 2, verbose=False)
    print("agrees", all(ind.fitness.values == toolbox.evaluate(ind) for ind in last))
"""


def test_functions_of_a_notebook_go_to_a_pool():
    cell = HABITS + "with deapsched.Pool(2) as pool:\n    try_habits(pool.map)"
    output = subprocess.check_output([sys.executable, "-c", cell], text=True, timeout=400)
    assert output == "agrees True\n" * 11


def test_a_killed_worker_costs_no_result_and_a_deadly_task_only_its_own(tmp_path):
    with deapsched.Pool(2) as pool:
        assert pool.map(proc.die_once, [tmp_path / "a", tmp_path / "b"]) == ["a", "b"]
        ((_, outcome),) = pool.as_completed(proc.die, [0])
        assert "workers died on the same task" in str(outcome)
        assert pool.map(abs, [-1, -2]) == [1, 2]


@pytest.mark.parametrize(("algorithm", "evaluations"), [("memetic", 150_000), ("hga25", 600)])
def test_the_same_plan_on_any_number_of_processes(algorithm, evaluations):
    shop = sample("parallel/crew-4x3x2" if algorithm == "memetic" else "parallel/crew")
    one, three = (
        deapsched.solve(shop, algorithm=algorithm, evaluations=evaluations, seed=4, processes=n)
        for n in (1, 3)
    )
    assert one == three and one.logbook.select("avg") == three.logbook.select("avg")


@pytest.mark.parametrize(
    "ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda s: s.name
)
def test_a_signal_leaves_no_process(ending):
    command = [
        "-m",
        "deapsched",
        "solve",
        ROOT / "problems/parallel/crew.json",
        "--time-limit=900",
        "--processes=2",
    ]
    with subprocess.Popen(
        [sys.executable, *command], preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        proc.eventually(lambda: len(proc.descendants(process.pid)) >= 4)
        started = proc.descendants(process.pid)
        process.send_signal(ending)
        assert process.wait() == (-ending if ending == signal.SIGKILL else 130)
    proc.eventually(lambda: not any(map(proc.is_running, started)))


SCRIPT = """
import sys
from scoop import futures
import deapsched

if __name__ == "__main__":
    for path in sys.argv[1:]:
        toolbox = deapsched.make_toolbox(deapsched.load(path))
        population = toolbox.population(n=12)
        expected = list(map(toolbox.evaluate, population))
        for spread in (futures.map, deapsched.scoop_map):
            toolbox.register("map", spread)
            print("agrees", list(toolbox.map(toolbox.evaluate, population)) == expected)
"""


def test_a_users_script_under_scoops_own_launcher(tmp_path):
    if not (isolated := proc.isolated()):
        pytest.skip("that launcher listens everywhere, so it needs a network namespace")
    habits = HABITS + "if __name__ == '__main__':\n    try_habits(deapsched.scoop_map)"
    (tmp_path / "script.py").write_text(SCRIPT + habits)
    shops = [ROOT / f"problems/{name}.json" for name in SAMPLES.values()]
    command = [
        *isolated,
        sys.executable,
        "-m",
        "scoop",
        "--hosts",
        "127.0.0.1",
        "-n",
        "2",
        tmp_path / "script.py",
        *shops,
    ]
    result = subprocess.run(command, capture_output=True, text=True, timeout=400)
    assert result.stdout.count("agrees True") == 2 * len(shops) + 11, result.stdout + result.stderr


def test_hosts_and_their_counts(tmp_path):
    assert placement(None, ["a:3", "b", "b"]) == {"a": 3, "b": 2}
    assert placement(5, "a,b") == {"a": 3, "b": 2}
    (tmp_path / "hosts").write_text("a 2  # fast\n\nme@b\n")
    assert placement(None, read_hostfile(tmp_path / "hosts")) == {"a": 2, "me@b": 1}
    for hosts in (["-oProxyCommand=x"], ["a;b"], [], ["a:0"]):
        with pytest.raises(deapsched.InputError):
            placement(None, hosts)
    with pytest.raises(deapsched.InputError, match="does not match"):
        placement(2, {"a": 3})
