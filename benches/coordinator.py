"""What running over SSH loses against running here, and what it costs the coordinator.

The coordinator's CPU time includes that of its ssh clients, and none of the workers'.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from framework import Row, goal_row, spec_text
from harness import Bench, Finished, print_table

REPEATS = 3


def runner_options(name: str | None, file: Path | None) -> list[object]:
    """The runner that was named, or else that of `scripts/test-clusters`, if it is up."""
    if name:
        return ["--runner", name, *(["--runners", file.resolve()] if file else [])]
    if rig := os.environ.get("SPINSWEEP_RIG"):
        return ["--runner", "lab", "--runners", Path(rig) / "runners.toml"]
    return []


def _spec(spins: int, instances: int, sweeps: str, trials: float) -> str:
    problem = f'family = "sk-bimodal"\nn = {spins}\ninstances = {instances}'
    return spec_text(problem, f'kind = "sa"\nsweeps = {sweeps}', trials)


def _jobs(spins: int, count: int) -> str:
    """Jobs of one sweep on one instance."""
    schedule = f"schedule.from = {{ start = 101, stop = {100 + count}, step = 1 }}"
    return _spec(spins, 1, f"1\n{schedule}", 1)


def _run(bench: Bench, text: str, *options: object) -> Finished:
    spec, results = bench.spec(text)
    return bench.call("run", spec, "--out", results, *options)


def _dispatch_seconds(bench: Bench, text: str) -> float:
    """CPU time, less that of a second run, which only plans and reports."""
    spec, results = bench.spec(text)
    first, second = (bench.call("run", spec, "--out", results, *bench.remote) for _ in range(2))
    return first.cpu_seconds - second.cpu_seconds


def _one_second_jobs(bench: Bench) -> Iterator[Row]:
    sample = _run(bench, _spec(400, 1, "1000", 100), "--threads", 1)
    trials = 100 / sample.output["specs"][0]["solver_seconds"]
    spec, results = bench.spec(_spec(400, 1, "1000", 1))
    there = bench.call("plan", spec, "--out", results, *bench.remote).output["specs"][0]["threads"]
    here = min(there, os.cpu_count() or 1)
    each = max(1, round(12 * bench.scale))

    empty = [_run(bench, _spec(400, 1, "1", 1), *bench.remote) for _ in range(REPEATS)]
    start_up = median(run.cpu_seconds for run in empty)
    yield ["The coordinator's CPU time to connect and start", f"{start_up:.2f} s", "", ""]

    ratios, costs = [], []
    for _ in range(REPEATS):
        local = _run(bench, _spec(400, each * here, "1000", trials), "--threads", here)
        remote = _run(bench, _spec(400, each * there, "1000", trials), *bench.remote)
        ratios.append(100 * local.seconds / remote.seconds)
        solving = remote.output["specs"][0]["solver_seconds"]
        costs.append((remote.cpu_seconds - start_up) / solving)
    what = f"Throughput for each thread over SSH ({there}) against here ({here}), jobs of 1 s"
    yield goal_row(what, median(ratios), "%", 90, is_floor=True)
    yield ["… lowest and highest", f"{min(ratios):.0f}%, {max(ratios):.0f}%", "", ""]
    measured = f"{1e3 * median(costs):.1f} ms"
    yield ["The coordinator's CPU time for each of those jobs", measured, "", ""]


def _costs(bench: Bench) -> Iterator[Row]:
    """Each is the difference between a small run and a large one, so connecting is not in it."""
    for what, count, small, large in (
        ("job of one trial, N = 400", 3000, _jobs(400, 10), _jobs(400, 3010)),
        ("job of one trial, N = 2,000", 500, _jobs(2000, 10), _jobs(2000, 510)),
        ("further 1,000 trials", 1000, _spec(20, 10, "1", 1000), _spec(20, 10, "1", 101_000)),
        ("further instance, N = 2,000", 10, _spec(2000, 2, "1", 1), _spec(2000, 12, "1", 1)),
    ):
        seconds = median(
            _dispatch_seconds(bench, large) - _dispatch_seconds(bench, small)
            for _ in range(REPEATS)
        )
        measured = f"{1e3 * seconds / count:.2g} ms"
        yield [f"The coordinator's CPU time for each {what}", measured, "", ""]


def measure(bench: Bench) -> None:
    if not bench.remote:
        print("\nThe section `coordinator` needs --runner, or `scripts/test-clusters -- …`.")
        return
    # This sends the worker, which only a host's first run does.
    bench.call("check", *bench.remote)
    megabytes = bench.binary.with_name("spinsweep-worker").stat().st_size / 1e6
    rows = [goal_row("The worker", megabytes, " MB", 15), *_one_second_jobs(bench), *_costs(bench)]
    print_table("The coordinator", ["What", "Measured", "Goal", "Outcome"], rows)
