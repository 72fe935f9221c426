"""Stands in for a device: simulates a coherent Ising machine, and records its trials.

Usage: python3 record_device.py FOLDER_OF_NPY_INSTANCES OUTPUT.csv
"""

import csv
import sys
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

TRIALS = 20


def anneal(couplings: NDArray[np.float64], round_trips: int, rng: np.random.Generator) -> str:
    """Amplitudes grow out of noise as the pump rises. Their signs are the spins."""
    amplitudes = np.zeros(len(couplings))
    for pump in np.linspace(-1, 0.5, round_trips):
        feedback = -couplings @ amplitudes / np.sqrt(len(couplings))
        drift = (pump - 1 - amplitudes**2) * amplitudes + feedback
        amplitudes += 0.2 * drift + 0.03 * rng.standard_normal(len(couplings))
    return "".join("+" if amplitude > 0 else "-" for amplitude in amplitudes)


def main() -> None:
    rng = np.random.default_rng(1)
    with open(sys.argv[2], "w", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(["instance", "round_trips", "state", "seconds"])
        for path in sorted(Path(sys.argv[1]).glob("*.npy")):
            matrix = np.triu(np.load(path), 1)
            for round_trips in [100, 400] * TRIALS:
                started = time.perf_counter()
                state = anneal(matrix + matrix.T, round_trips, rng)
                rows.writerow(
                    [path.stem, round_trips, state, f"{time.perf_counter() - started:.2g}"]
                )


if __name__ == "__main__":
    main()
