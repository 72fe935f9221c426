"""Places and routes a small core for the ULX3S board, and says what clock it reaches.

The bitstream runs on the board's own 25 MHz clock, and talks at 1,000,000 baud on its USB port.
"""

import argparse
import json
import shutil
import tempfile
from pathlib import Path

import tools

PINS = Path(__file__).with_name("ulx3s.lpf")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--core", choices=tools.CORES, default="emvl")
    parser.add_argument("--width", type=int, choices=[1, 10], default=10)
    parser.add_argument("--spins", type=int, default=256)
    parser.add_argument("--lanes", type=int, default=16)
    parser.add_argument("--trials", type=int, default=8)
    parser.add_argument("--part", choices=["25k", "45k", "85k"], default="85k")
    parser.add_argument("--to", type=Path, default=Path("spinsweep.bit"), help="the bitstream")
    arguments = parser.parse_args()
    if not arguments.to.parent.is_dir():
        parser.error(f"there is no folder {arguments.to.parent}")
    parameters = {
        "CORE": tools.CORES[arguments.core],
        "MAX_SPINS": arguments.spins,
        "WIDTH": arguments.width,
        "LANES": arguments.lanes,
        "TRIALS": arguments.trials,
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(PINS, folder)
        top = "spinsweep_uart"
        tools.synthesise(folder, top, parameters, f"synth_ecp5 -top {top} -json design.json")
        # It fails if the design is slower than the clock in the pin file.
        tools.run(
            "nextpnr-ecp5",
            folder,
            *(f"--{arguments.part}", "--package", "CABGA381", "--speed", "6", "--seed", "1"),
            *("--json", "design.json", "--lpf", PINS.name),
            *("--textcfg", "design.config", "--report", "report.json"),
        )
        tools.run("ecppack", folder, "--compress", "design.config", "design.bit")
        report = json.loads((folder / "report.json").read_text())
        shutil.copy(folder / "design.bit", arguments.to)

    for clock in report["fmax"].values():
        print(f"Reaches {clock['achieved']:.1f} MHz; the board's clock is {clock['constraint']:g}.")
    for cell, use in report["utilization"].items():
        if use["used"]:
            print(f"{cell}: {use['used']} of {use['available']}")
    print(f"Wrote {arguments.to}")


if __name__ == "__main__":
    main()
