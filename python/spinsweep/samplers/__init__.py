"""spinsweep's solvers as dimod samplers.

`SimulatedAnnealingSampler` takes the place of the one in dwave-samplers, and `Sampler` offers any
other kind of solver. Both run on the calling thread, without the interpreter's lock.
"""

from .._optional import require

require("dimod")

from ._annealing import SimulatedAnnealingSampler  # noqa: E402
from ._any_kind import Sampler  # noqa: E402

__all__ = ["Sampler", "SimulatedAnnealingSampler"]
