"""Runs a Python function as a spinsweep solver. It is built into the spinsweep binary.

Usage: python function_adapter.py FILE.py:NAME, or the FILE.pickle that the Python package saved.
It speaks the protocol of docs/own-solver.md, and also takes a new problem at any time.
"""

from __future__ import annotations

import difflib
import importlib.util
import inspect
import json
import os
import pickle
import random
import sys
import time
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

PROTOCOL = 1

# spinsweep already runs one trial on each core. NumPy reads this when it is imported.
os.environ.setdefault("OMP_NUM_THREADS", "1")
try:
    import numpy as np
except ModuleNotFoundError:
    sys.exit(f"Python has no module numpy. Install it with: {sys.executable} -m pip install numpy")


def frozen(values: Any, dtype: type) -> Any:
    """Read-only, since all the trials share it."""
    array: Any = np.asarray(values, dtype)
    array.flags.writeable = False
    return array


class Problem:
    """What `spinsweep.Problem` describes."""

    def __init__(self, opening: dict[str, Any]) -> None:
        self.n: int = opening["n"]
        self.offset: float = opening["offset"]
        self.h = frozen(opening["h"], float)
        self.i, self.j = frozen(opening["i"], int), frozen(opening["j"], int)
        self.couplings = frozen(opening["J"], float)

    @cached_property
    def J(self) -> Any:
        matrix = np.zeros((self.n, self.n))
        matrix[self.i, self.j] = matrix[self.j, self.i] = self.couplings
        return frozen(matrix, float)

    def energy(self, state: Any) -> float:
        spins = np.asarray(state, float)
        return float(
            self.couplings @ (spins[self.i] * spins[self.j]) + self.h @ spins + self.offset
        )


def load_pickle(path: Path) -> Any:
    with path.open("rb") as file:
        version, folder, search_path = pickle.load(file)
        if version != sys.version_info[:2]:
            wanted = ".".join(map(str, version))
            sys.exit(f"the function is for Python {wanted}: name one with the solver's `python`")
        if os.path.isdir(folder):
            os.chdir(folder)
        sys.path += [entry for entry in search_path if entry not in sys.path]
        return pickle.load(file)


def load_source(path: Path, name: str) -> Any:
    specification = importlib.util.spec_from_file_location(path.stem, path)
    assert specification
    module = sys.modules[path.stem] = importlib.util.module_from_spec(specification)
    sys.path[:0] = [str(path.parent.absolute()), os.getcwd()]
    # Python's cache of compiled files can miss an edit that is made within the same second.
    sys.dont_write_bytecode = True
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    if not callable(getattr(module, name, None)):
        near = difflib.get_close_matches(name, dir(module), n=1)
        sys.exit(
            f"{path} has no function `{name}`" + (f"; did you mean `{near[0]}`?" if near else "")
        )
    return getattr(module, name)


def prepare(function: Callable[..., Any], opening: dict[str, Any]) -> Callable[[int], Any]:
    """A function from a seed to a trial that is ready to be called."""
    problem, keywords = Problem(opening), opening["parameters"]
    if opening["sweeps"] is not None:
        keywords["sweeps"] = opening["sweeps"]
    signature = inspect.signature(function)
    takes_rng = "rng" in signature.parameters
    try:
        signature.bind(problem, **keywords, **({"rng": None} if takes_rng else {}))
    except TypeError as error:
        given = ", ".join(["the problem", *["rng"] * takes_rng, *keywords])
        sys.exit(f"the function takes {signature} and is given {given}: {error}")
    # The dense matrix is made on first use, which must not count as a trial's time.
    if problem.n <= 2000:
        _ = problem.J

    def trial(seed: int) -> Any:
        random.seed(seed)
        np.random.seed(seed)
        rng = {"rng": np.random.default_rng(seed)} if takes_rng else {}
        # Each trial has its own lists, which the function may change.
        return partial(function, problem, **json.loads(json.dumps(keywords)), **rng)

    return trial


def as_spins(result: Any) -> list[int]:
    state = np.asarray(result)
    if state.ndim != 1 or state.dtype.kind not in "biuf":
        sys.exit(
            f"the function gave {type(result).__name__}, and not a list with a value for each spin"
        )
    values = set(np.unique(state).tolist())
    if not (values <= {-1, 1} or values <= {0, 1}):
        sys.exit(f"the function's state has the values {sorted(values)[:5]}, and not 1 and -1")
    spins: list[int] = np.where(state > 0, 1, -1).tolist()
    return spins


def main() -> None:
    # A function that prints must not break the protocol, even from C.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    file, _, name = sys.argv[1].rpartition(":")
    function = load_source(Path(file), name) if file else load_pickle(Path(name))

    for line in sys.stdin.buffer:
        question = json.loads(line)
        if "seed" not in question:
            trial = prepare(function, question)
            print(json.dumps({"protocol": PROTOCOL}), file=answers, flush=True)
            continue
        call = trial(question["seed"])
        cpu_before, started = time.process_time(), time.perf_counter()
        result = call()
        times = {
            "seconds": time.perf_counter() - started,
            "cpu_seconds": time.process_time() - cpu_before,
        }
        print(
            json.dumps({**question, "state": as_spins(result), **times}), file=answers, flush=True
        )


if __name__ == "__main__":
    main()
