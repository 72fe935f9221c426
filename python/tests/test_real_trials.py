"""Other people's solvers: each trial is its own, and has its true cost."""

import functools
import json
import multiprocessing
import random
import subprocess
import sys
import threading
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pyarrow.parquet as pq
import pytest
import spinsweep

GLASS = [{"family": "sk-gaussian", "n": 40, "instances": 1}]
DWAVE = {"kind": "command", "dimod": "dwave.samplers.SimulatedAnnealingSampler", "version": "1.8.0"}
OPENJIJ = {"kind": "command", "dimod": "openjij.SASampler", "version": "0.12.3"}
SAMPLERS = """
import time, dimod, openjij
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentComposite

class Slow(SimulatedAnnealingSampler):
    def sample(self, bqm, **options):
        time.sleep(0.05)
        return super().sample(bqm, **options)

class Polished(SteepestDescentComposite):
    def __init__(self):
        super().__init__(Slow())

class Qpu(dimod.RandomSampler):
    def sample(self, bqm, num_reads=1, seed=None):
        samples = super().sample(bqm, num_reads=num_reads, seed=seed)
        samples.info["timing"] = {"qpu_sampling_time": 82.08, "qpu_access_time": 8550.28}
        return samples

    def close(self):
        open("closed", "w")

class Truncated(dimod.TruncateComposite):
    def __init__(self):
        super().__init__(openjij.SASampler(), 1)
"""


def run(solver, trials=20, problem=GLASS, **options):
    return spinsweep.run({"trials": trials, "problem": problem, "solver": [solver]}, **options)


def own_sampler(name, **keys):
    Path("mine.py").write_text(SAMPLERS)
    return {"kind": "command", "dimod": f"mine.{name}", "version": "1", **keys}


def command(*arguments):
    done = subprocess.run([sys.executable, "-m", "spinsweep", *arguments, "--json"], stdout=-1)
    assert done.returncode == 0
    return json.loads(done.stdout)


def holding(draw):
    return lambda problem: [1 if draw() < 0.5 else -1 for _ in range(problem.n)]


def compiled():
    import numba

    draw = numba.njit(lambda: np.random.random())
    return holding(draw)


@pytest.mark.parametrize(
    "make",
    [
        lambda: holding(random.random),
        lambda: holding(np.random.random),
        lambda: holding(np.random.default_rng().random),
        lambda: holding(random.Random().random),
        compiled,
    ],
)
def test_every_generator_is_seeded_for_each_trial(make):
    run({"function": make()}, trials=10, threads=1)
    results = run({"function": make()}, threads=1)
    energies = results.trials()["energy"]
    assert results.trials_run == 10 and len(set(energies)) == 20
    assert run({"function": make()}, out="other", threads=1).trials()["energy"] == energies
    assert not any("seed" in notice for notice in results.notices)


def test_a_generator_at_the_top_of_a_module_that_is_imported_late_is_seeded():
    Path("late.py").write_text("import numpy as np\nRNG = np.random.default_rng()\n")
    Path("mine.py").write_text("def f(p):\n import late\n return late.RNG.choice([-1, 1], p.n)\n")
    solver = {"kind": "command", "function": "mine.py:f"}
    one, two = (run(solver, out=str(threads), threads=threads) for threads in (1, 2))
    assert one.trials()["energy"] == two.trials()["energy"]
    assert not any("seed" in notice for notice in one.notices)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda problem: np.random.default_rng().choice([-1, 1], problem.n), "repeatable = false"),
        (lambda problem: np.random.default_rng(1).choice([-1, 1], problem.n), "ignores its seed"),
    ],
)
def test_a_solver_that_does_not_repeat_or_vary_is_named(function, words):
    run({"function": function}, trials=3)
    assert any(words in notice for notice in run({"function": function}, trials=3).notices)


def test_compiling_for_each_size_is_loading():
    @functools.lru_cache
    def compile_for(n):
        time.sleep(0.5)

    lock = threading.Lock()

    def guess(problem, rng):
        with lock:
            compile_for(problem.n)
        return rng.choice([-1, 1], problem.n)

    run({"function": guess}, 2, [{**GLASS[0], "n": [10, 20]}], threads=1)
    rows = pq.read_table("results/store/jobs").to_pandas().groupby("n")
    assert all(rows.seconds.sum() < rows.load_seconds.max() / 2) and len(rows) == 2


def test_a_child_that_reads_its_input_gets_nothing_of_the_protocol():
    def guess(problem, rng):
        assert subprocess.run(["cat"], capture_output=True).stdout == b""
        return rng.choice([-1, 1], problem.n)

    assert run({"function": guess, "time-limit": 20}, trials=3).trials_run == 3


def test_a_forked_child_is_told_to_spawn():
    def in_child():
        with pytest.raises(spinsweep.RunError, match="spawn"):
            run({"kind": "sa"})

    run({"kind": "sa"})
    child = multiprocessing.get_context("fork").Process(target=in_child, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_a_composite_has_its_whole_time_and_a_qpu_its_own():
    assert run(own_sampler("Polished", sweeps=5), trials=2).cells()["seconds"][0] >= 0.05
    cells = run(own_sampler("Qpu"), trials=2).cells()
    assert cells["seconds"] == [pytest.approx(8.55028e-3)] and cells["time_source"] == ["reported"]
    assert Path("closed").exists()


def test_a_composite_is_seeded():
    one, two = (run(own_sampler("Truncated", sweeps=2), trials=5, out=out) for out in "ab")
    assert one.trials()["energy"] == two.trials()["energy"]


def test_reads_and_schedules_are_charged_in_full():
    fifty = DWAVE | {"sweeps": 30, "parameters": {"num_reads": 50}}
    assert run(fifty, trials=1).cells()["sweeps"] == [1500]
    schedule = {"schedule": {"list": [[0.1, 300], [2.0, 100]]}}
    assert run(OPENJIJ | {"sweeps": 1, "parameters": schedule}, 1).cells()["sweeps"] == [400]


def in_rows(problem, rng, trials):
    assert trials == 8
    return rng.choice([-1, 1], (trials, problem.n))


@pytest.mark.parametrize(
    "solver",
    [
        {"function": in_rows},
        DWAVE | {"sweeps": 1},
        OPENJIJ | {"sweeps": 2},
        OPENJIJ | {"dimod": "openjij.SQASampler", "sweeps": 2},
    ],
)
def test_batched_trials_repeat_and_resume(solver):
    solver = solver | {"batch": 8}
    run(solver, trials=5)
    resumed = run(solver, trials=21)
    energies = resumed.trials()["energy"]
    assert resumed.trials_run == 16 and len(set(energies)) > 18
    assert run(solver, trials=21, out="whole", threads=1).trials()["energy"] == energies


def test_trials_by_the_clock_are_verified_by_their_states_and_each_is_merged_once():
    Path("spec.toml").write_text(
        "trials = 4\nproblem = [{ family = 'sk-gaussian', n = 60, instances = 1 }]\n"
        "[[solver]]\nkind = 'command'\ndimod = 'dwave.samplers.RandomSampler'\n"
        "version = '1.8.0'\nseconds = 0.02\n"
    )
    stores = [spinsweep.run("spec.toml", out=out) for out in "ab"]
    assert min(stores[0].cells()["seconds"]) >= 0.02
    energies = [energy for results in stores for energy in results.trials()["energy"]]
    for source, target, added in [("b", "a", 4), ("b", "a", 0), ("a", "b", 4), ("b", "a", 0)]:
        assert command("merge", source, "--out", target)["stores"][0]["trials_added"] == added
    merged = spinsweep.run("spec.toml", out="a", set={"trials": 8})
    assert (merged.trials_run, merged.trials()["energy"]) == (0, energies)
    assert command("verify", "spec.toml", "--out", "a")["specs"][0]["states"] == 4


def test_a_generator_reports_its_improvements_until_its_time_is_up():
    def improve(problem, seconds):
        state = [1, 1, 1]
        yield state
        yield [1, -1, 1], 0.001
        while True:
            time.sleep(seconds / 4)
            yield state

    spec = {"trials": 1, "solver": [{"function": improve, "seconds": 0.04}]}
    assert spinsweep.run(spec, problems={"p": nx.path_graph(3)}).trials()["objective"] == [2]
    [row] = pq.read_table("results/store/jobs").to_pylist()
    assert row["improvements"][0][1:] == [0, 0.001, 2] and row["trial_seconds"][0] >= 0.04


def test_a_trial_that_finds_nothing_is_a_miss():
    def sometimes(problem, rng):
        return [1, -1, 1] if rng.random() < 0.5 else None

    spec = {"trials": 30, "solver": [{"function": sometimes, "repeatable": False}]}
    results = spinsweep.run(spec, problems={"p": nx.path_graph(3)})
    trials, cell = results.trials(states=True).to_pandas(), results.cells().to_pandas().iloc[0]
    found = trials.objective.notna()
    assert 0 < found.sum() < 30 and list(trials.state.notna()) == list(found)
    assert (cell.mean_objective, cell.accuracy) == (2, pytest.approx(found.mean()))


def test_a_family_from_a_generator_is_tuned_on_other_instances_and_scored_on_its_planted_state():
    made = {}

    def torus(n, rng, weight):
        gauge = {node: int(rng.choice([-1, 1])) for node in nx.grid_2d_graph(n, n)}
        edges = nx.grid_2d_graph(n, n, periodic=True).edges
        made[n] = made.get(n, set()) | {tuple(gauge.values())}
        terms = {(u, v): weight * gauge[u] * gauge[v] for u, v in edges}
        return spinsweep.Model(terms, "ising", planted=gauge)

    spec = {
        "trials": 10,
        "problem": [{"family": torus, "n": [5, 6], "weight": 2, "instances": 3}],
        "solver": [{"kind": "sa", "sweeps": [3, 30]}],
        "tuning": {"instances": 2},
    }
    results = spinsweep.run(spec)
    references = results.references().to_pandas()
    assert [len(made[5]), len(made[6])] == [5, 5] and list(references.n) == [5] * 3 + [6] * 3
    assert list(references.objective) == [-4 * n * n for n in references.n]
    assert set(references.evidence) == {"proven"}
    assert spinsweep.run(spec).trials_run == 0

    def unseeded(n):
        return nx.gnp_random_graph(n, 0.5, seed=np.random.default_rng())

    with pytest.raises(spinsweep.InputError, match="two instances for one seed"):
        run({"kind": "sa"}, problem=[{"family": unseeded, "n": 20}])
