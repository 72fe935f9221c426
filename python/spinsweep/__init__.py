"""Reproducible benchmarks of Ising solvers.

`run` does the trials of a spec that are not yet stored, and gives `Results`. `load` reads those
without running anything, `plan` says what a run would take, and `solve` runs one solver on one
model. `spinsweep.samplers` has the solvers as dimod samplers.

>>> import spinsweep
>>> spinsweep.solve({(0, 0): -1, (1, 1): -1, (0, 1): 2}, format="qubo").objective
-1.0
"""

import importlib
from typing import TYPE_CHECKING

from ._errors import Error, InputError, RunError
from ._native import VERSION

if TYPE_CHECKING:
    from ._experiments import Forecast, load, plan, run
    from ._models import Model
    from ._problem import NativeProblem, Problem
    from ._progress import Progress
    from ._results import Results
    from ._solve import Solved, solve
    from ._table import Table
else:
    # These are imported on first use, so that the command starts without NumPy.
    _MODULES = {
        **dict.fromkeys(["Forecast", "load", "plan", "run"], "_experiments"),
        **dict.fromkeys(["Solved", "solve"], "_solve"),
        "Model": "_models",
        "NativeProblem": "_problem",
        "Problem": "_problem",
        "Progress": "_progress",
        "Results": "_results",
        "Table": "_table",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__version__ = VERSION

__all__ = [
    "Error",
    "Forecast",
    "InputError",
    "Model",
    "NativeProblem",
    "Problem",
    "Progress",
    "Results",
    "RunError",
    "Solved",
    "Table",
    "load",
    "plan",
    "run",
    "solve",
]
