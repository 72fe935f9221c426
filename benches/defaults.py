"""Default `sa` against dwave-samplers' default, on problems with constraints."""

import csv
import json
import math
import random
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import dimod
import penalty_problems
from dwave.samplers import SimulatedAnnealingSampler
from harness import Bench, print_table

TRIALS = 300
# dwave-samplers takes most of a second for a trial with a million couplings.
TRIALS_IF_LARGE, LARGE = 20, 1_000_000
STANDARD_ERRORS = 2


@dataclass(frozen=True)
class Problem:
    name: str
    arguments: Sequence[object]
    """Its file, and the flags that say what the numbers mean."""
    model: dimod.BinaryQuadraticModel


def _generated(bench: Bench) -> Iterator[Problem]:
    for kind in penalty_problems.KINDS:
        model, _ = kind(random.Random(1)).relabel_variables_as_integers(inplace=False)
        file = bench.folder / f"{kind.__name__}.json"
        file.write_text(json.dumps(model.to_serializable()))
        yield Problem(kind.__name__.replace("_", " "), [file], model)


def _listed(bench: Bench, index: Path) -> Iterator[Problem]:
    with index.open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    # A listed problem may share its name with a generated one, whose file must stay.
    converted = bench.folder / "converted.json"
    for row in rows:
        name = row["file"].split(".")[0]
        flagged = [index.parent / row["file"], *row["flags"].split()]
        bench.call("convert", *flagged, "--to", converted, "--force")
        model = dimod.BinaryQuadraticModel.from_serializable(json.loads(converted.read_text()))
        yield Problem(name, flagged, model)


def _pilot_in_trials(bench: Bench, problem: Problem) -> float:
    """What a run of one sweep takes beyond one whose temperatures are given, in default trials."""

    def fastest(key: str, *options: str) -> float:
        command = ["solve", *problem.arguments, "--trials=1", "--threads=1", *options]
        return float(min(bench.call(*command).output[key] for _ in range(9)))

    given = ["--set=schedule.from=1", "--set=schedule.to=1"]
    pilot = fastest("seconds", "--sweeps=1") - fastest("seconds", "--sweeps=1", *given)
    return max(0, pilot) / fastest("solver_seconds")


def _row(bench: Bench, problem: Problem) -> list[str]:
    trials = TRIALS_IF_LARGE if problem.model.num_interactions > LARGE else TRIALS
    trials = max(5, round(trials * bench.scale))
    solved = bench.call("solve", *problem.arguments, "--trials", trials).output
    sign = -1 if solved["sense"].startswith("max") else 1
    ours = [sign * objective for objective in solved["objectives"]]
    sampled = SimulatedAnnealingSampler().sample(problem.model, num_reads=trials, seed=1)
    theirs = sampled.record.energy.tolist()

    means = [statistics.mean(energies) for energies in (ours, theirs)]
    errors = [statistics.stdev(energies) / math.sqrt(trials) for energies in (ours, theirs)]
    lead, doubt = means[1] - means[0], STANDARD_ERRORS * math.hypot(*errors)
    outcome = "better" if lead > doubt else "**worse**" if lead < -doubt else "as good"
    shown = [f"{mean:.6g} ± {error:.2g}" for mean, error in zip(means, errors, strict=True)]
    return [problem.name, *shown, outcome, f"{_pilot_in_trials(bench, problem):.1f}"]


def measure(bench: Bench) -> None:
    problems = [*_generated(bench), *(_listed(bench, bench.problems) if bench.problems else [])]
    heads = ["Problem", "Our mean energy", "dwave-samplers'", "We are", "The pilot, in trials"]
    print_table("Defaults", heads, (_row(bench, problem) for problem in problems))
