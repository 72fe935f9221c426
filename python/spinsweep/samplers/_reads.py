"""What the samplers share: seeds, reads in batches, and the sample set."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from numbers import Integral
from time import perf_counter_ns
from typing import Any

import dimod
import numpy as np
from numpy.typing import NDArray

from .. import _native

Samples = tuple[NDArray[np.int8], NDArray[np.float64]]


def checked_seed(seed: Any) -> int:
    if seed is None:
        # From NumPy's global generator, so that numpy.random.seed() repeats a script.
        return int(np.random.randint(2**31))
    message = f"'seed' should be None or an integer between 0 and 2^31 - 1, not {seed!r}"
    if not isinstance(seed, Integral):
        raise TypeError(message)
    if not 0 <= int(seed) < 2**31:
        raise ValueError(message)
    return int(seed)


def positive(name: str, value: Any) -> int:
    message = f"'{name}' should be a positive integer, not {value!r}"
    if not isinstance(value, Integral):
        raise TypeError(message)
    if value < 1:
        raise ValueError(message)
    return int(value)


def is_interrupted(interrupt: Callable[[], object] | None) -> bool:
    """An exception counts as a wish to stop, as it does in dwave-samplers."""
    try:
        return bool(interrupt and interrupt())
    except Exception:
        return True


def take(reads: _native.Reads, count: int, interrupt: Callable[[], object] | None) -> Samples:
    """Runs the reads a batch at a time, so that Ctrl-C is seen between batches.

    `interrupt` is asked after every read, which needs batches of one. No read depends on its batch.
    """
    width = 1 if interrupt else reads.batch_width
    states, energies = bytearray(), []
    for first in range(0, count, width):
        batch_states, batch_energies = reads.run(first, min(width, count - first))
        states += batch_states
        energies += batch_energies
        if is_interrupted(interrupt):
            break
    return np.frombuffer(states, np.int8).reshape(len(energies), -1), np.array(energies)


def without_variables(count: int, offset: float) -> Samples:
    return np.empty((count, 0), np.int8), np.full(count, offset, np.float64)


class Stopwatch:
    """Times the three parts of a call, by the names that dimod's samplers give them."""

    def __init__(self) -> None:
        self.last = perf_counter_ns()
        self.timing: dict[str, int] = {}

    def lap(self, part: str) -> None:
        before, self.last = self.last, perf_counter_ns()
        self.timing[f"{part}_ns"] = self.last - before


def sample_set(
    samples: Samples, labels: Sequence[Hashable], vartype: dimod.Vartype, info: dict[str, Any]
) -> dimod.SampleSet:
    states, energies = samples
    return dimod.SampleSet.from_samples((states, labels), vartype, energies, info=info)
