"""The `spinsweep` command."""

import signal
import sys

from . import _native
from ._package import PACKAGE


def main() -> None:
    # The command handles Ctrl-C itself, and Python would add a traceback afterwards.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_command(["spinsweep", *sys.argv[1:]], PACKAGE))


if __name__ == "__main__":
    main()
