"""Running the open synthesis tools on a copy of the Verilog."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

RTL = Path(__file__).resolve().parent.parent / "rtl"
CORES = {"emvl": 0, "sa": 1}


def run(tool: str, folder: Path, *arguments: str) -> str:
    """Runs a tool's PyPI build, or else the system's, and returns what it printed."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    program = shutil.which(f"yowasp-{tool}", path=path) or shutil.which(tool)
    if program is None:
        sys.exit(f"{tool} is missing: pip install -r hw-models/synth/requirements.txt")
    done = subprocess.run([program, *arguments], cwd=folder, capture_output=True, text=True)
    if done.returncode != 0:
        last_lines = (done.stdout + done.stderr).splitlines()[-15:]
        sys.exit("\n".join([f"{tool} failed:", *last_lines]))
    return done.stdout + done.stderr


def synthesise(folder: Path, top: str, parameters: Mapping[str, int], *steps: str) -> None:
    """The PyPI builds see only the folder that they run in, so the sources are copied there."""
    sources = [Path(shutil.copy(source, folder)).name for source in sorted(RTL.glob("*.v"))]
    settings = " ".join(f"-set {name} {value}" for name, value in parameters.items())
    script = [f"read_verilog -defer {' '.join(sources)}", f"chparam {settings} {top}", *steps]
    run("yosys", folder, "-q", "-p", "; ".join(script))
