"""Runs any dimod sampler as a spinsweep solver. It is built into the spinsweep binary.

Usage: python dimod_adapter.py PACKAGE.CLASS [--seed-each-read]
"""

from __future__ import annotations

import difflib
import importlib
import importlib.metadata
import importlib.util
import inspect
import os
import random
import shlex
import sys
import time
import warnings
from functools import cache
from pathlib import Path
from typing import Any

from spinsweep_serving import Result, Server

LARGEST_SEED = 2**31 - 1
# The samplers whose own time covers all their work.
TIMED = ("dwave.samplers.", "openjij.", "spinsweep.")
# How samplers take the time of a trial, with the units in a second.
CLOCKS = {"time_limit": 1, "timeout": 1000}
# The modules whose package on PyPI has another name.
PACKAGES = {
    "dwave.samplers": "dwave-samplers",
    "dwave.system": "dwave-system",
    "hybrid": "dwave-hybrid",
    "neal": "dwave-neal",
    "tabu": "dwave-tabu",
}


def load(module: str) -> Any:
    """Imports a module, or ends with the command that installs it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        missing = error.name or module
        known = (name for start, name in PACKAGES.items() if module.startswith(start))
        root = missing.partition(".")[0]
        package = next(known, root) if module.startswith(root) else root
        install = shlex.join([sys.executable, "-m", "pip", "install", package])
        sys.exit(f"Python has no module {missing}. Install it with: {install}")


def enter(path: str) -> None:
    """Files in the spec's folder can be imported only if the sampler is one of them."""
    root = path.replace(":", ".").partition(".")[0]
    is_here = Path(f"{root}.py").is_file() or Path(root, "__init__.py").is_file()
    if is_here or (Path(root).is_dir() and importlib.util.find_spec(root) is None):
        sys.path.insert(0, os.getcwd())


@cache
def find_class(path: str) -> Any:
    module, _, name = path.replace(":", ".").rpartition(".")
    if not module:
        sys.exit(f"{path} does not name a class in a module, as openjij.SASampler does")
    found = load(module)
    if not hasattr(found, name):
        samplers = ", ".join(other for other in dir(found) if other.endswith(("Sampler", "Solver")))
        sys.exit(f"{module} has no {name}. It has: {samplers}")
    return getattr(found, name)


@cache
def package_version(defined_in: str) -> str | None:
    """The version of the package that holds the sampler's code. dwave-neal only passes one on."""
    module = sys.modules[defined_in]
    root = module.__name__.partition(".")[0]
    source = Path(module.__file__ or "").as_posix()
    # `packages_distributions` would need Python 3.10.
    for package in importlib.metadata.distributions():
        if root not in (package.read_text("top_level.txt") or root).split():
            continue
        own = (file for file in package.files or [] if file.parts[0].partition(".")[0] == root)
        if any(source.endswith(f"/{file.as_posix()}") for file in own):
            return package.version
    return None


def own_seconds(sampler: Any, info: dict[str, Any]) -> float | None:
    """The time that a library's sampler gives, which leaves out its set-up in Python.

    A composite, or a class of the user's, passes on the time of only one of its stages.
    """
    if not sampler.sample.__module__.startswith(TIMED) or getattr(sampler, "children", None):
        return None
    if "sampling_ns" in info.get("timing", {}):
        return float(info["timing"]["sampling_ns"]) * 1e-9
    if "list_exec_times" in info:
        return float(sum(info["list_exec_times"])) * 1e-6
    return None


def device_seconds(info: dict[str, Any]) -> float | None:
    """What D-Wave's hybrid solvers and QPUs report, without the network and the queue."""
    microseconds = info.get("run_time", info.get("timing", {}).get("qpu_access_time"))
    is_remote = "charge_time" in info or "run_time" not in info
    return float(microseconds) * 1e-6 if is_remote and microseconds is not None else None


def keywords(sampler: Any) -> set[str]:
    """What `sample` takes by name. Only a composite's `**kwargs` count, as others drop them."""
    _model, *others = inspect.signature(sampler.sample).parameters.values()
    named = (key for key in others if key.kind not in (key.VAR_POSITIONAL, key.VAR_KEYWORD))
    children = getattr(sampler, "children", None) or []
    passes_on = len(children) == 1 and any(key.kind == key.VAR_KEYWORD for key in others)
    passed = keywords(children[0]) if passes_on else ()
    return {*sampler.parameters, *(key.name for key in named), *passed}


def check_names(parameters: dict[str, Any], takes: set[str]) -> None:
    for name in sorted(parameters.keys() - takes):
        near = difflib.get_close_matches(name, takes, n=1)
        fix = f"did you mean `{near[0]}`?" if near else f"it has: {', '.join(sorted(takes))}"
        sys.exit(f"{sys.argv[1]} has no parameter `{name}`; {fix}")


def read_seeds(seed: int, calls: int) -> list[int]:
    """The trial's seed, and others that follow from it."""
    others = random.Random(seed)
    return [seed, *(1 + int(others.random() * LARGEST_SEED) for _ in range(calls - 1))]


class SamplerJob:
    def __init__(self, problem: dict[str, Any]) -> None:
        # A new sampler, so that nothing of one job reaches the next.
        self.solver = find_class(sys.argv[1])()
        self.version = package_version(type(self.solver).__module__)
        dimod, self.numpy = load("dimod"), load("numpy")
        # A composite may list a parameter that its child then ignores.
        warnings.simplefilter("error", dimod.exceptions.SamplerUnknownArgWarning)
        self.model = dimod.BinaryQuadraticModel.from_numpy_vectors(
            problem["h"], (problem["i"], problem["j"], problem["J"]), problem["offset"], "SPIN"
        )
        takes, parameters = keywords(self.solver), problem["parameters"]
        check_names(parameters, takes)
        if "seed" in parameters:
            sys.exit("each trial has its own seed: remove `seed` from the parameters")
        clock = next((name for name in CLOCKS if name in takes), "time_limit")
        for key, name in [("sweeps", "num_sweeps"), ("batch", "num_reads"), ("seconds", clock)]:
            if problem.get(key) is None:
                continue
            if name not in takes or name in parameters:
                sys.exit(f"`{key}` sets {name}, which this sampler lacks or is already given")
            value = problem[key] * CLOCKS.get(name, 1)
            parameters[name] = max(1, round(value)) if name == "timeout" else value
        # A sampler with a time limit reads for as long as it may.
        if "num_reads" in takes and "time_limit" not in parameters:
            parameters.setdefault("num_reads", 1)
        self.parameters, self.takes_seed = parameters, "seed" in takes
        # Reads that go on from each other's states differ anyway.
        self.is_read_by_read = "--seed-each-read" in sys.argv
        self.is_read_by_read &= parameters.get("reinitialize_state", True)

    def call(self, seed: int, trials: int | None) -> Result:
        parameters = self.parameters | ({"num_reads": trials} if trials else {})
        calls, result, sets = 1, Result([], 0.0), []
        if self.is_read_by_read:
            calls, parameters["num_reads"] = parameters["num_reads"], 1
        cpu_before, call_started = time.process_time(), time.perf_counter()
        for read_seed in read_seeds(seed, calls):
            if self.takes_seed:
                parameters["seed"] = read_seed
            started = time.perf_counter()
            sets.append(self.solver.sample(self.model, **parameters))
            # This waits for a sample set that is still on its way.
            info = sets[-1].info
            whole, device = time.perf_counter() - started, device_seconds(info)
            own = own_seconds(self.solver, info) if device is None else device
            result.seconds += whole if own is None else own
        cpu_share = (time.process_time() - cpu_before) / (time.perf_counter() - call_started)
        result.is_reported = device is not None
        # Any other sampler may be waiting for a device, which says nothing of this machine's load.
        if own is not None and not result.is_reported:
            result.cpu_seconds = result.seconds * cpu_share
        result.states = self.best_of(sets) if trials is None else self.all_of(sets, seed)
        return result

    def best_of(self, sets: list[Any]) -> list[list[int] | None]:
        reads = [samples.first for samples in sets if len(samples)]
        if not reads:
            return [None]
        best = min(reads, key=lambda read: read.energy).sample
        return [[int(best[spin]) for spin in range(len(self.model))]]

    def all_of(self, sets: list[Any], seed: int) -> list[list[int] | None]:
        states: list[list[int] | None] = []
        for samples in sets:
            columns = [samples.variables.index(spin) for spin in range(len(self.model))]
            rows = samples.record.sample[:, columns]
            states += self.numpy.repeat(rows, samples.record.num_occurrences, axis=0).tolist()
        # Some samplers sort their reads, and a job may need only the first of them.
        random.Random(seed).shuffle(states)
        return states

    def close(self) -> None:
        if hasattr(self.solver, "close"):
            self.solver.close()


def main() -> None:
    enter(sys.argv[1])
    server = Server()
    server.loaded.watch_files()
    server.serve(SamplerJob)


if __name__ == "__main__":
    main()
