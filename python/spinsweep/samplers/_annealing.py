"""Simulated annealing, with the interface of dwave-samplers."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from typing import Any

import dimod
import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._terms import dimod_terms
from . import _betas
from ._reads import (
    Samples,
    Stopwatch,
    checked_seed,
    is_interrupted,
    positive,
    sample_set,
    take,
    without_variables,
)

RULES = {"metropolis": "metropolis", "gibbs": "heat-bath"}
PARAMETERS = """beta_range num_reads num_sweeps num_sweeps_per_beta beta_schedule_type beta_schedule
    seed interrupt_function initial_states initial_states_generator randomize_order
    proposal_acceptance_criteria""".split()


class SimulatedAnnealingSampler(dimod.Sampler, dimod.Initialized):  # type: ignore[misc]
    """A replacement for `dwave.samplers.SimulatedAnnealingSampler`.

    It runs the same Markov chain with other random numbers, so its samples have the same
    distribution, but one seed does not give the same samples in both.
    """

    parameters: dict[str, list[str]] = {}
    properties: dict[str, Any] = {}

    def __init__(self) -> None:
        self.parameters = {name: [] for name in PARAMETERS}
        self.parameters["beta_schedule_type"] = ["beta_schedule_options"]
        self.properties = {"beta_schedule_options": ("linear", "geometric", "custom")}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        beta_range: Sequence[float] | None = None,
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        num_sweeps_per_beta: int = 1,
        beta_schedule_type: str = "geometric",
        seed: int | None = None,
        interrupt_function: Callable[[], object] | None = None,
        beta_schedule: ArrayLike | None = None,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        randomize_order: bool = False,
        proposal_acceptance_criteria: str = "Metropolis",
        **kwargs: Any,
    ) -> dimod.SampleSet:
        """Anneals a model, and gives the final state of each read.

        Args:
            bqm: The model.
            beta_range: The first and the last inverse temperature. The default is that of
                dwave-samplers, from the model's strongest and weakest biases.
            num_reads: By default, one for each initial state, or else 1.
            num_sweeps: The sweeps in a read; 1000 by default. With 0, the initial states come back.
            num_sweeps_per_beta: The sweeps at each inverse temperature.
            beta_schedule_type: "geometric", "linear", or "custom" for `beta_schedule`.
            seed: From 0 to 2^31 - 1. By default it is drawn from NumPy's global generator.
            interrupt_function: Called after each read. If it returns true or raises, the reads so
                far are returned. Reads then run one by one, which is slower.
            beta_schedule: The inverse temperatures themselves.
            initial_states: The states that reads start from, in any form that dimod takes.
            initial_states_generator: What to do with too few of them: add "random" ones, "tile"
                them, or fail with "none".
            randomize_order: Whether each update picks any variable, with replacement. Otherwise a
                sweep visits them in order.
            proposal_acceptance_criteria: "Metropolis" or "Gibbs".
            kwargs: Ignored with a warning, as dimod asks.

        Returns:
            A sample set whose `info` has `beta_range`, `beta_schedule_type` and `timing`.
        """
        stopwatch = Stopwatch()
        self.remove_unknown_kwargs(**kwargs)
        seed = checked_seed(seed)
        model = bqm if bqm.vartype is dimod.SPIN else bqm.change_vartype(dimod.SPIN, inplace=False)

        # Kernels draw their own random starts, far faster than dimod does.
        starts = None
        if initial_states is not None or initial_states_generator != "random" or num_sweeps == 0:
            starts = self.parse_initial_states(
                model, initial_states, initial_states_generator, num_reads, seed
            ).initial_states
            num_reads = len(starts)
        num_reads = 1 if num_reads is None else positive("num_reads", num_reads)
        terms = dimod_terms(model, None if starts is None else list(starts.variables))

        if interrupt_function and not callable(interrupt_function):
            raise TypeError("'interrupt_function' should be a callable")
        per_beta = positive("num_sweeps_per_beta", num_sweeps_per_beta)
        if beta_schedule_type == "custom":
            betas = _betas.listed(beta_schedule, beta_range, num_sweeps, per_beta)
        elif beta_schedule is not None:
            raise ValueError("'beta_schedule' needs beta_schedule_type = 'custom'")
        else:
            count = _betas.count(num_sweeps, per_beta)
            beta_range = _betas.default_range(terms) if beta_range is None else beta_range
            betas = _betas.between(beta_range, beta_schedule_type, count)
        stopwatch.lap("preprocessing")

        if not terms.labels:
            samples = without_variables(num_reads, terms.offset)
        else:
            settings = chain(proposal_acceptance_criteria, randomize_order)
            if starts is not None and len(betas) == 0:
                samples = unchanged(starts, interrupt_function)
            else:
                settings["sweeps"] = len(betas) * per_beta
                settings["schedule"] = _betas.as_schedule(betas, beta_schedule_type, per_beta)
                if starts is not None:
                    settings["initial-states"] = starts.record.sample.tolist()
                reads = _native.Reads(terms.build(), "sa", json.dumps(settings), seed)
                samples = take(reads, num_reads, interrupt_function)
        stopwatch.lap("sampling")

        info = {"beta_range": beta_range, "beta_schedule_type": beta_schedule_type}
        result = sample_set(samples, terms.labels, dimod.SPIN, info)
        result.change_vartype(bqm.vartype, inplace=True)
        stopwatch.lap("postprocessing")
        result.info["timing"] = stopwatch.timing
        return result


def chain(criteria: str, is_order_random: bool) -> dict[str, Any]:
    """The settings of `sa` that say how a spin is picked and flipped."""
    if criteria.lower() not in RULES:
        message = f"'proposal_acceptance_criteria' is 'Metropolis' or 'Gibbs', not {criteria!r}"
        raise ValueError(message)
    return {
        "rule": RULES[criteria.lower()],
        "order": "with-replacement" if is_order_random else "index",
    }


def unchanged(starts: dimod.SampleSet, interrupt: Callable[[], object] | None) -> Samples:
    """Reads of no sweeps."""
    stops = (count for count in range(1, len(starts) + 1) if is_interrupted(interrupt))
    kept = starts.record[: next(stops, None)]
    return kept.sample.astype(np.int8), kept.energy.astype(np.float64)
