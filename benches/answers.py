"""What tuning, rounds, time limits and the reference search save, and the promises they keep."""

import csv
import statistics
from collections.abc import Iterator
from pathlib import Path

from framework import Row, goal_row
from harness import Bench, print_table

EXPERIMENTS = Path(__file__).resolve().parent.parent / "experiments"


def _table(page: str, name: str) -> list[dict[str, str]]:
    with (Path(page).parent / "tables" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def _widths(page: str) -> list[float]:
    """Each point's half-width, as a share of its value. A bound has no upper end."""
    rows = _table(page, "stt")
    ends = [(float(row["low"]), float(row["high"] or "inf"), float(row["value"])) for row in rows]
    return [(high - low) / 2 / value for low, high, value in ends]


def _tuning_and_rounds(bench: Bench) -> Iterator[Row]:
    spec = EXPERIMENTS / "examples" / "decide.toml"
    rules = [f"--set={rule}=false" for rule in ("tuning", "rounds", "stop")]
    plain = [*rules, "--set=instances=64", "--set=trials=40"]
    full = bench.call("run", spec, "--out", bench.folder / "full", *plain).output["specs"][0]
    widest = max(_widths(full["page"]))
    # The rounds may need more instances than the matrix has, since they allow for their looks.
    changes = [f"--set=rounds.precision={widest}", "--set=instances=256"]
    raced = bench.call("run", spec, "--out", bench.folder / "raced", *changes).output["specs"][0]
    reached = max(_widths(raced["page"]))
    widths = f"intervals of ±{reached:.1%} against ±{widest:.1%}"
    what = f"The share of the full matrix's time that tuning and rounds took ({widths})"
    yield goal_row(what, raced["solver_seconds"] / full["solver_seconds"], "×", 0.1)


def _time_limit(bench: Bench) -> Iterator[Row]:
    limit = round(60 * bench.scale)
    options = [EXPERIMENTS / "paper", "--out", bench.folder / "paper", "--for", f"{limit}s"]
    for start in ("from nothing", "again"):
        run = bench.call("run", *options)
        specs = run.output["specs"]
        analyses = [each for spec in specs for each in spec["report"]["analyses"]]
        drawn = sum(bool(analysis["figures"]) for analysis in analyses)
        what = (
            f"The miss of `--for {limit}s` on the paper, {start}: depth {specs[0]['depth']}, "
            f"{drawn} of {len(analyses)} sections with figures"
        )
        yield goal_row(what, abs(run.seconds - limit), " s", max(3, limit / 10))


def _python_estimate(bench: Bench) -> Iterator[Row]:
    """The estimate leaves out Python's start, which weighs most in the shorter run."""
    spec = EXPERIMENTS / "examples" / "_dwave-samplers.toml"
    for trials in (100, 2000):
        options = [spec, "--out", bench.folder / f"dwave-{trials}", f"--set=trials={trials}"]
        planned = bench.call("plan", *options).output["total"]["seconds"]
        taken = bench.call("run", *options).seconds
        what = f"The error of `plan` on Python samplers ({planned:.1f} s for {taken:.1f} s)"
        yield goal_row(what, max(planned / taken, taken / planned), "×", 2)


def measure(bench: Bench) -> None:
    parts = (_tuning_and_rounds, _time_limit, _python_estimate)
    rows = (row for part in parts for row in part(bench))
    print_table("Time to an answer", ["What", "Measured", "Goal", "Outcome"], rows)


def measure_references(bench: Bench) -> None:
    def row(spins: int) -> Row:
        spec, results = bench.spec(
            "trials = 1\nreference = true\nsolver = [{ kind = 'sa' }]\n"
            f"problem = [{{ family = 'sk-bimodal', n = {spins}, instances = 20 }}]"
        )
        run = bench.call("run", spec, "--out", results)
        references = _table(run.output["specs"][0]["page"], "references")
        sound = sum(reference["weak"] == "false" for reference in references)
        energies = [float(reference["energy"]) / spins**1.5 for reference in references]
        error = statistics.stdev(energies) / len(energies) ** 0.5
        return [
            str(spins),
            f"{sound} of {len(references)}",
            f"{run.cpu_seconds / len(references):.2g}",
            f"{statistics.mean(energies):.4f} ± {error:.4f}",
            f"{-0.7632 + 0.7 * spins ** (-2 / 3):.4f}",
        ]

    heads = ["N", "Not weak", "Core-seconds for each", "E / N^1.5", "Finite-size law"]
    print_table("References", heads, map(row, (100, 400, 900, 1600)))
