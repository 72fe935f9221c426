"""Whole calls of our dimod sampler against dwave-samplers', as a Python user makes them."""

import time
from collections.abc import Iterator

import contestants
import dimod
import dwave.samplers
import numpy as np
from harness import Bench, print_table, verdict


def _models(bench: Bench) -> Iterator[tuple[str, dimod.BinaryQuadraticModel, int]]:
    """Each with its number of reads."""
    yield "bimodal 20", contestants.sk(bench, "bimodal", 20).model, 1
    for spins in (400, 1600):
        for distribution in ("bimodal", "gaussian"):
            instance = contestants.sk(bench, distribution, spins)
            yield instance.name, instance.model, 100
        normals = np.triu(np.random.default_rng(spins).standard_normal((spins, spins)), 1)
        yield f"gaussian {spins}, real numbers", dimod.BQM(normals, "SPIN"), 100
    if graph := contestants.gset(bench, "G55"):
        yield graph.name, graph.model, 100


def _rows(bench: Bench) -> Iterator[list[str]]:
    from spinsweep.samplers import SimulatedAnnealingSampler

    samplers = [dwave.samplers.SimulatedAnnealingSampler(), SimulatedAnnealingSampler()]
    for name, model, reads in _models(bench):
        seconds, energies = [np.inf, np.inf], ["", ""]
        # They take turns, and each one's fastest call counts.
        for seed in range(200 if reads == 1 else 1 if len(model) > 1000 else 3):
            for position, sampler in enumerate(samplers):
                started = time.perf_counter()
                found = sampler.sample(model, num_reads=reads, seed=seed).record.energy
                seconds[position] = min(seconds[position], time.perf_counter() - started)
                energies[position] = f"{found.mean():.0f} ± {found.std() / np.sqrt(reads):.0f}"
        goal = 1 if reads == 1 else 8
        ratio = verdict(seconds[0] / seconds[1], goal, np.inf)
        yield [name, str(reads), *(f"{each:.3g}" for each in seconds), ratio, *energies]


def measure(bench: Bench) -> None:
    heads = ["Instance", "Reads", "Theirs, s", "Ours, s", "Ratio", "Their energy", "Our energy"]
    print_table("From Python, with default parameters", heads, _rows(bench))
