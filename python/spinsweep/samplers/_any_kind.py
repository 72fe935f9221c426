"""Any kind of solver as a dimod sampler."""

from __future__ import annotations

import json
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import dimod
import numpy as np

from .. import _native, _toml
from .._errors import bad_input
from .._terms import dimod_terms
from ._reads import Stopwatch, checked_seed, positive, sample_set, take, without_variables


class Sampler(dimod.Sampler):  # type: ignore[misc]
    """A solver of spinsweep's as a dimod sampler.

    Args:
        kind: As in a spec: "emvl", "sb", "sqa", "pt", "ma", "sa", "exact" and the rest.
        settings: Its keys, with underscores for hyphens, such as `sweeps=500` or
            `schedule={"from": 0.3}`. A call of `sample` may change them.
    """

    parameters: dict[str, list[str]] = {}
    properties: dict[str, Any] = {}

    def __init__(self, kind: str, **settings: Any) -> None:
        keys = [key.replace("-", "_") for key in _native.solver_keys(kind)]
        own = ["num_reads", "seed", "interrupt_function"] + ["num_sweeps"] * ("sweeps" in keys)
        self.parameters = {name: [] for name in own + keys}
        self.properties = {"kind": kind}
        self._kind, self._settings = kind, with_sweeps_renamed(settings)
        for key in self._settings:
            if key not in keys:
                raise bad_input(f"{kind} has no setting `{key}`", f"use one of {', '.join(keys)}")

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        num_reads: int = 1,
        seed: int | None = None,
        interrupt_function: Callable[[], object] | None = None,
        **settings: Any,
    ) -> dimod.SampleSet:
        """Gives the final state of each of `num_reads` trials.

        Args:
            bqm: The model.
            num_reads: The number of trials.
            seed: From 0 to 2^31 - 1. The reads are the trials of `spinsweep.solve` with this seed.
                By default it is drawn from NumPy's global generator.
            interrupt_function: Called after each read. If it returns true, no more are made.
            settings: Change the sampler's for this call. `num_sweeps` is `sweeps`, and
                `initial_states` may be a sample set or any other labelled samples.

        Returns:
            A sample set whose `info` has `timing`, and in `chosen` the settings that were left to
            the model.
        """
        stopwatch = Stopwatch()
        settings = self._settings | with_sweeps_renamed(self.remove_unknown_kwargs(**settings))
        num_reads, seed = positive("num_reads", num_reads), checked_seed(seed)
        terms, reads = dimod_terms(bqm), None
        if settings.get("initial_states") is not None:
            settings["initial_states"] = in_order(settings["initial_states"], terms.labels)
        text = as_json(_toml.plain(_toml.hyphenated(settings)))
        if terms.labels:
            reads = _native.Reads(terms.build(), self._kind, text, seed)
        stopwatch.lap("preprocessing")

        if reads is None:
            samples = without_variables(num_reads, terms.offset)
        else:
            samples = take(reads, num_reads, interrupt_function)
        stopwatch.lap("sampling")

        info = {"chosen": dict(reads.chosen if reads else [])}
        result = sample_set(samples, terms.labels, bqm.vartype, info)
        stopwatch.lap("postprocessing")
        result.info["timing"] = stopwatch.timing
        return result


def as_json(settings: dict[str, Any]) -> str:
    for key, value in settings.items():
        try:
            json.dumps(value, allow_nan=False)
        except ValueError:
            raise bad_input(f"{key} is {value!r}", "give finite numbers") from None
    return json.dumps(settings)


def with_sweeps_renamed(settings: dict[str, Any]) -> dict[str, Any]:
    if {"sweeps", "num_sweeps"} <= settings.keys():
        raise bad_input("`sweeps` and `num_sweeps` are the same setting", "give one of them")
    return {"sweeps" if key == "num_sweeps" else key: value for key, value in settings.items()}


def in_order(states: Any, labels: Sequence[Hashable]) -> Any:
    """Labelled samples as rows in the order of `labels`. Bare rows are in that order already."""
    has_dicts = isinstance(states, list | tuple) and any(isinstance(s, Mapping) for s in states)
    has_labels = isinstance(states, tuple) and len(states) == 2 and np.ndim(states[0]) == 2
    if not (isinstance(states, dimod.SampleSet | Mapping) or has_dicts or has_labels):
        return states
    rows, own = dimod.as_samples(states)
    column = {label: at for at, label in enumerate(own)}
    if column.keys() != set(labels):
        odd = min(column.keys() ^ set(labels), key=repr)
        problem = f"initial_states and the model do not both have the variable {odd!r}"
        raise bad_input(problem, "give a value for each variable of the model")
    return rows[:, [column[label] for label in labels]].astype(int)
