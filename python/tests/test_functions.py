import functools
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import spinsweep

PROBLEM = [{"family": "sk-gaussian", "n": 12, "instances": 2}]


def descend(problem: spinsweep.Problem, rng, sweeps=3, restarts=1):
    states = rng.choice([-1, 1], (restarts, problem.n))
    for state in states:
        for i in list(range(problem.n)) * sweeps:
            state[i] = -1 if problem.J[i] @ state + problem.h[i] > 0 else 1
    return min(states, key=problem.energy)


def test_a_function_takes_part_in_grids_and_the_store():
    solver = {"function": descend, "sweeps": [1, 3], "parameters": {"restarts": [1, 30]}}
    spec = {"trials": 10, "problem": PROBLEM, "solver": [solver, {"kind": "exact"}]}
    results = spinsweep.run(spec)
    cells = results.cells().to_pandas().query("solver == 'descend'")
    accuracy = cells.groupby("parameters.restarts")["accuracy"].mean()
    assert len(cells) == 8 and accuracy[1] < 0.95 < accuracy[30]
    assert spinsweep.run(spec).trials_run == 0
    elsewhere = spinsweep.run(spec, out="elsewhere", threads=1)
    assert elsewhere.trials()["energy"] == results.trials()["energy"]


def test_a_function_is_tuned():
    def gamble(problem, rng, is_careful):
        return descend(problem, rng, restarts=5) if is_careful else rng.integers(2, size=problem.n)

    solver = {"function": gamble, "parameters": {"is_careful": [False, True]}}
    spec = {"trials": 10, "problem": PROBLEM, "solver": [solver], "tuning": {"instances": 2}}
    assert spinsweep.run(spec).cells()["parameters.is_careful"] == [True, True]


def test_the_problem_is_the_models_objective_in_any_format():
    def enumerate_all(problem):
        assert all(hasattr(problem, name) for name in spinsweep.Problem.__annotations__)
        states = 1 - 2 * (np.arange(2**problem.n)[:, None] >> np.arange(problem.n) & 1)
        best = min(states, key=problem.energy)
        assert (
            problem.energy(best) == best @ problem.J @ best / 2 + problem.h @ best + problem.offset
        )
        return best

    assert spinsweep.solve(nx.petersen_graph(), enumerate_all, trials=1).objective == 12
    qubo = {("a", "a"): -1, ("a", "b"): 3, ("b", "b"): -2}
    assert spinsweep.solve(qubo, enumerate_all, format="qubo").solution == {"a": 0, "b": 1}


def test_one_process_serves_many_jobs():
    def note_process(problem, sweeps):
        Path(f"process-{os.getpid()}").touch()
        return [1] * problem.n

    solver = {"function": note_process, "sweeps": [1, 2, 3]}
    spinsweep.run({"trials": 2, "problem": PROBLEM, "solver": [solver]}, threads=1)
    assert len(list(Path().glob("process-*"))) == 1


SCRIPT = """
import dataclasses, spinsweep, helpers
from helpers import imported

@dataclasses.dataclass
class Options:
    sign: int = 1

NAMES, OPTIONS = {"a", "b", "c", "d"}, Options()

def nested(problem):
    return [OPTIONS.sign] * problem.n

def make(bound):
    def solver(problem, unused=7):
        import late
        assert bound and NAMES and "a" in {"a", "b", "c"} and helpers.VALUE and imported()
        return nested(problem)
    return solver

problem = [{"family": "sk-bimodal", "n": 4, "instances": 1}]
spec = {"trials": 1, "problem": problem, "solver": [{"function": make(5)}]}
print(spinsweep.run(spec).trials_run)
"""
FILES = {
    "script.py": SCRIPT,
    "helpers.py": "VALUE = 2\ndef imported():\n    return 3\n",
    "late.py": "VALUE = 4\n",
}


def test_trials_are_reused_until_anything_that_the_function_reaches_changes():
    def trials_run(old="", new=""):
        assert not old or sum(text.count(old) for text in FILES.values()) == 1
        for name, text in FILES.items():
            Path(name).write_text(text.replace(old, new))
        # Each process orders its sets in its own way.
        environment = os.environ | {"PYTHONHASHSEED": "random", "PYTHONDONTWRITEBYTECODE": "1"}
        return int(subprocess.check_output([sys.executable, "script.py"], env=environment))

    assert [trials_run(), trials_run()] == [1, 0]
    assert trials_run("def nested", "# Moved down.\n\n\ndef nested") == 0
    for old, new in [
        ("return nested(problem)", "return nested(problem)[:]"),
        ("[OPTIONS.sign]", "[-OPTIONS.sign]"),
        ("sign: int = 1", "sign: int = -1"),
        ('"d"', '"e"'),
        ("make(5)", "make(6)"),
        ("unused=7", "unused=8"),
        ("VALUE = 2", "VALUE = 20"),
        ("return 3", "return 30"),
        ("VALUE = 4", "VALUE = 40"),
    ]:
        assert trials_run(old, new) == 1, old


def test_a_spec_file_names_a_function_in_a_file():
    Path("spec.toml").write_text(
        "trials = 2\nproblem = [{ family = 'sk-bimodal', n = 2, instances = 1 }]\n"
        "solver = [{ kind = 'command', function = 'mine.py:fixed' }]"
    )
    energies = []
    for state in ["[1, 1]", "[1, 0]"]:
        Path("mine.py").write_text(f"def fixed(problem):\n    return {state}\n")
        energies.append(spinsweep.run("spec.toml").trials()["energy"][0])
    assert sorted(energies) == [-1, 1]


def test_partial_functions_and_objects_are_solvers():
    class Fixed:
        def __init__(self, state):
            self.state = state

        def __call__(self, problem):
            return self.state

    graph = nx.path_graph(3)
    assert spinsweep.solve(graph, functools.partial(descend, restarts=9), trials=2).objective == 2
    assert spinsweep.solve(graph, Fixed(np.array([1, 1, -1])), trials=2).objective == 1


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda problem: 1 / 0, "ZeroDivisionError"),
        (lambda problem: None, "gave NoneType"),
        (lambda problem: [1], "1 spins, not 3"),
        (lambda problem: [0.5] * 3, "values \\[0.5\\]"),
        (lambda problem, beta: [1] * 3, "missing a required argument: 'beta'"),
        (lambda problem: problem.h.fill(1), "read-only"),
    ],
)
def test_a_faulty_function_is_reported(function, message):
    with pytest.raises(spinsweep.RunError, match=message):
        spinsweep.solve(nx.path_graph(3), function, trials=1)


def test_a_function_that_cannot_be_sent_is_refused():
    with open("log", "w") as log, pytest.raises(spinsweep.InputError, match="inside the function"):
        spinsweep.solve(nx.path_graph(3), lambda problem: log)
