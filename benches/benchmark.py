"""Measures spinsweep against its peers and against its own kernels, as Markdown tables.

    pip install -r requirements.txt .
    python benches/benchmark.py [--gset DIR] [--k2000 FILE] [SECTION ...]

Run it on an idle machine. docs/performance.md says what each section needs.
"""

import argparse
import json
import os
import platform
import subprocess
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

# The peers get one core, as we do. This must come before they are imported.
os.environ["OMP_NUM_THREADS"] = "1"

import answers
import clock
import coordinator
import cuts
import defaults
import framework
import from_python
import k2000
import problems
import race
import tabu
import updates
from harness import Bench

ROOT = Path(__file__).resolve().parent.parent


def cargo_bench(name: str, *arguments: object) -> None:
    command = ["cargo", "bench", "--quiet", "--package", "spinsweep-ising", "--bench", name]
    subprocess.run([*command, "--", *map(str, arguments)], cwd=ROOT, check=True)


SECTIONS: dict[str, Callable[[Bench], None]] = {
    "updates": updates.measure,
    "k2000": k2000.measure,
    "python": from_python.measure,
    "batched": from_python.measure_batched,
    "reals": from_python.measure_reals,
    "cuts": cuts.measure,
    "clock": clock.measure,
    "tabu": tabu.measure,
    "race": race.measure,
    "defaults": defaults.measure,
    "problems": problems.measure,
    "kernels": lambda _: cargo_bench("kernels"),
    "cliffs": lambda _: cargo_bench("cliffs"),
    "normal": lambda bench: cargo_bench("normal", bench.scale),
    "framework": framework.measure,
    "answers": answers.measure,
    "references": answers.measure_references,
    "coordinator": coordinator.measure,
}


def build() -> Path:
    command = ["cargo", "build", "--release", "--message-format=json-render-diagnostics"]
    output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    programs = [json.loads(line).get("executable") for line in output.splitlines()]
    return next(Path(path) for path in programs if path and Path(path).stem == "spinsweep")


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.machine()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--gset", type=Path, help="a folder of Gset graphs, with an INDEX.tsv")
    parser.add_argument("--k2000", type=Path, help="the graph K2000, in any layout")
    parser.add_argument("--problems", type=Path, help="a TSV file with columns file and flags")
    parser.add_argument("--models", type=Path, help="a TSV file with columns file and value")
    parser.add_argument("--binary", type=Path, help="measure this program instead of building")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the time taken")
    parser.add_argument("--runner", help="an ssh runner, for the section `coordinator`")
    parser.add_argument("--runners", type=Path, help="the file that names it")
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section {name!r}; choose from {', '.join(SECTIONS)}")

    binary = (arguments.binary or build()).resolve()
    peers = ", ".join(f"{name} {version(name)}" for name in ("dwave-samplers", "openjij"))
    print(f"{processor()}, {os.cpu_count()} logical processors; {peers}", flush=True)
    remote = coordinator.runner_options(arguments.runner, arguments.runners)
    with tempfile.TemporaryDirectory() as folder:
        paths = (arguments.k2000, arguments.problems, arguments.models)
        resolved = (path and path.resolve() for path in paths)
        gset = arguments.gset and arguments.gset.resolve()
        bench = Bench(binary, Path(folder), gset, arguments.scale, remote, *resolved)
        for name in arguments.sections or SECTIONS:
            SECTIONS[name](bench)


if __name__ == "__main__":
    main()
