"""`solve`: one model, with no spec and no store."""

from __future__ import annotations

import inspect
import json
import math
import tempfile
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import timedelta
from numbers import Real
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _toml
from ._arguments import thread_count, time_limit, whole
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
    solver: str = ""
    """The kind that ran. After a race, this and the fields above are those of the winning turn."""
    repeat: dict[str, Any] | None = field(default=None, repr=False)
    """After a race, `solve(model, **repeat)` runs the winning trial again, if it can be."""


def solve(
    model: Any,
    solver: str | Callable[..., Any] | None = None,
    *,
    time: str | float | timedelta | None = None,
    target: float | None = None,
    sweeps: int | None = None,
    trials: int | None = None,
    first_trial: int = 0,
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
        solver: A kind of solver, or a Python function. By default it is "sa", or with `time`
            whichever of ours does best.
        time: Finds the best answer in this time, by racing solvers and lengths: seconds, or "5m".
            An interrupt then gives the best answer so far.
        target: With `time`, an objective at which to stop.
        sweeps: The length of a trial; by default, the solver's own.
        trials: By default 100, or 1 for an exhaustive solver.
        first_trial: The number of the first.
        seed: Seeds the trials.
        threads: Trials at once; by default, one for each core.
        format: What the model's numbers mean, as for `Model`.
        maximize: Whether to maximise an objective that the format minimises.
        progress: As for `run`.
        settings: The solver's other keys, with underscores for hyphens, such as
            `schedule={"from": 2, "to": 0.1}`. A function gets them as keyword arguments,
            and also `time`, `target` and `first_trial` if it can take them.
    """
    started = monotonic()
    own: dict[str, Any] = {"time": time, "target": target, "first_trial": first_trial or None}
    own = {key: value for key, value in own.items() if value is not None}
    if callable(solver):
        settings |= {key: own.pop(key) for key in list(own) if takes(solver, key)}
    if "time" in own:
        check_race(
            own,
            trials,
            names_solver=solver is not None,
            has_settings=sweeps is not None or bool(settings),
        )
    elif "target" in own:
        raise bad_input("`target` needs a time limit", "add one, such as time=10")
    if not isinstance(model, Model):
        model = Model(model, format, maximize)
    elif format is not None or maximize:
        raise bad_input("a Model already has its format and sense", "give them to Model()")
    table: dict[str, Any]
    if callable(solver):
        table = {"function": solver, "sweeps": sweeps, "parameters": settings}
        if "time" in own and sweeps is None and takes(solver, "sweeps"):
            # Any length will do, since the race sets its own.
            table["sweeps"] = 1
    else:
        table = {"kind": solver or "sa", "sweeps": sweeps, **_toml.hyphenated(settings)}
    counts = (
        None if trials is None else whole("trials", trials, 1, 100_000_000),
        whole("first_trial", own.get("first_trial", 0), 0, 10**12),
        whole("seed", seed, 0, 2**64 - 1),
        thread_count(threads),
    )
    instance = model._labelled() if table.get("native") else model._instance
    with tempfile.TemporaryDirectory() as folder, Follower(progress) as follower:
        text = _toml.document(with_functions_saved(table, Path(folder)))
        limit = None
        if written := time_limit(own.get("time")):
            limit = (written, monotonic() - started, own.get("target"), sweeps is not None)
        is_open = solver is None and limit is not None
        solved = json.loads(instance.solve(None if is_open else text, counts, limit, follower))
    repeat, race = None, solved.get("race", {})
    if race.get("choices") is not None:
        repeat = {
            "solver": solver or solved["solver"],
            "sweeps": sweeps,
            **settings,
            **race["choices"],
        }
        repeat |= {"seed": seed, "first_trial": solved["trial"], "trials": 1}
    if race.get("ending") == "interrupt":
        logger.warning("interrupted; the answer is the best that was found until then")
    solution = {}
    if solved["solution"] is None:
        logger.warning("no trial is feasible; give more sweeps, or a higher formulation.penalty")
        solved["objective"] = np.nan
    else:
        solution = dict(zip(model.variables, solved["solution"].values(), strict=True))
    return Solved(
        solution=solution,
        objectives=np.array(solved["objectives"], dtype=np.float64),
        repeat=repeat,
        **{
            key: solved[key]
            for key in "objective sense hits seconds settings chosen solver".split()
        },
    )


def takes(function: Callable[..., Any], keyword: str) -> bool:
    try:
        inspect.signature(function).bind_partial(**{keyword: None})
    except (TypeError, ValueError):
        return False
    return True


def check_race(
    own: dict[str, Any], trials: int | None, *, names_solver: bool, has_settings: bool
) -> None:
    if trials is not None or "first_trial" in own:
        raise bad_input("`time` decides which trials run", "leave out `trials` and `first_trial`")
    if has_settings and not names_solver:
        problem = "`time` chooses the solver, so settings have none to apply to"
        raise bad_input(problem, "name one, or leave them out")
    target = own.get("target", 0)
    if not isinstance(target, Real) or not math.isfinite(target):
        raise bad_input(f"target is {target!r}", "give a finite number")
