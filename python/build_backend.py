"""Builds the package with maturin, after the workers that SSH and Slurm runners send to hosts.

The package always has a worker for the machine that builds it. SPINSWEEP_WORKERS may name a folder
with more, as `scripts/build-workers` makes them.
"""

from __future__ import annotations

import json
import os
import platform
import shutil
import subprocess
from pathlib import Path
from typing import Any

import maturin
from maturin import (  # noqa: F401 (pip calls these hooks)
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

# maturin would warn that it is not the backend, though this one calls it.
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"

WORKERS = Path(__file__).parent / "spinsweep" / "workers"


def build_own_worker() -> Path:
    if shutil.which("cargo") is None:
        raise SystemExit("Building spinsweep needs Rust: see https://rustup.rs, or install a wheel")
    command = ["cargo", "build", "--release", "--locked", "--bin", "spinsweep-worker"]
    # With the module's package selected too, both builds share every compiled dependency.
    command += ["--package", "spinsweep", "--package", "spinsweep-python"]
    command += ["--message-format", "json-render-diagnostics"]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    programs = (json.loads(line).get("executable") for line in output.splitlines())
    return Path(next(program for program in programs if program))


def gather_workers() -> None:
    workers = []
    if folder := os.environ.get("SPINSWEEP_WORKERS"):
        workers = list(Path(folder).glob("spinsweep-worker-*"))
        if not workers:
            raise SystemExit(f"{folder} has no workers: run scripts/build-workers {folder}")
    own = f"spinsweep-worker-{platform.system().lower()}-{platform.machine()}"
    if all(worker.name != own for worker in workers):
        workers.append(build_own_worker())
    shutil.rmtree(WORKERS, ignore_errors=True)
    WORKERS.mkdir()
    for worker in workers:
        shutil.copy(worker, WORKERS)


def build_wheel(*arguments: Any, **keywords: Any) -> str:
    gather_workers()
    return str(maturin.build_wheel(*arguments, **keywords))


def build_editable(*arguments: Any, **keywords: Any) -> str:
    gather_workers()
    return str(maturin.build_editable(*arguments, **keywords))
