"""The inverse temperatures that the parameters of dwave-samplers' annealer stand for."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._terms import Terms

DEFAULT_SWEEPS = 1000
# The chance that the last sweep may excite one of the most weakly bound spins.
LAST_EXCITATION = 0.01


def default_range(terms: Terms) -> list[float]:
    """From where every flip has an even chance, to where the weakest bond is rarely broken.

    `terms` are those of a model on spins.
    """
    rows, columns, sizes = np.asarray(terms.rows), np.asarray(terms.columns), np.abs(terms.weights)
    if not sizes.any():
        message = (
            "All bqm biases are zero, so every state has the same energy; beta_range is [0.1, 1]"
        )
        warnings.warn(message, stacklevel=4)
        return [0.1, 1]
    spins = len(terms.labels)
    # The first terms are the fields, which touch one spin each.
    strongest = np.bincount(rows, sizes, spins) + np.bincount(columns[spins:], sizes[spins:], spins)
    weakest = sizes[sizes > 0].min()
    is_weakest, is_weakly_bound = sizes == weakest, np.zeros(spins, bool)
    is_weakly_bound[rows[is_weakest]] = is_weakly_bound[columns[is_weakest]] = True
    hot = np.log(2) / (2 * strongest.max())
    cold = np.log(is_weakly_bound.sum() / LAST_EXCITATION) / (2 * weakest)
    return [hot, cold]


def listed(schedule: Any, beta_range: Any, sweeps: Any, per_beta: int) -> NDArray[np.float64]:
    """The betas of the schedule type "custom"."""
    if schedule is None:
        raise ValueError("'beta_schedule' must be provided for beta_schedule_type = 'custom'")
    try:
        betas = np.array(schedule, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"'beta_schedule' should be a sequence of numbers: {error}") from None
    if sweeps is not None and sweeps != len(betas) * per_beta:
        raise ValueError(
            f"'num_sweeps' should be None or {len(betas) * per_beta}, which is the length of "
            f"'beta_schedule' times 'num_sweeps_per_beta', not {sweeps}"
        )
    if beta_range is not None and (beta_range[0], beta_range[-1]) != (betas[0], betas[-1]):
        raise ValueError("'beta_range' should be None or the two ends of 'beta_schedule'")
    if betas.ndim != 1:
        raise TypeError("'beta_schedule' should be a flat sequence of numbers")
    if len(betas) == 0 or not (betas >= 0).all():
        raise ValueError("'beta_schedule' should be one or more numbers, none of them negative")
    return betas


def count(sweeps: Any, per_beta: int) -> Any:
    betas, rest = divmod(DEFAULT_SWEEPS if sweeps is None else sweeps, per_beta)
    if rest or betas < 0:
        raise ValueError("'num_sweeps' must be 0 or more, and divisible by 'num_sweeps_per_beta'")
    return betas


def between(beta_range: Any, shape: str, count: Any) -> NDArray[np.float64]:
    """`count` betas from one end of the range to the other. A single one is at the cold end."""
    if len(beta_range) != 2 or not all(beta >= 0 for beta in beta_range):
        raise ValueError("'beta_range' should be two numbers, neither of them negative")
    first, last = beta_range
    if count == 1:
        return np.array([last], dtype=float)
    if np.inf in (first, last) and shape in ("linear", "geometric") and count > 0:
        # Every step from or to an infinite beta is infinite too.
        return np.array([first, *[np.inf] * (count - 2), last], dtype=float)
    if shape == "linear":
        return np.linspace(first, last, count, dtype=float)
    if shape != "geometric":
        raise ValueError(
            f"'beta_schedule_type' is 'linear', 'geometric' or 'custom', not {shape!r}"
        )
    if min(first, last) == 0:
        raise ValueError("'beta_range' cannot hold 0 for beta_schedule_type = 'geometric'")
    return np.exp(np.linspace(np.log(first), np.log(last), count, dtype=float))


def as_schedule(betas: NDArray[np.float64], shape: str, per_beta: int) -> dict[str, Any]:
    """The same as the `schedule` of `sa`: a shape where there is one, since a list costs more."""
    # Far hotter than any energy, where beta = 0 has no temperature.
    temperatures = 1 / np.maximum(betas, 1e-200)
    ends = temperatures[[0, -1]]
    if shape == "custom" or per_beta > 1 or len(betas) == 1 or not (betas.all() and ends.all()):
        return {"list": temperatures.tolist()}
    own_shape = "exponential" if shape == "geometric" else "linear-beta"
    return {"shape": own_shape, "from": ends[0], "to": ends[1]}
