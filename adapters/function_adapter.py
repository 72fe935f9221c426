"""Runs a Python function as a spinsweep solver. It is built into the spinsweep binary.

Usage: python function_adapter.py FILE.py:NAME, or the FILE.pickle that the Python package saved.
"""

from __future__ import annotations

import copy
import difflib
import importlib.util
import inspect
import json
import os
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from spinsweep_loaded import digest, is_installed
from spinsweep_serving import Result, Server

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
        if "J" in opening:
            self.offset: float = opening["offset"]
            self.h = frozen(opening["h"], float)
            self.i, self.j = frozen(opening["i"], int), frozen(opening["j"], int)
            self.couplings = frozen(opening["J"], float)
        if "variables" in opening:
            self.sense, self.variables = opening["sense"], opening["variables"]
            self.objective, self.constraints = opening["objective"], opening["constraints"]

    def __getattr__(self, name: str) -> Any:
        if name in ("sense", "variables", "objective", "constraints"):
            raise AttributeError(f"the problem has `{name}` only if the solver has native = true")
        if name in ("offset", "h", "i", "j", "couplings", "J"):
            raise AttributeError("this problem is not quadratic: remove native = true, to get `J`")
        raise AttributeError(f"the problem has no `{name}`")

    @cached_property
    def J(self) -> Any:
        matrix = np.zeros((self.n, self.n))
        matrix[self.i, self.j] = matrix[self.j, self.i] = self.couplings
        return frozen(matrix, float)

    def energy(self, state: Any) -> Any:
        spins = np.asarray(state, float)
        pairs = spins[..., self.i] * spins[..., self.j]
        energy = pairs @ self.couplings + spins @ self.h + self.offset
        return energy if spins.ndim > 1 else float(energy)


def enter_pickle(path: Path) -> tuple[bytes, list[str]]:
    """Takes up the caller's folder and search path. Gives the function, and its source files."""
    with path.open("rb") as file:
        version, folder, search_path, sources = pickle.load(file)
        if version != sys.version_info[:2]:
            wanted = ".".join(map(str, version))
            sys.exit(f"the function is for Python {wanted}: name one with the solver's `python`")
        if os.path.isdir(folder):
            os.chdir(folder)
        # This machine's packages come before the caller's.
        own = [entry for entry in search_path if not is_installed(entry)]
        sys.path[:] = dict.fromkeys([*own, *sys.path, *search_path])
        return file.read(), sources


def load_source(path: Path, name: str) -> Any:
    specification = importlib.util.spec_from_file_location(path.stem, path)
    assert specification
    module = sys.modules[path.stem] = importlib.util.module_from_spec(specification)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    if not callable(getattr(module, name, None)):
        near = difflib.get_close_matches(name, dir(module), n=1)
        sys.exit(
            f"{path} has no function `{name}`" + (f"; did you mean `{near[0]}`?" if near else "")
        )
    return getattr(module, name)


class FunctionJob:
    version: str | None = None

    def __init__(self, function: Callable[..., Any], opening: dict[str, Any]) -> None:
        self.solver, self.problem, self.opening = function, Problem(opening), opening
        given = {key: opening[key] for key in ("sweeps", "seconds") if opening.get(key)}
        self.keywords = json.dumps(opening["parameters"] | given)
        signature = inspect.signature(function)
        self.takes_rng = "rng" in signature.parameters
        keywords = self.keywords_for(1, opening.get("batch"))
        try:
            signature.bind(self.problem, **keywords)
        except TypeError as error:
            names = ", ".join(["the problem", *keywords])
            sys.exit(f"the function takes {signature} and is given {names}: {error}")
        # The dense matrix is made on first use, which must not count as a trial's time.
        if self.problem.n <= 2000 and "J" in opening:
            _ = self.problem.J

    def keywords_for(self, seed: int, trials: int | None) -> dict[str, Any]:
        rng = {"rng": np.random.default_rng(seed)} if self.takes_rng else {}
        # Each call has its own lists, which the function may change.
        return {**rng, **json.loads(self.keywords), **({"trials": trials} if trials else {})}

    def call(self, seed: int, trials: int | None) -> Result:
        call = partial(self.solver, self.problem, **self.keywords_for(seed, trials))
        cpu_before, started = time.process_time(), time.perf_counter()
        given, found = call(), []
        is_gradual = isinstance(given, Iterator) and trials is None
        if is_gradual:
            found = self.follow(given, started)
        result = Result([None], time.perf_counter() - started, time.process_time() - cpu_before)
        if is_gradual:
            result.found = [(seconds, self.values(state, 1)) for seconds, state in found]
        elif trials is not None:
            result.states = self.values(given, 2)
        elif given is not None or self.opening.get("repeatable", True):
            result.states = [self.values(given, 1)]
        return result

    def follow(self, states: Iterator[Any], started: float) -> list[tuple[float, Any]]:
        """Takes what a generator yields, until it ends or the trial's time is up."""
        found = []
        for state in states:
            seconds = time.perf_counter() - started
            if isinstance(state, tuple) and len(state) == 2 and not np.isscalar(state[0]):
                found.append((float(state[1]), copy.copy(state[0])))
                continue
            # The generator may go on to change what it has yielded.
            found.append((seconds, dict(state) if isinstance(state, dict) else np.array(state)))
            if seconds >= self.opening.get("seconds", np.inf):
                break
        return found

    def values(self, given: Any, dimensions: int) -> Any:
        is_native = "variables" in self.opening
        if is_native and isinstance(given, dict):
            given = [given[variable["name"]] for variable in self.problem.variables]
        state = np.asarray(given)
        if state.ndim != dimensions or state.dtype.kind not in "biuf":
            wanted = ["a list with a value for each spin", "a row for each trial"][dimensions - 1]
            sys.exit(f"the function gave {type(given).__name__}, and not {wanted}")
        if is_native:
            return state.astype(float).tolist()
        values = set(np.unique(state).tolist())
        if not (values <= {-1, 1} or values <= {0, 1}):
            sys.exit(f"the function's state has the values {sorted(values)[:5]}, and not 1 and -1")
        return np.where(state > 0, 1, -1).tolist()

    def close(self) -> None:
        """A function holds nothing that belongs to one job."""


def main() -> None:
    file, _, name = sys.argv[1].rpartition(":")
    if file:
        sys.path[:0] = [str(Path(file).parent.absolute()), os.getcwd()]
        load, sources = partial(load_source, Path(file), name), list[str]()
    else:
        pickled, sources = enter_pickle(Path(name))
        load = partial(pickle.loads, pickled)
    server, function = Server(), cache(load)
    server.sent = {server.loaded.places.name(path): digest(path) for path in map(Path, sources)}
    server.loaded.watch_files()
    server.serve(lambda opening: FunctionJob(function(), opening))


if __name__ == "__main__":
    main()
