"""The time to the best known cuts of Gset: with populations and without, tuned alike."""

import csv
import math
import statistics
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from harness import Bench, as_flags, print_table, repeats, times

GRAPHS = "G1 G6 G11 G13 G15 G18 G20 G22 G27 G32 G43 G50".split()
Settings = Mapping[str, object]
COOLER = {"unit": "natural", "schedule.from": 0.6, "schedule.to": 0.15}
SINGLE: list[Settings] = [
    *({"kind": "sa", "sweeps": n, **own} for n in (100, 400, 1600, 6400) for own in ({}, COOLER)),
    *({"kind": "sb", "sweeps": n} for n in (400, 1600, 6400, 25_600)),
]
POPULATIONS: list[Settings] = [
    {"kind": "pa", "sweeps": n, **own}
    for n in (50, 150, 500, 1600)
    for own in ({}, {"selection": 0}, {"clusters": True})
]
TUNING_SECONDS, SCORING_SECONDS = (0.06, 0.2, 0.6), 4.0
ENOUGH_HITS = 40


@dataclass(frozen=True)
class Graph:
    name: str
    file: Path
    best_known: float
    published_seconds: float | None


def graphs(bench: Bench) -> dict[str, Graph]:
    """Those that the folder's INDEX.tsv lists, in the columns instance, best-known and seconds."""
    if not bench.gset or not (index := bench.gset / "INDEX.tsv").exists():
        return {}
    lines = (line for line in index.read_text().splitlines() if not line.startswith("#"))
    found = {}
    for row in csv.DictReader(lines, delimiter="\t"):
        name, seconds = row["instance"], float(row["seconds"]) if row["seconds"] else None
        file = next(bench.gset.glob(f"{name}.*"))
        found[name] = Graph(name, file, float(row["best-known"]), seconds)
    return found


@dataclass
class Tally:
    """The trials of one setting on one seed."""

    settings: Settings
    seed: int
    trials: int = 0
    hits: int = 0
    seconds: float = 0
    best: float = 0

    def run_until(self, bench: Bench, graph: Graph, seconds: float) -> None:
        batch = 64 if self.settings["kind"] == "sa" else 1
        while self.seconds < 0.7 * seconds and self.hits < ENOUGH_HITS:
            growth = (
                min(seconds / self.seconds, ENOUGH_HITS / max(self.hits, 1)) if self.trials else 0
            )
            trials = batch * max(1, math.ceil(self.trials * (min(growth, 50) - 1) / batch))
            counts = ["--trials", trials, "--first-trial", self.trials, "--seed", self.seed]
            solve = ["solve", graph.file, "--format=maxcut", "--threads=1", *counts]
            solved = bench.call(*solve, *as_flags(self.settings)).output
            self.trials += trials
            self.hits += sum(cut >= graph.best_known for cut in solved["objectives"])
            self.seconds += solved["solver_seconds"]
            self.best = max(self.best, solved["objective"])

    def seconds_to_cut(self) -> float:
        """With 99% certainty. Without a hit, it is the time that one hit would have given."""
        share = max(self.hits, 1) / (self.trials + (self.hits == 0))
        return repeats(share) * self.seconds / self.trials

    def rank(self) -> tuple[float, float]:
        return -self.best, self.seconds_to_cut()


def _tuned(bench: Bench, graph: Graph, grid: list[Settings]) -> Tally:
    """The winner of successive halving."""
    field = [Tally(settings, seed=1) for settings in grid]
    for seconds in TUNING_SECONDS:
        for tally in field:
            tally.run_until(bench, graph, seconds * bench.scale)
        field = sorted(field, key=Tally.rank)[: len(field) // 2]
    return field[0]


def _scored(bench: Bench, graph: Graph, tuned: Tally) -> Tally:
    scored = Tally(tuned.settings, seed=2)
    scored.run_until(bench, graph, SCORING_SECONDS * bench.scale)
    return scored


def _cells(tally: Tally) -> list[str]:
    keys = {key: value for key, value in tally.settings.items() if key not in COOLER}
    kind, cooler = keys.pop("kind"), ", cooler" * ("unit" in tally.settings)
    settings = ", ".join(f"{key} = {str(value).lower()}" for key, value in keys.items())
    time = f"{'' if tally.hits else 'over '}{1e3 * tally.seconds_to_cut():,.1f}"
    return [f"`{kind}`, {settings}{cooler}", str(tally.hits), time]


def _rows(bench: Bench, known: dict[str, Graph]) -> Iterator[list[str]]:
    gains, to_published = [], []
    for graph in (known[name] for name in GRAPHS):
        winners = [_tuned(bench, graph, grid) for grid in (SINGLE, POPULATIONS)]
        single, winner = _scored(bench, graph, winners[0]), min(winners, key=Tally.rank)
        best = single if winner is winners[0] else _scored(bench, graph, winner)
        gains.append(single.seconds_to_cut() / best.seconds_to_cut())
        published = graph.published_seconds or math.nan
        to_published.append(published / best.seconds_to_cut())
        cells = [*_cells(single), *_cells(best), f"{gains[-1]:,.1f}×"]
        yield [graph.name, *cells, f"{1e3 * published:,.1f}"]
    gain, to_machine = map(statistics.geometric_mean, (gains, to_published))
    yield ["Geometric mean", *[""] * 6, times(gain), f"{to_machine:.2f}× ours"]


def measure(bench: Bench) -> None:
    if not (known := graphs(bench)):
        print("\nThe section `cuts` is left out: give a folder with an INDEX.tsv with --gset.")
        return
    heads = ["Graph", "Single chains", "Hits", "ms", "With `pa`", "Hits", "ms", "Ratio"]
    print_table("Time to the best known cut", [*heads, "Published, ms"], _rows(bench, known))
