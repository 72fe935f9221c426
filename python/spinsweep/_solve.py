"""`solve`: one solver on one model, with no spec and no store."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _toml
from ._arguments import thread_count, whole
from ._errors import bad_input
from ._functions import with_functions_saved
from ._models import Model
from ._progress import Follower, ProgressOption
from ._terms import logger


@dataclass(frozen=True, eq=False)
class Solved:
    """The outcome of `solve`, in the model's own objective and labels."""

    objective: float
    """The best of the feasible trials, or NaN if there is none."""
    sense: str
    """Either "minimise" or "maximise"."""
    hits: int
    """The trials that reached `objective`."""
    seconds: float
    solution: dict[Hashable, int] = field(repr=False)
    """The best state: ±1 for spins, and 0 or 1 for bits and for the sides of a cut. It is empty if
    no trial is feasible."""
    objectives: NDArray[np.float64] = field(repr=False)
    """One for each trial, and NaN for one that breaks a constraint."""
    settings: dict[str, Any] = field(repr=False)
    chosen: dict[str, float] = field(repr=False)
    """The settings that were left to the model, such as temperatures, with their values."""


def solve(
    model: Any,
    solver: str | Callable[..., Any] = "sa",
    *,
    sweeps: int | None = None,
    trials: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    format: str | None = None,
    maximize: bool = False,
    progress: ProgressOption = None,
    **settings: Any,
) -> Solved:
    """Runs a solver on a model. The trials are those that a spec with the same seed would run.

    Args:
        model: A `Model`, or what one is made of: a file, a dimod model, a graph, a matrix, a dict.
        solver: A kind of solver, or a Python function.
        sweeps: The length of a trial; by default, the solver's own.
        trials: By default 100, or 1 for an exhaustive solver.
        seed: Seeds the trials.
        threads: Trials at once; by default, one for each core.
        format: What the model's numbers mean, as for `Model`.
        maximize: Whether to maximise an objective that the format minimises.
        progress: As for `run`.
        settings: The solver's other keys, with underscores for hyphens, such as
            `schedule={"from": 2, "to": 0.1}`. A function gets them as keyword arguments.
    """
    if not isinstance(model, Model):
        model = Model(model, format, maximize)
    elif format is not None or maximize:
        raise bad_input("a Model already has its format and sense", "give them to Model()")
    table: dict[str, Any]
    if callable(solver):
        table = {"function": solver, "sweeps": sweeps, "parameters": settings}
    else:
        table = {"kind": solver, "sweeps": sweeps, **_toml.hyphenated(settings)}
    counts = (
        None if trials is None else whole("trials", trials, 1, 100_000_000),
        whole("seed", seed, 0, 2**64 - 1),
        thread_count(threads),
    )
    instance = model._labelled() if table.get("native") else model._instance
    with tempfile.TemporaryDirectory() as folder, Follower(progress) as follower:
        text = _toml.document(with_functions_saved(table, Path(folder)))
        solved = json.loads(instance.solve(text, *counts, follower))
    solution = {}
    if solved["solution"] is None:
        logger.warning("no trial is feasible; give more sweeps, or a higher formulation.penalty")
        solved["objective"] = np.nan
    else:
        solution = dict(zip(model.variables, solved["solution"].values(), strict=True))
    return Solved(
        solution=solution,
        objectives=np.array(solved["objectives"], dtype=np.float64),
        **{key: solved[key] for key in "objective sense hits seconds settings chosen".split()},
    )
