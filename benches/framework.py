"""What everything around the kernels costs, in time, memory and disk."""

from collections.abc import Iterator
from pathlib import Path

from harness import Bench, print_table

Row = list[str]


def spec_text(problem: str, solver: str, trials: float) -> str:
    return f"trials = {max(1, round(trials))}\n[[problem]]\n{problem}\n[[solver]]\n{solver}\n"


def goal_row(what: str, value: float, unit: str, limit: float, *, is_floor: bool = False) -> Row:
    is_met = value >= limit if is_floor else value <= limit
    goal = f"at {'least' if is_floor else 'most'} {limit:g}{unit}"
    return [what, f"{value:.3g}{unit}", goal, "met" if is_met else "**missed**"]


def _growth(what: str, megabytes: list[float]) -> Row:
    small, large = megabytes
    return goal_row(
        f"A run's memory, {what}: {large:.0f} and {small:.0f} MB", large / small, "×", 1.5
    )


def _store_bytes(results: Path) -> int:
    return sum(file.stat().st_size for file in (results / "store").rglob("*.parquet"))


def _short_trials(bench: Bench) -> Iterator[Row]:
    problem = 'family = "sk-bimodal"\nn = 100\ninstances = 10'
    text = spec_text(problem, 'kind = ["emvl", "sa"]\nsweeps = 50', 40_000 * bench.scale)
    seconds = []
    for threads in (1, 2):
        spec, results = bench.spec(text)
        options = [spec, "--out", results, "--threads", threads]
        estimate = bench.call("plan", *options).output["specs"][0]["seconds"]
        run = bench.call("run", *options)
        seconds.append(run.seconds)
        if threads == 1:
            overhead = run.seconds / run.output["specs"][0]["solver_seconds"]
            yield goal_row(
                "A whole `run` over its kernel time (N = 100, 50 sweeps)", overhead, "×", 1.15
            )
        error = max(estimate / run.seconds, run.seconds / estimate)
        yield goal_row(
            f"The error of `plan`'s estimate with `--threads {threads}`", error, "×", 1.5
        )
    yield goal_row("Two threads against one", seconds[0] / seconds[1], "×", 1.8, is_floor=True)


def _million_jobs(bench: Bench) -> Iterator[Row]:
    for instances, settings in ((1000, 1000), (10, 100_000), (1_000_000, 1)):
        problem = (
            f'family = "sk-bimodal"\nn = 100\ninstances = {max(1, round(instances * bench.scale))}'
        )
        solver = f'kind = "emvl"\nsweeps = {{ start = 1, stop = {settings}, step = 1 }}'
        spec, results = bench.spec(spec_text(problem, solver, 100))
        plan = bench.call("plan", spec, "--out", results)
        what = f"`plan` on {instances:,} instances × {settings:,} settings"
        yield goal_row(what, plan.seconds, " s", 3)
        yield goal_row("… its memory", plan.megabytes, " MB", 300)


def _many_trials(bench: Bench) -> Iterator[Row]:
    problem = 'family = "sk-gaussian"\nn = [36, 49, 64]\ninstances = 10'
    peaks = []
    for trials in (2.5e4, 2.5e5):
        solver = 'kind = "sa"\nsweeps = [1, 2, 3, 4]'
        spec, results = bench.spec(spec_text(problem, solver, trials * bench.scale))
        peaks.append(bench.call("run", spec, "--out", results).megabytes)
    total = 120 * trials * bench.scale
    yield _growth("30 million trials against 3 million", peaks)
    report = bench.call("report", spec, "--out", results)
    yield goal_row(f"`report` on {total / 1e6:g} million trials", report.seconds, " s", 60)
    yield goal_row("… its memory", report.megabytes, " MB", 2000)
    yield goal_row(
        "The store, for each of those trials", _store_bytes(results) / total, " bytes", 10
    )

    problem = 'family = "wishart"\nn = 64\ninstances = 100'
    spec, results = bench.spec(spec_text(problem, 'kind = "sa"\nsweeps = 1', 1000))
    bench.call("run", spec, "--out", results)
    yield goal_row("… with real-valued energies", _store_bytes(results) / 1e5, " bytes", 10)


def _large_instances(bench: Bench) -> Iterator[Row]:
    for family, spins, couplings in (
        ("sk-gaussian", 4000, 4000 * 3999 // 2),
        ("sk-gaussian", 16_000, 16_000 * 15_999 // 2),
        ("edwards-anderson", 63**3, 3 * 63**3),
        ("edwards-anderson", 10**6, 3 * 10**6),
    ):
        problem = f'family = "{family}"\nn = {spins}\ninstances = 1'
        spec, results = bench.spec(spec_text(problem, 'kind = ["emvl", "sa"]\nsweeps = 20', 1))
        run = bench.call("run", spec, "--out", results, "--threads", 1)
        each = run.megabytes * 1e6 / couplings
        measured = f"{run.seconds:.1f} s, {run.megabytes:.0f} MB, {each:.0f} bytes a coupling"
        yield [f"E-MVL and SA, 20 sweeps, on {family} with {spins:,} spins", measured, "", ""]

    peaks = []
    for instances in (4, 40):
        problem = f'family = "sk-gaussian"\nn = 2000\ninstances = {instances}'
        spec, results = bench.spec(spec_text(problem, 'kind = "sa"\nsweeps = 5', 1))
        peaks.append(bench.call("run", spec, "--out", results).megabytes)
    yield _growth("40 instances against 4", peaks)


def measure(bench: Bench) -> None:
    parts = (_short_trials, _million_jobs, _many_trials, _large_instances)
    rows = (row for part in parts for row in part(bench))
    print_table("The framework", ["What", "Measured", "Goal", "Outcome"], rows)
