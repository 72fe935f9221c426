"""Runs any dimod sampler as a spinsweep solver. It is built into the spinsweep binary.

Usage: python dimod_adapter.py PACKAGE.CLASS [--seed-each-read]
It speaks the protocol of docs/own-solver.md.
"""

from __future__ import annotations

import difflib
import importlib
import importlib.metadata
import importlib.util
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
LARGEST_SEED = 2**31 - 1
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
    root = module.partition(".")[0]
    # Files in the spec's folder can be imported only if the sampler is one of them.
    is_here = Path(f"{root}.py").is_file() or Path(root, "__init__.py").is_file()
    if is_here or (Path(root).is_dir() and importlib.util.find_spec(root) is None):
        sys.path.insert(0, os.getcwd())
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


def keywords(sampler: Any) -> set[str]:
    """What `sample` takes by name. Its `**kwargs` prove nothing: dwave-samplers drops them."""
    _model, *others = inspect.signature(sampler.sample).parameters.values()
    named = (key for key in others if key.kind not in (key.VAR_POSITIONAL, key.VAR_KEYWORD))
    return {*sampler.parameters, *(key.name for key in named)}


def check_names(parameters: dict[str, Any], takes: set[str]) -> None:
    for name in sorted(parameters.keys() - takes):
        near = difflib.get_close_matches(name, takes, n=1)
        fix = f"did you mean `{near[0]}`?" if near else f"it has: {', '.join(sorted(takes))}"
        sys.exit(f"{sys.argv[1]} has no parameter `{name}`; {fix}")


def read_seeds(seed: int, calls: int) -> list[int]:
    """The trial's seed, and others that follow from it."""
    others = random.Random(seed)
    return [seed, *(1 + int(others.random() * LARGEST_SEED) for _ in range(calls - 1))]


def main() -> None:
    # A sampler that prints must not break the protocol, even from C.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    # spinsweep already runs one trial on each core.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    sampler = find_sampler(sys.argv[1])
    dimod, numpy = load("dimod"), load("numpy")
    # A composite may list a parameter that its child then ignores.
    warnings.simplefilter("error", dimod.exceptions.SamplerUnknownArgWarning)

    problem = json.loads(sys.stdin.buffer.readline())
    model = dimod.BinaryQuadraticModel.from_numpy_vectors(
        problem["h"], (problem["i"], problem["j"], problem["J"]), problem["offset"], "SPIN"
    )
    takes, parameters = keywords(sampler), problem["parameters"]
    check_names(parameters, takes)
    if "seed" in parameters:
        sys.exit("each trial has its own seed: remove `seed` from the parameters")
    if problem["sweeps"] is not None:
        if "num_sweeps" not in takes or "num_sweeps" in parameters:
            sys.exit("`sweeps` sets num_sweeps, which this sampler lacks or is already given")
        parameters["num_sweeps"] = problem["sweeps"]
    if "num_reads" in takes:
        parameters.setdefault("num_reads", 1)
    calls = 1
    # Reads that go on from each other's states differ anyway.
    if "--seed-each-read" in sys.argv and parameters.get("reinitialize_state", True):
        calls, parameters["num_reads"] = parameters["num_reads"], 1
    ready = {"protocol": PROTOCOL, "version": package_version(sampler)}
    print(json.dumps(ready), file=answers, flush=True)

    for line in sys.stdin.buffer:
        seed = json.loads(line)["seed"]
        random.seed(seed)
        numpy.random.seed(seed)
        reads, seconds = [], 0.0
        for read_seed in read_seeds(seed, calls):
            if "seed" in takes:
                parameters["seed"] = read_seed
            started = time.perf_counter()
            samples = sampler.sample(model, **parameters)
            reads.append(samples.first)
            seconds += solving_seconds(samples.info, time.perf_counter() - started)
        best = min(reads, key=lambda read: read.energy).sample
        state = [int(best[spin]) for spin in range(problem["n"])]
        answer = {"seed": seed, "state": state, "seconds": seconds}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    main()
