"""Runs any dimod sampler as a spinsweep solver. It is built into the spinsweep binary.

Usage: python dimod_adapter.py PACKAGE.CLASS [--seed-each-read]
It speaks the protocol of docs/own-solver.md, and also takes a new problem at any time.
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


def find_class(path: str) -> Any:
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
    return getattr(found, name)


def package_version(sampler: Any) -> str | None:
    """The version of the package that holds the sampler's code. dwave-neal only passes one on."""
    module = sys.modules[type(sampler).__module__]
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


class Job:
    """A sampler with one problem and its parameters."""

    def __init__(self, sampler: Any, problem: dict[str, Any]) -> None:
        self.sampler = sampler
        dimod, self.numpy = load("dimod"), load("numpy")
        # A composite may list a parameter that its child then ignores.
        warnings.simplefilter("error", dimod.exceptions.SamplerUnknownArgWarning)
        self.model = dimod.BinaryQuadraticModel.from_numpy_vectors(
            problem["h"], (problem["i"], problem["j"], problem["J"]), problem["offset"], "SPIN"
        )
        takes, parameters = keywords(self.sampler), problem["parameters"]
        check_names(parameters, takes)
        if "seed" in parameters:
            sys.exit("each trial has its own seed: remove `seed` from the parameters")
        if problem["sweeps"] is not None:
            if "num_sweeps" not in takes or "num_sweeps" in parameters:
                sys.exit("`sweeps` sets num_sweeps, which this sampler lacks or is already given")
            parameters["num_sweeps"] = problem["sweeps"]
        if "num_reads" in takes:
            parameters.setdefault("num_reads", 1)
        self.calls = 1
        # Reads that go on from each other's states differ anyway.
        if "--seed-each-read" in sys.argv and parameters.get("reinitialize_state", True):
            self.calls, parameters["num_reads"] = parameters["num_reads"], 1
        self.parameters, self.takes_seed = parameters, "seed" in takes

    def trial(self, seed: int) -> dict[str, Any]:
        random.seed(seed)
        self.numpy.random.seed(seed)
        reads, seconds = [], 0.0
        cpu_before, trial_started = time.process_time(), time.perf_counter()
        for read_seed in read_seeds(seed, self.calls):
            if self.takes_seed:
                self.parameters["seed"] = read_seed
            started = time.perf_counter()
            samples = self.sampler.sample(self.model, **self.parameters)
            reads.append(samples.first)
            seconds += solving_seconds(samples.info, time.perf_counter() - started)
        cpu_share = (time.process_time() - cpu_before) / (time.perf_counter() - trial_started)
        best = min(reads, key=lambda read: read.energy).sample
        state = [int(best[spin]) for spin in range(len(self.model))]
        answer = {"seed": seed, "state": state, "seconds": seconds}
        # Any other sampler may be waiting for a device, which says nothing of this machine's load.
        if "sampling_ns" in samples.info.get("timing", {}) or "list_exec_times" in samples.info:
            answer["cpu_seconds"] = seconds * cpu_share
        return answer


def main() -> None:
    # A sampler that prints must not break the protocol, even from C.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    # spinsweep already runs one trial on each core.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    sampler_class, version = find_class(sys.argv[1]), None
    for line in sys.stdin.buffer:
        question = json.loads(line)
        if "seed" not in question:
            # A new sampler, so that nothing of one job reaches the next.
            job = Job(sampler_class(), question)
            version = version or package_version(job.sampler)
            answer = {"protocol": PROTOCOL, "version": version}
        else:
            answer = job.trial(question["seed"])
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    main()
