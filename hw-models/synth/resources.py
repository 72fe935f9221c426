"""Counts a core's UltraScale+ resources with Yosys, beside those that the E-MVL paper reports.

Yosys synthesises one engine and counts it for each, so nothing is saved between engines.
The rest of the design is synthesised whole.

The table goes to stdout, as Markdown or CSV. The exit code is 1 if a core does not fit a ZU15EG.
"""

import argparse
import csv
import itertools
import json
import math
import os
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import tools

ZU15EG = {"LUT": 341_280, "FF": 682_560, "BRAM36": 744, "URAM": 112, "DSP": 3528}

# The most trials that fit in 80% of it, with 1600 spins and 128 lanes, by core and width.
USUAL_TRIALS = {("emvl", 1): 512, ("emvl", 10): 172, ("sa", 1): 640, ("sa", 10): 240}

# Shimada et al., "Quantum-inspired Ising machine using sparsified spin connectivity":
# LUT, FF, BRAM36 and DSP of their E-MVL core, by coupling width and size.
PAPER = {
    (1, 100): "2892 / 3428 / 3.5 / 2",
    (1, 625): "7398 / 9601 / 49.5 / 2",
    (1, 1600): "15326 / 21987 / 322 / 2",
    (10, 100): "1964 / 2637 / 6 / 2",
    (10, 625): "2224 / 2752 / 98.5 / 2",
    (10, 1600): "3865 / 2854 / 631 / 2",
}

# What one cell takes. Memories and shift registers that are made of LUTs count as LUTs.
CELLS: dict[str, tuple[str, float]] = {
    **{f"LUT{inputs}": ("LUT", 1) for inputs in range(1, 7)},
    **dict.fromkeys(["INV", "SRL16E", "SRLC32E", "RAM32X1S", "RAM64X1S"], ("LUT", 1)),
    **dict.fromkeys(["RAM32X1D", "RAM64X1D", "RAM128X1S"], ("LUT", 2)),
    **dict.fromkeys(["RAM32M", "RAM64M", "RAM128X1D", "RAM256X1S"], ("LUT", 4)),
    **dict.fromkeys(["RAM32M16", "RAM64M8", "RAM256X1D", "RAM512X1S"], ("LUT", 8)),
    **dict.fromkeys(["RAM32X16DR8", "RAM64X8SW"], ("LUT", 8)),
    **dict.fromkeys(["FDRE", "FDSE", "FDCE", "FDPE"], ("FF", 1)),
    "RAMB18E2": ("BRAM36", 0.5),
    "RAMB36E2": ("BRAM36", 1),
    "URAM288": ("URAM", 1),
    "DSP48E2": ("DSP", 1),
}
# These come with the LUTs, or are no part of the core.
FREE = {"CARRY4", "CARRY8", "MUXF7", "MUXF8", "MUXF9", "$scopeinfo"}


def count(core: str, width: int, spins: int, lanes: int, trials: int) -> Counter[str]:
    parameters = {"CORE": tools.CORES[core], "MAX_SPINS": spins, "WIDTH": width, "LANES": lanes}
    parameters["TRIALS"] = trials
    with tempfile.TemporaryDirectory() as name:
        tools.synthesise(
            Path(name),
            "spinsweep_axi",
            parameters,
            "hierarchy -top spinsweep_axi",
            "setattr -mod -set keep_hierarchy 1 *engine*",
            "synth_xilinx -family xcup -uram -flatten -noiopad -noclkbuf -top spinsweep_axi",
            "tee -q -o cells.json stat -json -top spinsweep_axi",
        )
        cells = json.loads((Path(name) / "cells.json").read_text())["design"]["num_cells_by_type"]
    used: Counter[str] = Counter()
    for cell in (cell for cell in cells.keys() - FREE if "engine" not in cell):
        if cell not in CELLS:
            sys.exit(f"Yosys used a {cell}; add what one takes to CELLS in {__file__}")
        resource, each = CELLS[cell]
        used[resource] += each * cells[cell]
    return used


def updates_in_a_clock(core: str, spins: int, lanes: int, trials: int) -> float:
    """Over a sweep, as rtl/sequencer.v spends it."""
    return trials / 2 / (max(math.ceil(spins / lanes), 8) + (core == "emvl"))


def print_markdown(row: list[str]) -> None:
    print(f"| {' | '.join(row)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--core", nargs="+", choices=tools.CORES, default=["emvl"])
    parser.add_argument("--width", nargs="+", type=int, choices=[1, 10], default=[1, 10])
    parser.add_argument("--spins", nargs="+", type=int, default=[100, 625, 1600])
    parser.add_argument("--lanes", nargs="+", type=int, default=[128])
    parser.add_argument("--trials", type=int, help="by default, those of the usual design")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="syntheses at once")
    parser.add_argument("--csv", action="store_true", help="print CSV, and nothing else")
    arguments = parser.parse_args()
    shapes = itertools.product(arguments.core, arguments.width, arguments.spins, arguments.lanes)
    designs = [(*shape, arguments.trials or USUAL_TRIALS[shape[:2]]) for shape in shapes]

    version = tools.run("yosys", Path.cwd(), "-V").split("Yosys")[-1].split()[0]
    heads = ["Core", "Bits", "N", "Lanes", "Trials", *ZU15EG, "Fits", "Updates in a clock"]
    heads += ["For 1000 LUT", "For a memory block", "The paper's LUT / FF / BRAM36 / DSP"]
    write_row = csv.writer(sys.stdout).writerow if arguments.csv else print_markdown
    write_row(heads)
    if not arguments.csv:
        write_row(["---"] * len(heads))
    all_fit = True
    with ThreadPoolExecutor(max(1, arguments.jobs)) as pool:
        for design, used in zip(designs, pool.map(lambda design: count(*design), designs)):
            core, width, spins, lanes, trials = design
            fits = all(used[resource] <= most for resource, most in ZU15EG.items())
            all_fit &= fits
            ours = [f"{used[resource]:g}" for resource in ZU15EG]
            paper = PAPER.get((width, spins), "") if core == "emvl" else ""
            updates = updates_in_a_clock(core, spins, lanes, trials)
            # An UltraRAM holds as much as eight block RAMs.
            blocks = used["BRAM36"] + 8 * used["URAM"]
            rates = [f"{updates / each:.3g}" for each in (1, used["LUT"] / 1000, max(blocks, 0.5))]
            write_row([*map(str, design), *ours, "yes" if fits else "NO", *rates, paper])
    print(
        f"\nOurs are counted by Yosys {version} after synthesis, with the bus interface. "
        "The paper's come from other tools and another design, so compare them only roughly.",
        file=sys.stderr if arguments.csv else sys.stdout,
    )
    sys.exit(0 if all_fit else 1)


if __name__ == "__main__":
    main()
