"""Runs any dimod sampler as a spinsweep solver. It is built into the spinsweep binary.

Usage: python dimod_adapter.py PACKAGE.CLASS, speaking the protocol of docs/own-solver.md.
"""

from __future__ import annotations

import importlib
import importlib.metadata
import inspect
import json
import os
import random
import shlex
import sys
import time
import warnings
from pathlib import Path
from typing import Any

PROTOCOL = 1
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


def find_sampler(path: str) -> Any:
    module, _, name = path.replace(":", ".").rpartition(".")
    if not module:
        sys.exit(f"{path} does not name a class in a module, as openjij.SASampler does")
    found = load(module)
    if not hasattr(found, name):
        samplers = ", ".join(other for other in dir(found) if other.endswith(("Sampler", "Solver")))
        sys.exit(f"{module} has no {name}. It has: {samplers}")
    return getattr(found, name)()


def package_version(sampler: Any) -> str | None:
    """The version of the package that holds the sampler's code. dwave-neal only passes one on."""
    module = sys.modules[type(sampler).__module__]
    root = module.__name__.partition(".")[0]
    source = Path(module.__file__ or "").as_posix()
    for name in importlib.metadata.packages_distributions().get(root, []):
        package = importlib.metadata.distribution(name)
        if any(source.endswith(f"/{file.as_posix()}") for file in package.files or []):
            return package.version
    return None


def solving_seconds(info: dict[str, Any], whole_call: float) -> float:
    """The sampler's own time where it gives one, which leaves out its set-up in Python."""
    if "sampling_ns" in info.get("timing", {}):
        return float(info["timing"]["sampling_ns"]) * 1e-9
    if "list_exec_times" in info:
        return float(sum(info["list_exec_times"])) * 1e-6
    return whole_call


def main() -> None:
    # A sampler that prints must not break the protocol, even from C.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    # spinsweep already runs one trial on each core.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    sampler = find_sampler(sys.argv[1])
    dimod, numpy = load("dimod"), load("numpy")
    # A misspelt parameter would otherwise be ignored.
    warnings.simplefilter("error", dimod.exceptions.SamplerUnknownArgWarning)

    problem = json.loads(sys.stdin.buffer.readline())
    model = dimod.BinaryQuadraticModel.from_numpy_vectors(
        problem["h"], (problem["i"], problem["j"], problem["J"]), problem["offset"], "SPIN"
    )
    takes = {*sampler.parameters, *inspect.signature(sampler.sample).parameters}
    parameters = problem["parameters"]
    if "seed" in parameters:
        sys.exit("each trial has its own seed: remove `seed` from the parameters")
    if problem["sweeps"] is not None:
        if "num_sweeps" not in takes or "num_sweeps" in parameters:
            sys.exit("`sweeps` sets num_sweeps, which this sampler lacks or is already given")
        parameters["num_sweeps"] = problem["sweeps"]
    if "num_reads" in takes:
        # OpenJij's reads under one seed can be identical, so each trial is its own call.
        parameters.setdefault("num_reads", 1)
    ready = {"protocol": PROTOCOL, "version": package_version(sampler)}
    print(json.dumps(ready), file=answers, flush=True)

    for line in sys.stdin.buffer:
        seed = json.loads(line)["seed"]
        random.seed(seed)
        numpy.random.seed(seed)
        if "seed" in takes:
            parameters["seed"] = seed
        started = time.perf_counter()
        samples = sampler.sample(model, **parameters)
        best = samples.first.sample
        seconds = solving_seconds(samples.info, time.perf_counter() - started)
        state = [int(best[spin]) for spin in range(problem["n"])]
        answer = {"seed": seed, "state": state, "seconds": seconds}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    main()
