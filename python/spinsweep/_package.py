"""Where this package is installed."""

import sys
from pathlib import Path

# The interpreter, and the folder of the workers that SSH and Slurm runners send to their hosts.
PACKAGE = (Path(sys.executable), Path(__file__).parent / "workers")
