"""Trials side by side, against a spinsweep that runs them one at a time."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import contestants
from harness import Bench, as_flags, print_table, verdict
from updates import SA, SWEEPS

SA_TRIALS = 256
SB_TRIALS = 32
K2000_SPINS, K2000_BEST_CUT = 2000, 33_337
SB_STEPS = 21_400
SB = {"form": "generalised", "sweeps": SB_STEPS, "dt": 1.25, "nonlinearity": 0.196}


def _annealing(bench: Bench, baseline: Bench) -> Iterator[list[str]]:
    for name, must, aim in [
        ("G11", 5, 20),
        ("G55", 5, 20),
        ("G70", 5, 20),
        ("lattice", 5, 20),
        ("G22", 2.5, 6),
    ]:
        graph = (
            contestants.lattice(bench, 16) if name == "lattice" else contestants.gset(bench, name)
        )
        if not graph:
            yield ["SA", name, "left out: give its folder with --gset", "", ""]
            continue
        entrants = [
            contestants.ours(baseline, graph, "sa", SA),
            contestants.ours(bench, graph, "sa", SA, batch=SA_TRIALS),
        ]
        before, now = (sample.seconds for sample in contestants.in_turn(entrants, bench.scale))
        times = [f"{seconds * 1e9 / SWEEPS / graph.spins:.2f}" for seconds in (before, now)]
        yield ["SA", graph.name, *times, verdict(before / now, must, aim)]


def _bifurcation(bench: Bench, graph: Path, trials: int) -> tuple[float, int]:
    """The seconds for a trial, and how many trials reach the best known cut."""
    options = ["--solver", "sb", "--trials", trials, "--threads", 1, *as_flags(SB)]
    output = bench.call("solve", graph, "--format", "maxcut", *options).output
    hits = sum(cut >= K2000_BEST_CUT for cut in output["objectives"])
    return output["solver_seconds"] / trials, hits


def _seconds_to_best_cut(seconds: float, share: float) -> str:
    if share == 0:
        return "not reached"
    repeats = 1.0 if share >= 0.99 else math.log(0.01) / math.log(1 - share)
    return f"{seconds * repeats:.2f}"


def measure(bench: Bench) -> None:
    if not bench.baseline:
        print("\nThe section `batches` is left out: give an earlier spinsweep with --baseline.")
        return
    baseline = replace(bench, binary=bench.baseline)
    rows, cuts = list(_annealing(bench, baseline)), []
    if bench.k2000:
        # The baseline takes seconds for each trial, so it gets fewer.
        counts = {"Baseline": min(SB_TRIALS, math.ceil(6 * bench.scale)), "Ours": SB_TRIALS}
        times = []
        for (name, trials), program in zip(counts.items(), (baseline, bench)):
            seconds, hits = _bifurcation(program, bench.k2000, trials)
            to_best = _seconds_to_best_cut(seconds, hits / trials)
            cuts.append([name, f"{hits} of {trials}", f"{seconds:.2f}", to_best])
            times.append(seconds * 1e9 / SB_STEPS / K2000_SPINS)
        cells = [*(f"{time:.1f}" for time in times), verdict(times[0] / times[1], 8, 25)]
        rows.append(["Generalised `sb`", "K2000", *cells])
    else:
        rows.append(["Generalised `sb`", "K2000", "left out: give it with --k2000", "", ""])
    heads = ["Solver", "Instance", "Baseline, ns", "Ours, ns", "Ratio"]
    print_table("Time for each attempted update, in batches", heads, rows)
    if cuts:
        heads = ["Program", "Hits", "Seconds for a trial", "Seconds to the cut, with 99% certainty"]
        print_table(f"The best known cut of K2000, {K2000_BEST_CUT}", heads, cuts)
