"""Follows each guide as a reader would, with the installed package and no checkout or Rust."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import tomli_w

GUIDES = Path(__file__).parents[2] / "docs/guides"
ENVIRONMENT = {"PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin"}


def follow(guide, own_files=None):
    """Saves each block whose first line names a file, runs the others, and gives their output."""
    printed = ""
    page = (GUIDES / f"{guide}.md").read_text()
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if named := re.match(r"[#\\] (\w+\.\w+)\n", block):
            Path(named[1]).write_text((own_files or {}).get(named[1], block))
        else:
            program = {"sh": ["bash", "-e"], "python": [sys.executable]}[language]
            printed += subprocess.check_output(
                [*program, "-c", block], env=os.environ | ENVIRONMENT, text=True
            )
    for report in re.findall(r"`(results/reports/\S+\.html)`", page):
        assert Path(report).is_file()
    return printed


def test_every_guide_is_followed_here():
    assert all(f'follow("{page.stem}"' in Path(__file__).read_text() for page in GUIDES.iterdir())


def test_one_problem():
    assert re.search(r"objective +9\b", follow("one-problem"))
    assert len(json.loads(Path("answer.json").read_text())["solution"]) == 2000


def test_constraints():
    annealed, enumerated = re.findall(r"objective +(\d+)", follow("constraints"))[:2]
    assert annealed == enumerated
    assert Path("qubo.json").is_file()


def test_my_algorithm():
    follow("my-algorithm")
    [claim] = json.loads(Path("results/reports/race/claims.json").read_text())
    assert [part["value"] > 0 for part in claim["parts"]] == [True, True]
    assert list(Path("results/reports/race/figures").glob("*.pdf"))


def test_my_device():
    follow("my-device")
    page = Path("results/reports/scored/index.html").read_text()
    assert "Energy to solution" in page and "round_trips" in page


def test_paper():
    follow("paper")
    assert Path("results/reports/fig7-solution-quick/figures/figure-7.svg").is_file()


@pytest.mark.rig
def test_cluster():
    rig = Path(os.environ["SPINSWEEP_RIG"])
    runners = tomllib.loads((rig / "runners.toml").read_text())
    own = {"ssh-config": str(rig / "ssh/config")}
    runners = {"lab": runners["lab"] | own, "hpc": runners["hpc"] | own | {"poll": 1}}
    follow("cluster", {"runners.toml": tomli_w.dumps(runners)})
    command = [Path(sys.executable).with_name("spinsweep"), "export", "sweep.toml"]
    subprocess.run([*command, "--set", "trials=400", "--to", "trials.csv"], check=True)
    assert all(f",{runner}," in Path("trials.csv").read_text() for runner in runners)


def headings(page):
    text = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    titles = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def test_every_link_of_the_manual_leads_somewhere():
    root = GUIDES.parents[1]
    broken = []
    for page in [root / "README.md", root / "results/README.md", *GUIDES.parent.rglob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or anchor and anchor not in headings(target):
                broken.append((page.name, path, anchor))
    assert broken == []
