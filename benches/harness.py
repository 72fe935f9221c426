"""Running the spinsweep program as a user does, and printing tables."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A child inherits the peak memory of the process that forks it, and ours holds the peers'
# instances. So a fresh, small interpreter starts the program and reports on it.
LAUNCHER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    busy = usage.ru_utime + usage.ru_stime
    print(time.perf_counter() - started, busy, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Finished:
    """One run of the program, from its start to its exit."""

    output: Any
    seconds: float
    cpu_seconds: float
    megabytes: float


@dataclass(frozen=True)
class Bench:
    binary: Path
    folder: Path
    gset: Path | None
    scale: float
    remote: Sequence[object] = ()
    """The options that choose an ssh runner."""
    k2000: Path | None = None
    problems: Path | None = None
    """A table of more problems for the section `defaults`."""
    models: Path | None = None
    """A table of QPLIB, QOBLIB and SATLIB files with their values, for the section `problems`."""

    def call(self, *arguments: object, isa: str = "") -> Finished:
        with tempfile.NamedTemporaryFile("r", dir=self.folder) as usage:
            program = [str(self.binary), *map(str, arguments), "--json", "--quiet"]
            output = subprocess.run(
                [sys.executable, "-S", "-c", LAUNCHER, usage.name, *program],
                cwd=self.folder,
                env={**os.environ, "SPINSWEEP_ISA": isa},
                stdout=subprocess.PIPE,
                check=True,
            ).stdout
            seconds, cpu_seconds, peak = map(float, usage.read().split())
        bytes_in_unit = 1 if sys.platform == "darwin" else 1024
        return Finished(json.loads(output), seconds, cpu_seconds, peak * bytes_in_unit / 1e6)

    def spec(self, text: str) -> tuple[Path, Path]:
        """A spec file, and an empty folder for its results."""
        folder = self.folder / f"spec-{time.monotonic_ns()}"
        folder.mkdir()
        (folder / "spec.toml").write_text(text)
        return folder / "spec.toml", folder / "results"


def as_flags(settings: Mapping[str, object]) -> list[str]:
    return [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]


def print_table(title: str, heads: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(heads)} |\n|{'---|' * len(heads)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def repeats(share: float) -> float:
    """The trials that bring a hit with 99% certainty, if this share of them hit. It is above 0."""
    return 1.0 if share >= 0.99 else math.log(0.01) / math.log1p(-share)


def times(ratio: float) -> str:
    return f"{ratio:.{1 if ratio >= 2 else 2}f}×"
