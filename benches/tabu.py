"""The mean time to a target of our tabu search and of D-Wave's, both with their defaults."""

import gzip
import json
import math
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import contestants
import dimod
from dwave.samplers import TabuSampler
from harness import Bench, print_table, times

SECONDS = 5
ENOUGH_HITS = 20
QUBOS = {"tsp-burma14": 3323, "assignment": 135_028}


def _cases(bench: Bench) -> Iterator[tuple[str, dimod.BinaryQuadraticModel, Path, float | None]]:
    """Each with its best known energy, if there is one."""
    for distribution, spins in (("bimodal", 100), ("Gaussian", 400), ("bimodal", 900)):
        instance = contestants.sk(bench, distribution, spins)
        yield instance.name, instance.model, instance.file, None
    for name in ("G1", "G11", "G43"):
        if graph := contestants.gset(bench, name):
            yield name, graph.model, graph.file, None
    for name, value in QUBOS.items():
        if bench.problems and (file := bench.problems.with_name(f"{name}.json.gz")).exists():
            model = dimod.BQM.from_serializable(json.loads(gzip.decompress(file.read_bytes())))
            yield name, model, file, value


def _dwave(model: dimod.BinaryQuadraticModel, target: float, seconds: float) -> tuple[float, int]:
    """Its seconds and hits. The time that a call takes to build its matrix is left out."""
    qubo = model.change_vartype("BINARY", inplace=False)
    target, qubo.offset = target - qubo.offset, 0

    def call(seed: int, threshold: float, timeout: float) -> tuple[float, bool]:
        started, options = time.perf_counter(), {"timeout": math.ceil(1e3 * timeout), "seed": seed}
        found = TabuSampler().sample(qubo, energy_threshold=threshold, **options).first.energy
        return time.perf_counter() - started, found <= target

    loading, spent, hits = min(call(seed, 1e300, 1e-3)[0] for seed in range(3)), 0.0, 0
    while spent < seconds and hits < ENOUGH_HITS:
        taken, is_hit = call(hits + round(1e3 * spent), target, seconds - spent)
        spent, hits = spent + max(taken - loading, 0), hits + is_hit
    return spent, hits


def _rows(bench: Bench) -> Iterator[list[str]]:
    ratios = []
    for name, model, file, best_known in _cases(bench):
        solve = ["solve", file, "--threads=1", *["--format=spin"] * (file.suffix == ".txt")]
        target = best_known or 0.995 * bench.call(*solve, "--for=500ms").output["objective"]
        # Ours cannot stop within a trial, so a hit costs it a whole one.
        sweeps = 10 * len(model)
        trials = round(bench.scale * 4e9 / (sweeps * (len(model) + 200)))
        ours = bench.call(*solve, "--solver=tabu", "--sweeps", sweeps, "--trials", trials).output
        hits = sum(energy <= target for energy in ours["objectives"])
        seconds, their_hits = _dwave(model, target, SECONDS * bench.scale)
        own, theirs = ours["solver_seconds"] / max(hits, 1), seconds / max(their_hits, 1)
        ratios.append(theirs / own)
        cells = [
            f"{'' if count else 'over '}{1e3 * each:,.2f} ({count})"
            for each, count in ((theirs, their_hits), (own, hits))
        ]
        yield [name, "the best known" if best_known else "99.5%", *cells, f"{ratios[-1]:.1f}×"]
    yield ["Geometric mean", "", "", "", times(statistics.geometric_mean(ratios))]


def measure(bench: Bench) -> None:
    heads = ["Problem", "Target", "D-Wave's, ms (hits)", "Ours, ms (hits)", "Ratio"]
    print_table("Tabu search: the mean time to a target", heads, _rows(bench))
