"""Stored trials of functions and samplers count only while their code is unchanged."""

import functools
import logging
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
import spinsweep

FIXTURE = Path(__file__).parents[2] / "tests/fixtures/python-0.2"
UNCUT, CUT = "[1, 1, 1]", "[1, -1, 1]"
RUN = """
import spinsweep
model = spinsweep.Model({(0, 1): 1, (1, 2): 1}, "maxcut")
results = spinsweep.run({"trials": 1, "solver": [{"function": f}]}, problems={"p": model})
print(results.trials_run, results.trials()["objective"][0])
"""


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text.encode())


def run(code):
    """The trials that ran, the cut, and the warnings."""
    done = subprocess.run([sys.executable, "-B", "-c", code + RUN], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    trials_run, cut = done.stdout.split()
    return int(trials_run), float(cut), done.stderr


@pytest.mark.parametrize(
    ("file", "code"),
    [
        ("inner.py", "import inner\ndef f(p): return inner.state()"),
        ("lib/kern.py", "import lib.kern\ndef f(p): return lib.kern.state()"),
        ("lib/kern.py", "def f(p):\n from lib.kern import state\n return state()"),
        ("inner.py", "def f(p):\n import outer\n return outer.state()"),
        ("inner.py", "import importlib\ndef f(p): return importlib.import_module('inner').state()"),
        (
            "lib/kern.py",
            "import sys\ndef f(p):\n sys.path += ['lib']; import kern\n return kern.state()",
        ),
        ("inner.py", "import runpy\ndef f(p): return runpy.run_path('inner.py')['state']()"),
        ("state.txt", "def f(p): return eval(open('state.txt').read().split('return')[1])"),
    ],
)
def test_an_edited_file_is_named_and_its_trials_run_again(file, code):
    write("outer.py", "from inner import state\n")
    write(file, f"def state(): return {UNCUT}\n")
    assert run(code)[:2] == (1, 0)
    write(file, f"def state(): return {CUT}\n")
    trials_run, cut, warnings = run(code)
    assert (trials_run, cut) == (1, 2) and f"{Path(file).name} has changed" in warnings
    # The first trials are still there, and line endings are no change.
    write(file, f"def state(): return {UNCUT}\r\n")
    assert run(code)[:2] == (0, 0)


def test_another_file_in_the_search_path_is_a_change():
    code = "import sys; sys.path.insert(0, '{}')\ndef f(p):\n import kern\n return kern.STATE"
    write("one/kern.py", f"STATE = {UNCUT}")
    write("two/kern.py", f"STATE = {CUT}")
    assert [run(code.format(folder))[:2] for folder in ("one", "two")] == [(1, 0), (1, 2)]


def test_a_new_version_of_a_package_is_a_change():
    code = "import sys; sys.path.append('site-packages')\nimport kern\ndef f(p): return kern.STATE"
    write("site-packages/kern-1.dist-info/RECORD", "kern/__init__.py,,\n")

    def install(version, state):
        write("site-packages/kern/__init__.py", f"STATE = {state}")
        write("site-packages/kern-1.dist-info/METADATA", f"Name: kern\nVersion: {version}\n")

    install(1, UNCUT)
    assert run(code)[:2] == (1, 0)
    install(2, CUT)
    trials_run, cut, warnings = run(code)
    assert (trials_run, cut) == (1, 2) and "kern was 1 and is 2" in warnings


def test_an_attribute_of_a_function_and_the_arguments_of_a_wrapped_partial_count():
    def fixed(problem, is_cut=False):
        return [1, -1 if is_cut or fixed.is_cut else 1, 1]

    def cut_of(function):
        spec = {"trials": 1, "solver": [{"function": function}]}
        return spinsweep.run(spec, problems={"p": nx.path_graph(3)}).trials()["objective"][0]

    fixed.is_cut = False
    wrapped = [functools.partial(fixed, is_cut=is_cut) for is_cut in (False, True)]
    assert [cut_of(functools.update_wrapper(each, fixed)) for each in wrapped] == [0, 2]
    assert cut_of(fixed) == 0
    fixed.is_cut = True
    assert cut_of(fixed) == 2


def test_a_sampler_is_judged_by_what_it_loads_and_stores_of_two_versions_merge(caplog):
    write(
        "mine.py",
        "import dimod, importlib\n"
        "class Fixed(dimod.NullSampler):\n"
        "    def sample(self, bqm):\n"
        "        state = importlib.import_module('kern').STATE\n"
        "        return dimod.SampleSet.from_samples_bqm([state], bqm)\n",
    )
    spec = {"trials": 2, "solver": [{"kind": "command", "dimod": "mine.Fixed", "version": "1"}]}

    def cuts(state, out, **changes):
        write("kern.py", f"STATE = {state}")
        results = spinsweep.run(spec, problems={"p": nx.path_graph(3)}, out=out, set=changes)
        return results.trials_run, results.trials()["objective"]

    assert [cuts(UNCUT, "one"), cuts(CUT, "two")] == [(2, [0, 0]), (2, [2, 2])]
    subprocess.run([sys.executable, "-m", "spinsweep", "merge", "two", "--out", "one"], check=True)
    assert [cuts(UNCUT, "one"), cuts(CUT, "one")] == [(0, [0, 0]), (0, [2, 2])]

    with caplog.at_level(logging.WARNING, "spinsweep"):
        write("kern.py", f"STATE = {CUT}  # The same.")
        assert spinsweep.plan(spec, problems={"p": nx.path_graph(3)}, out="two").trials_to_run == 2
    [content] = set(re.findall('kern.py has changed.*content = "(.*)"', caplog.text))
    assert cuts(f"{CUT}  # The same.", "two", content=content) == (0, [2, 2])


def test_a_store_of_the_last_release_keeps_its_samplers_and_offers_its_function(caplog):
    shutil.copytree(FIXTURE, ".", dirs_exist_ok=True)
    os.renames("store", "results/store")
    write("sampler.py", Path("sampler.py").read_text().replace("\n", "\r\n"))
    write("samplers.toml", re.sub(".*function.py.*", "", Path("spec.toml").read_text()))
    assert spinsweep.run("samplers.toml").trials_run == 0
    with caplog.at_level(logging.WARNING, "spinsweep"):
        assert "function" not in spinsweep.load("spec.toml").trials()["solver"]
    [content] = re.findall('`function.py:guess`.*release 0.2.*content = "(.*)"', caplog.text)
    assert spinsweep.run("spec.toml", set={"solver.function.content": content}).trials_run == 0
