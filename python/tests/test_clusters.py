"""The package on real hosts: scripts/test-clusters -- pytest -m rig"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import pytest
import spinsweep

pytestmark = pytest.mark.rig
QUICKSTART = Path(__file__).parents[2] / "experiments/quickstart.toml"


def runners():
    return Path(os.environ["SPINSWEEP_RIG"], "runners.toml")


def command(*arguments):
    """The installed script, with no Rust on the path."""
    script = Path(sys.executable).with_name("spinsweep")
    environment = os.environ | {"PATH": "/usr/bin:/bin"}
    return json.loads(subprocess.check_output([script, *arguments, "--json"], env=environment))


@pytest.mark.parametrize("runner", ["lab", "hpc"])
def test_the_quickstart_gives_the_same_trials_on_hosts(runner):
    here = spinsweep.run(QUICKSTART, profile="tiny").trials()
    spinsweep.run(QUICKSTART, profile="tiny", out="python", runner=runner, runners=runners())
    options = ["--profile", "tiny", "--out", "command", "--runner", runner, "--runners", runners()]
    command("run", QUICKSTART, *options)
    for out in ["python", "command"]:
        there = spinsweep.load(QUICKSTART, profile="tiny", out=out).trials()
        assert there["energy"] == here["energy"] and set(there["runner"]) == {runner}


def test_a_function_and_a_model_in_memory_are_sent_to_hosts():
    def guess(problem, rng):
        assert os.environ["RIG_HOST"]
        return rng.choice([-1, 1], problem.n)

    spec = {"trials": 50, "solver": [{"function": guess, "python": sys.executable}]}
    problems = {"ring": nx.cycle_graph(4)}
    results = spinsweep.run(spec, problems=problems, runner="lab", runners=runners())
    assert set(results.trials()["objective"]) == {0, 2, 4}


def test_a_detached_study_starts_the_package_again_and_writes_its_report():
    Path("runners.toml").write_text(f"[near]\nkind = 'slurm'\npoll = 1\nfolder = '{Path.cwd()}/c'")
    command("run", QUICKSTART, "--profile", "tiny", "--runner", "near", "--detach")
    page, deadline = Path("results/reports/quickstart-tiny/index.html"), time.monotonic() + 600
    while not page.exists():
        assert time.monotonic() < deadline
        time.sleep(0.2)
