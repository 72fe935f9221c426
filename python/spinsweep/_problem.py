"""What a Python function that is a solver is given."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Problem(Protocol):
    """Minimise `s @ J @ s / 2 + h @ s + offset` over `n` spins of ±1, which is dimod's sign.

    QUBOs, cuts and maximised objectives arrive in this form too. The arrays are read-only.
    """

    n: int
    h: NDArray[np.float64]
    offset: float
    J: NDArray[np.float64]
    """Symmetric and dense. For a large sparse problem, use `i`, `j` and `couplings`."""
    i: NDArray[np.int64]
    j: NDArray[np.int64]
    couplings: NDArray[np.float64]
    """`couplings[k]` joins the spins `i[k]` and `j[k]`. Each pair is listed once."""

    def energy(self, state: ArrayLike) -> Any:
        """What is to be minimised: a number for a state, or one for each row of states."""


class NativeProblem(Protocol):
    """What a function with `native = true` is given. It returns a value for each variable.

    A term is `[weight, factors]`. A factor is a variable's position, or `~position` for
    `low + high` less that variable. A quadratic problem of bits or spins is a `Problem` too.
    """

    n: int
    sense: str
    """Either "minimise" or "maximise"."""
    variables: list[dict[str, Any]]
    """Each has `name`, `low`, `high` and a `type`: "binary", "spin" or "integer"."""
    objective: list[tuple[float, list[int]]]
    constraints: list[dict[str, Any]]
    """Each has `terms`, whose sum must lie between `low` and `high`. An open end is None."""
