"""Default `sa` on problems with constraints and long terms, against CP-SAT and CaDiCaL."""

import csv
import gzip
import itertools
import lzma
import math
import re
import statistics
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dimod
from harness import Bench, print_table

SECONDS = 1.0
LABS_30 = 59
Term = tuple[int, list[str]]


@dataclass(frozen=True)
class Run:
    """Trials of ours on one core, for about some time."""

    objectives: list[float | None]
    seconds: float

    def time_to(self, value: float) -> float:
        """The median wait for a trial with this objective."""
        chance = self.objectives.count(value) / len(self.objectives)
        if chance == 0:
            return math.inf
        trials = 1 if chance >= 0.5 else math.log(0.5) / math.log1p(-chance)
        return trials * self.seconds / len(self.objectives)


def _solve(bench: Bench, file: Path, trials: int, *flags: str) -> Any:
    return bench.call("solve", file, *flags, "--threads=1", "--trials", trials).output


def _run(bench: Bench, file: Path, seconds: float, batch: int, *flags: str) -> Run:
    each = _solve(bench, file, batch, *flags)["solver_seconds"]
    solved = _solve(bench, file, batch * max(1, int(0.9 * seconds / each)), *flags)
    return Run(solved["objectives"], solved["seconds"])


def _opb(text: str) -> tuple[list[Term], list[tuple[list[Term], str, int]]]:
    def terms(part: str) -> list[Term]:
        found = re.findall(r"([+-]\d+)((?: x\d+)+)", part)
        return [(int(weight), names.split()) for weight, names in found]

    objective, *rows = (line for line in text.splitlines() if not line.startswith("*"))
    parts = (re.split(r"(>=|=)", row.rstrip("; ")) for row in rows)
    return terms(objective), [(terms(left), sign, int(right)) for left, sign, right in parts]


def _lp(text: str) -> tuple[list[Term], list[tuple[list[Term], str, int]]]:
    """A linear model of bits. dimod turns a maximum into the minimum of its negative."""

    def terms(expression: Any) -> list[Term]:
        return [(int(weight), [name]) for name, weight in expression.iter_linear()]

    model = dimod.lp.loads(text.replace("#", "_"))
    rows = model.constraints.values()
    return terms(model.objective), [(terms(row.lhs), row.sense.value, int(row.rhs)) for row in rows]


def _cp_sat(file: Path, seconds: float) -> float | None:
    """The lowest energy that one worker finds, not counting the building of its model."""
    from ortools.sat.python import cp_model

    is_lp = ".lp" in file.suffixes
    text = (lzma if is_lp else gzip).decompress(file.read_bytes()).decode()
    objective, rows = (_lp if is_lp else _opb)(text)
    model, known = cp_model.CpModel(), dict[tuple[str, ...], Any]()

    def product(*names: str) -> Any:
        if names not in known:
            known[names] = model.new_bool_var("*".join(names))
            if len(names) > 1:
                model.add_min_equality(known[names], [product(name) for name in names])
        return known[names]

    def total(terms: list[Term]) -> Any:
        return sum(weight * product(*names) for weight, names in terms)

    for terms, sign, right in rows:
        low = cp_model.INT_MIN if sign == "<=" else right
        model.add_linear_constraint(total(terms), low, cp_model.INT_MAX if sign == ">=" else right)
    model.minimize(total(objective))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    has_found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return float(solver.objective_value) if has_found else None


def _cadical_seconds(file: Path) -> float:
    from pysat.solvers import Solver

    lines = gzip.decompress(file.read_bytes()).decode().partition("%")[0].splitlines()
    rows = (line.split() for line in lines if not line.startswith(("c", "p")))
    clauses = [[int(word) for word in row[:-1]] for row in rows if row]
    with Solver(name="cadical195", bootstrap_with=clauses) as solver:
        started = time.perf_counter()
        if not solver.solve():
            raise ValueError(f"{file} cannot be satisfied")
        return time.perf_counter() - started


def _constrained(bench: Bench, files: dict[Path, float]) -> Iterator[list[str]]:
    for file, value in files.items():
        run, sign = _run(bench, file, SECONDS, 1), -1 if file.name.startswith("C") else 1
        energies = [sign * each for each in run.objectives if each is not None]
        ours, theirs = min(energies, default=None), _cp_sat(file, SECONDS)
        shown = ["none" if each is None else f"{sign * each:g}" for each in (ours, theirs)]
        wait = f"{1e3 * run.time_to(value):.3g}"
        yield [file.name.split(".")[0], f"{value:g}", *shown, f"{run.seconds:.2f}", wait]


def _labs(bench: Bench, size: int) -> Path:
    terms = dict[tuple[int, ...], int]()
    for distance in range(1, size):
        for i, j in itertools.product(range(size - distance), repeat=2):
            spins = tuple(sorted({i, i + distance} ^ {j, j + distance}))
            terms[spins] = terms.get(spins, 0) + 1
    (bench.folder / "labs.txt").write_text(repr(terms))
    return bench.folder / "labs.txt"


def _update_seconds(bench: Bench, file: Path, spins: int, *flags: str) -> float:
    runs = (_solve(bench, file, 128, *flags)["solver_seconds"] for _ in range(7))
    return float(min(runs)) / (128 * 1000 * spins)


def _long_terms(bench: Bench, files: list[Path]) -> Iterator[list[str]]:
    ours = [_run(bench, file, SECONDS, 32).time_to(0) for file in files]
    theirs = [_cadical_seconds(file) for file in files]
    for name, own, rival in [
        ("median", statistics.median(ours), statistics.median(theirs)),
        ("slowest", max(ours), max(theirs)),
    ]:
        shown = [f"{1e3 * seconds:.3g} ms" for seconds in (own, rival)]
        ratio = f"{rival / own:.0f}×"
        yield [f"uf250, the {name} of {len(files)}, against CaDiCaL", *shown, ratio]
    wait = _run(bench, _labs(bench, 30), 2 * SECONDS, 32, "--format=spin").time_to(LABS_30)
    yield [f"LABS 30, to the energy {LABS_30}", f"{1e3 * wait:.3g} ms", "", ""]
    for graph in bench.gset.glob("G22*") if bench.gset else []:
        on_clauses = _update_seconds(bench, files[0], 250)
        on_edges = _update_seconds(bench, graph, 2000, "--format=maxcut")
        shown = [f"{1e9 * each:.2f} ns" for each in (on_clauses, on_edges)]
        yield ["An update on uf250, against one on G22", *shown, f"{on_edges / on_clauses:.2f}×"]


def measure(bench: Bench) -> None:
    if bench.models is None:
        print("\nThe section `problems` needs --models.")
        return
    with bench.models.open(newline="") as index:
        rows = csv.DictReader(index, delimiter="\t")
        values = {bench.models.parent / row["file"]: float(row["value"]) for row in rows}

    def named(*starts: str) -> dict[Path, float]:
        return {file: value for file, value in values.items() if file.name.startswith(starts)}

    heads = ["Problem", "Best known", "sa", "CP-SAT", "Our seconds", "Our median wait, ms"]
    print_table("Constraints, in a second", heads, _constrained(bench, named("QPLIB", "C125")))
    heads = ["What", "sa", "The other", "Times as fast"]
    print_table("Long terms", heads, _long_terms(bench, list(named("uf250"))))
