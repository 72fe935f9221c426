"""`solve --for` against each of our solvers alone, and against D-Wave's tabu search."""

import csv
import math
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import cuts
from harness import Bench, as_flags, print_table

SECONDS = 3
NATIVE = {"sa": ["sa"], "pt": ["pt"]}
SOLVERS = {
    **{kind: [kind] for kind in ("tabu", "pa", "sb")},
    "pa with clusters": ["pa", "--set=clusters=true"],
    **NATIVE,
}
# D-Wave's search holds several full matrices of doubles.
MOST_FOR_DWAVE = 5000


@dataclass(frozen=True)
class Problem:
    file: Path
    flags: list[str]
    best_known: float | None
    has_constraints: bool = False


def _listed(index: Path | None) -> Iterator[Problem]:
    for row in csv.DictReader(index.read_text().splitlines() if index else [], delimiter="\t"):
        assert index
        file, value = index.parent / row["file"], float(row["value"]) if row["value"] else None
        has_constraints = bool({".lp", ".opb"} & set(file.suffixes))
        if has_constraints or ".cnf" not in file.suffixes and file.suffix != ".txt":
            yield Problem(file, row["flags"].split(), value, has_constraints)


def _solve(bench: Bench, problem: Problem, *options: object) -> Any:
    return bench.call("solve", problem.file, *problem.flags, "--threads=1", *options)


def _energy(solved: Any) -> float:
    if solved["objective"] is None:
        return math.inf
    return float(round(solved["objective"], 9)) * (-1 if solved["sense"] == "maximise" else 1)


def _best_alone(bench: Bench, problem: Problem, raced: Any) -> tuple[str, Any]:
    """Each has the whole time, on another seed. They end once one has the best known value."""
    target = [] if problem.best_known is None else ["--target", problem.best_known]
    solvers, found = NATIVE if problem.has_constraints else SOLVERS, {}
    for name in sorted(solvers, key=lambda name: name != raced["solver"]):
        if name.startswith("pa") and "pa" not in raced["race"]["solvers"]:
            continue
        options = ["--for", f"{SECONDS}s", "--seed=2", *target, "--solver", *solvers[name]]
        found[name] = _solve(bench, problem, *options).output
        if found[name]["race"]["ending"] == "target":
            break
    return min(found.items(), key=lambda entry: _energy(entry[1]))


def _dwave(bench: Bench, problem: Problem) -> Any:
    """It has the whole time for its search, beside loading."""
    sampler = {"dimod": "dwave.samplers.TabuSampler", "version": version("dwave-samplers")}
    settings = as_flags({**sampler, "python": sys.executable, "seconds": SECONDS})
    return _solve(bench, problem, "--solver=command", "--trials=1", *settings).output


def _rows(bench: Bench, problems: list[Problem]) -> Iterator[list[str]]:
    outcomes, times = Counter[str](), []

    def shown(solved: Any) -> str:
        if solved is None:
            return "not run"
        return "none" if solved["objective"] is None else f"{solved['objective']:.10g}"

    for problem in problems:
        finished = _solve(bench, problem, "--for", f"{SECONDS}s")
        raced = finished.output
        name, alone = _best_alone(bench, problem, raced)
        fits = len(raced["solution"] or ()) <= MOST_FOR_DWAVE
        dwave = _dwave(bench, problem) if fits else None
        rivals = {"ours": _energy(alone)} | ({"D-Wave": _energy(dwave)} if dwave else {})
        for rival, energy in (rivals | {"both": min(rivals.values())}).items():
            outcomes[f"no worse than {rival}"] += _energy(raced) <= energy
            outcomes[f"better than {rival}"] += _energy(raced) < energy
        if raced["race"]["ending"] == "time":
            times.append(finished.seconds)
        known = "" if problem.best_known is None else f"{problem.best_known:.10g}"
        cells = [f"{shown(raced)}, {raced['solver']}", f"{shown(alone)}, {name}", shown(dwave)]
        yield [problem.file.name.partition(".")[0], known, *cells, f"{finished.seconds:.2f}"]
    counts = "; ".join(f"{outcome} on {count}" for outcome, count in outcomes.items())
    yield [f"Of {len(problems)}", "", counts, "", "", f"{min(times):.2f} to {max(times):.2f}"]


def _largest_graph(bench: Bench, graph: cuts.Graph) -> Iterator[list[str]]:
    for seed in (1, 2, 3):
        problem = Problem(graph.file, ["--format=maxcut"], graph.best_known)
        finished = _solve(bench, problem, "--for=10s", "--seed", seed)
        cut = finished.output["objective"]
        yield [
            str(seed),
            f"{cut:g}",
            f"{1 - cut / graph.best_known:.2%}",
            f"{finished.seconds:.2f}",
        ]


def measure(bench: Bench) -> None:
    graphs = cuts.graphs(bench)
    if "G81" in graphs:
        heads = ["Seed", "Cut", "Short of the best known", "Seconds"]
        print_table("G81 in 10 s", heads, _largest_graph(bench, graphs["G81"]))
    problems = [
        Problem(each.file, ["--format=maxcut"], each.best_known) for each in graphs.values()
    ]
    problems += [*_listed(bench.problems), *_listed(bench.models)]
    if not problems:
        print("\nThe section `clock` is left out: give --gset, --problems or --models.")
        return
    heads = ["Problem", "Best known", "The race", "Our best alone", "D-Wave's tabu", "Seconds"]
    print_table(f"The best answer in {SECONDS} s", heads, _rows(bench, problems))
