"""As a Python user meets them: our dimod sampler against dwave-samplers', and a batched model."""

import time
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import contestants
import dimod
import dwave.samplers
import numpy as np
from harness import Bench, print_table, times

Case = tuple[str, dimod.BinaryQuadraticModel, int]
"""A name, a model and a number of reads."""
HEADS = ["Instance", "Reads", "Theirs, s", "Ours, s", "Ratio", "Their energy", "Our energy"]


def _models(bench: Bench) -> Iterator[Case]:
    yield "bimodal 20", contestants.sk(bench, "bimodal", 20).model, 1
    for spins in (400, 1600):
        for distribution in ("bimodal", "gaussian"):
            instance = contestants.sk(bench, distribution, spins)
            yield instance.name, instance.model, 100
    if graph := contestants.gset(bench, "G55"):
        yield graph.name, graph.model, 100


def _real_models() -> Iterator[Case]:
    for spins, reads in ((400, 100), (1600, 25)):
        normals = np.triu(np.random.default_rng(spins).standard_normal((spins, spins)), 1)
        yield f"gaussian {spins}, real numbers", dimod.BQM(normals, "SPIN"), reads


def _rows(cases: Iterator[Case]) -> Iterator[list[str]]:
    from spinsweep.samplers import SimulatedAnnealingSampler

    samplers = [dwave.samplers.SimulatedAnnealingSampler(), SimulatedAnnealingSampler()]
    for name, model, reads in cases:
        seconds, energies = [np.inf, np.inf], ["", ""]
        # They take turns, and each one's fastest call counts.
        for seed in range(200 if reads == 1 else 1 if len(model) > 1000 else 3):
            for position, sampler in enumerate(samplers):
                started = time.perf_counter()
                found = sampler.sample(model, num_reads=reads, seed=seed).record.energy
                seconds[position] = min(seconds[position], time.perf_counter() - started)
                energies[position] = f"{found.mean():.0f} ± {found.std() / np.sqrt(reads):.0f}"
        ratio = times(seconds[0] / seconds[1])
        yield [name, str(reads), *(f"{each:.3g}" for each in seconds), ratio, *energies]


def _oscillators(problem: Any, rng: np.random.Generator, sweeps: int, trials: int) -> Any:
    x = 0.1 * rng.standard_normal((trials, problem.n))
    for pump in np.linspace(-1, 0, sweeps):
        x = np.clip(x + 0.5 * pump * x - 0.05 * (x @ problem.J), -1, 1)
    return x > 0


def _batched_row(bench: Bench) -> list[str]:
    import spinsweep

    spins, batch, sweeps, calls = 100, 64, 1000, 100
    rng = np.random.default_rng(1)
    upper = np.triu(rng.choice([-1.0, 1.0], (spins, spins)), 1)
    problem, problems = SimpleNamespace(n=spins, J=upper + upper.T), {"p": (upper[0] * 0, upper)}
    solver = {"function": _oscillators, "batch": batch, "sweeps": sweeps}
    spec = {"trials": batch * calls, "solver": [solver]}
    direct, charged, whole = [], [], []
    for turn in range(3):
        started = time.perf_counter()
        for _ in range(calls):
            _oscillators(problem, rng, sweeps, batch)
        direct.append(time.perf_counter() - started)
        out, started = bench.folder / f"batched-{turn}", time.perf_counter()
        results = spinsweep.run(spec, problems=problems, out=out, threads=1, progress=False)
        whole.append(time.perf_counter() - started)
        charged.append(results.cells()["seconds"][0] * batch * calls)
    ratios = (times(min(each) / min(direct)) for each in (charged, whole))
    return [f"{min(direct):.3g}", *ratios]


def measure(bench: Bench) -> None:
    print_table("From Python, with default parameters", HEADS, _rows(_models(bench)))


def measure_reals(_: Bench) -> None:
    print_table("From Python, on dense real couplings", HEADS, _rows(_real_models()))


def measure_batched(bench: Bench) -> None:
    heads = ["Called directly, s", "Charged to it", "The whole run, with its report"]
    print_table("A batched NumPy model of 100 spins", heads, [_batched_row(bench)])
