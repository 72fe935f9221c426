"""Python functions as families of instances."""

from __future__ import annotations

import inspect
import json
import random
import runpy
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._models import Model

# The functions of specs that are dicts, by the names of files that stand for them.
GIVEN: dict[str, Callable[..., Any]] = {}


def as_family(function: Callable[..., Any], name: str) -> str:
    """What a spec calls a function of this process."""
    files = (file for file, known in GIVEN.items() if known is function)
    file = next(files, f"<function {len(GIVEN) + 1}>.py")
    GIVEN[file] = function
    return f"{file}:{name}"


def find(named: str) -> Callable[..., Any]:
    file, _, name = named.rpartition(":")
    if Path(file).name in GIVEN:
        return GIVEN[Path(file).name]
    if (folder := str(Path(file).parent.absolute())) not in sys.path:
        sys.path.append(folder)
    function: Callable[..., Any] | None = runpy.run_path(file).get(name)
    if function is None:
        raise LookupError(f"{file} has no function `{name}`")
    return function


def generate(named: str, keywords: str, seeds: list[int]) -> list[_native.Instance]:
    """An instance for each seed. The caller's global generators are left as they were."""
    function, instances = find(named), []
    takes = inspect.signature(function).parameters
    before = random.getstate(), np.random.get_state()
    try:
        for seed in seeds:
            random.seed(seed)
            np.random.seed(seed)
            offered = {"rng": np.random.default_rng(seed), "seed": seed}
            given = {key.replace("-", "_"): each for key, each in json.loads(keywords).items()}
            model = function(**given, **{key: offered[key] for key in offered if key in takes})
            instances.append((model if isinstance(model, Model) else Model(model))._labelled())
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])
    return instances
