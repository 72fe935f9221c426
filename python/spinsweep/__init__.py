"""Reproducible benchmarks of Ising solvers.

`run` does the trials of a spec that are not yet stored, and gives `Results`. `load` reads those
without running anything, `plan` says what a run would take, and `solve` runs one solver on one
model. `spinsweep.samplers` has the solvers as dimod samplers.

>>> import spinsweep
>>> spinsweep.solve({(0, 0): -1, (1, 1): -1, (0, 1): 2}, format="qubo").objective
-1.0
"""

from ._errors import Error, InputError, RunError
from ._experiments import Forecast, load, plan, run
from ._models import Model
from ._native import VERSION
from ._problem import Problem
from ._progress import Progress
from ._results import Results
from ._solve import Solved, solve
from ._table import Table

__version__ = VERSION

__all__ = [
    "Error",
    "Forecast",
    "InputError",
    "Model",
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
