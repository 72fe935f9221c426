"""`run`, `load` and `plan`."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any, TypedDict, Unpack

from . import _native, _toml
from ._arguments import thread_count, time_limit, whole
from ._errors import RunError, bad_input
from ._functions import with_functions_saved
from ._models import Model
from ._package import PACKAGE
from ._progress import Follower, ProgressOption
from ._results import Results

AnyPath = str | os.PathLike[str]
Spec = AnyPath | Sequence[AnyPath] | Mapping[str, Any]


class Options(TypedDict, total=False):
    """What `run`, `load` and `plan` all take. `run` describes each."""

    out: AnyPath
    profile: str | None
    set: Mapping[str, Any] | Sequence[str] | str | None
    problems: Mapping[str, Any] | None
    name: str | None
    depth: int | None
    figures: Sequence[str] | str | None
    runner: str | None
    runners: AnyPath | None
    threads: int | None


def run(
    spec: Spec,
    *,
    time: str | float | timedelta | None = None,
    progress: ProgressOption = None,
    **options: Unpack[Options],
) -> Results:
    """Runs the trials that the store lacks, writes the report, and gives the results.

    Args:
        spec: A spec file, a folder or a list of them, or a dict with the keys of a spec. In a
            dict, a solver's `function` and a problem's `family` may be Python functions.
        time: Ends within this time, with a balanced part of the spec: seconds, or "20m".
        progress: By default, a notebook or a terminal shows progress. `False` shows none, and a
            function is called with each `Progress`.
        out: The folder of the store and the reports; "results" by default.
        profile: Applies the spec's `[profile.NAME]`.
        set: Changes keys: `{"trials": 100, "solver.SA.sweeps": [10, 100]}`, or as for `--set`.
        problems: Adds problems to the spec. Each label has a model, a list of models or a dict of
            them by name. A model is a `Model`, or what one can be made of without a format.
        name: Names the report of a spec that is a dict; "spec" by default.
        depth: Cuts the spec to the depth that a run with a time limit reported.
        figures: Writes the figures in these forms too, beside SVG: `["pdf", "png"]`.
        runner: Where to run: a name from runners.toml.
        runners: Reads the runners from this file.
        threads: Trials at once; by default, one for each core.

    Raises:
        InputError: The spec or an argument is wrong, and nothing has run.
        RunError: Some jobs failed. The others are stored, and `load` gives them.
        KeyboardInterrupt: Finished trials are stored, and the same call resumes.
    """
    request = Request.of(spec, options)
    request.time = time_limit(time)
    with Follower(progress) as follower:
        return Results(_native.Experiment(request, PACKAGE).run(follower))


def load(spec: Spec, **options: Unpack[Options]) -> Results:
    """Analyses what is stored for a spec, and runs nothing. The arguments are those of `run`."""
    return Results(_native.Experiment(Request.of(spec, options), PACKAGE).results())


@dataclass(frozen=True)
class Forecast:
    """What a run would take. Where results decide what runs, these are the most that may."""

    jobs: int
    trials_to_run: int
    core_seconds: float
    seconds: float
    """By the clock, on the runner."""
    peak_bytes: int
    specs: list[dict[str, Any]] = field(repr=False)
    """Each spec's matrix and cost, as in `spinsweep plan --json`."""


def plan(spec: Spec, **options: Unpack[Options]) -> Forecast:
    """Counts a spec's jobs, and times a few trials. The arguments are those of `run`."""
    planned = json.loads(_native.Experiment(Request.of(spec, options), PACKAGE).plan())
    keys = ["jobs", "trials_to_run", "core_seconds", "seconds", "peak_bytes"]
    return Forecast(specs=planned["specs"], **{key: planned["total"][key] for key in keys})


@dataclass
class Request:
    """An experiment, in the plain types that the native module reads."""

    paths: list[Path]
    text: tuple[str, str] | None
    out: Path
    profile: str | None
    assignments: list[str]
    depth: int | None
    figures: list[str]
    problems: list[tuple[str, list[tuple[str, _native.Instance]]]]
    runner: str | None
    runners: AnyPath | None
    threads: int
    time: str | None = None

    @classmethod
    def of(cls, spec: Spec, options: Options) -> Request:
        refuse_in_forked_child()
        if unknown := [key for key in options if key not in Options.__annotations__]:
            known = ", ".join(Options.__annotations__)
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}; there are {known}")
        out, name = Path(options.get("out", "results")), options.get("name")
        paths, text = [], None
        if isinstance(spec, Mapping):
            text = (name or "spec", _toml.document(with_functions_saved(spec, out / "functions")))
        elif name is not None:
            raise bad_input("a spec file's report is named after the file", "leave out name=")
        else:
            paths = [Path(spec)] if isinstance(spec, str | os.PathLike) else list(map(Path, spec))
        depth, problems = options.get("depth"), options.get("problems") or {}
        figures = options.get("figures") or []
        return cls(
            paths=paths,
            text=text,
            out=out,
            profile=options.get("profile"),
            assignments=assignments(options.get("set") or []),
            depth=None if depth is None else whole("depth", depth, 1, 1000),
            figures=figures.split(",") if isinstance(figures, str) else list(figures),
            problems=[(label, instances(label, models)) for label, models in problems.items()],
            runner=options.get("runner"),
            runners=options.get("runners"),
            threads=thread_count(options.get("threads")),
        )


@cache
def first_process() -> int:
    return os.getpid()


def refuse_in_forked_child() -> None:
    """The threads of the analyses do not survive a fork, and a child would wait for them."""
    if first_process() != os.getpid():
        raise RunError(
            "this process was forked from one that had run an experiment, and cannot run another; "
            'start it with multiprocessing.get_context("spawn")'
        )


def assignments(changes: Mapping[str, Any] | Sequence[str] | str) -> list[str]:
    if isinstance(changes, Mapping):
        return [each for key in changes for each in _toml.assignments(key, changes[key])]
    return [changes] if isinstance(changes, str) else list(changes)


def instances(label: str, models: Any) -> list[tuple[str, _native.Instance]]:
    """A lone model takes the problem's label as its name, and those of a list are numbered."""
    if isinstance(models, list):
        named = {str(number): model for number, model in enumerate(models)}
    elif isinstance(models, Mapping) and all(isinstance(name, str) for name in models):
        named = dict(models)
    else:
        named = {label: models}
    return [
        (name, (model if isinstance(model, Model) else Model(model))._labelled())
        for name, model in named.items()
    ]
