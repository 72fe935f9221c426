"""What a Python function that is a solver is given."""

from typing import Protocol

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

    def energy(self, state: ArrayLike) -> float:
        """What is to be minimised."""
