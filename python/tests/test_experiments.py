import logging
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import spinsweep
import tomli_w

ROOT = Path(__file__).parents[2]
# Far more than any test waits for.
ENDLESS = {
    "trials": 10_000_000,
    "problem": [{"family": "sk-bimodal", "n": 100, "instances": 1}],
    "solver": [{"kind": "sa", "sweeps": 1000}],
}


def command(*arguments):
    words = [sys.executable, "-m", "spinsweep", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True)


def test_the_command_and_python_give_the_same_trials(spec):
    Path("spec.toml").write_text(tomli_w.dumps(spec))
    assert command("run", "spec.toml", "--out", "theirs").returncode == 0
    assert command("export", "spec.toml", "--out", "theirs", "--to", "t.parquet").returncode == 0
    exported = pd.read_parquet("t.parquet")
    for results in [spinsweep.run("spec.toml"), spinsweep.run(spec, out="of-a-dict")]:
        assert results.trials_run == len(exported) == 480
        pd.testing.assert_frame_equal(results.trials().to_pandas(), exported, check_dtype=False)
    assert spinsweep.run(Path("spec.toml")).trials_run == 0


def test_load_runs_and_writes_nothing_until_the_report_is_asked_for(spec):
    with pytest.raises(spinsweep.RunError, match="no trial of spec.toml is stored"):
        spinsweep.load(spec)
    page = spinsweep.run(spec, name="race").report()
    assert page == Path("results/reports/race/index.html")
    page.unlink()
    results = spinsweep.load(spec, name="race", figures="pdf")
    assert "<svg" in results._repr_html_().replace("&lt;", "<") and "emvl" in repr(results)
    assert not page.exists() and results.report().exists()
    assert (page.parent / "figures/stt.pdf").exists()


def test_plan_counts_what_is_left(spec):
    before = spinsweep.plan(spec, set={"trials": 30})
    assert (before.jobs, before.trials_to_run) == (24, 720) and before.core_seconds > 0
    spinsweep.run(spec)
    assert spinsweep.plan(spec, set="trials=30").trials_to_run == 240


def test_python_values_reach_the_spec(spec):
    spec["solver"] = [{"label": "S A", "kind": "sa", "sweeps": np.array([3, 4]), "trace": None}]
    spec["profile"] = {"few": {"trials": np.int64(2)}}
    changes = {'solver."S A".schedule': {"from": np.float64(2.5), "to": 1}, "title": 'a "b"\nc'}
    cells = spinsweep.run(spec, profile="few", set=changes).cells()
    assert set(cells["sweeps"]) == {3, 4} and set(cells["trials"]) == {2}
    assert set(cells["schedule.from"]) == {2.5}


def test_tables_keep_their_types_and_join_without_casts(spec):
    descent = str(ROOT / "experiments/examples/descent.py")
    own = {"kind": "command", "command": [sys.executable, descent], "version": "1.10"}
    spec["solver"][0]["closing-sweeps"] = 2
    spec["solver"].append(own)
    results = spinsweep.run(spec)
    keys = ["family", "n", "instance"]
    trials, cells, references = results.trials(), results.cells(), results.references()

    frame = trials.to_pandas().merge(references.to_pandas(), on=keys, validate="m:1")
    assert len(frame) == len(trials) and (frame["energy_x"] >= frame["energy_y"]).all()
    assert set(frame["version"].dropna()) == {"1.10"}
    assert (frame["n"].dtype, frame["closing-sweeps"].dtype) == ("int64", "Int64")
    assert frame["weak"].dtype == bool

    keys += ["solver", "sweeps"]
    joined = trials.to_polars().join(cells.to_polars(), on=keys)
    assert len(joined) == len(trials) and joined.schema["gap"] == pl.Float64
    assert joined.schema["closing-sweeps"] == joined.schema["closing-sweeps_right"]

    assert duckdb.sql("select count(*) from cells").fetchall() == [(len(cells),)]
    for table in [cells, results.claims(), *map(results.table, results.table_names)]:
        arrow = pa.table(table)
        assert {name: table[name] for name in table.columns} == arrow.to_pydict()
        assert table.to_pandas().isna().sum().tolist() == [each.null_count for each in arrow]


def test_models_in_memory_are_problems():
    ring = {(i, (i + 1) % 6): 1 for i in range(6)}
    problems = {"rings": {"six": spinsweep.Model(ring, "maxcut")}, "pair": ({0: 1}, {(0, 1): -2})}
    found = spinsweep.run({"solver": [{"kind": "sa"}]}, problems=problems).references()
    assert dict(zip(found["instance"], found["objective"])) == {"six": 6, "pair": -3}


@pytest.mark.parametrize("compression", ["snappy", "zstd", "gzip", "lz4"])
def test_a_frame_that_pandas_saved_is_a_recorded_solver(compression):
    states = [[1, -1, 1], [1, 1, 1]]
    frame = pd.DataFrame({"state": states, "objective": np.float32([2, np.nan])}, index=[5, 3])
    frame["instance"], frame["at"] = pd.Categorical(["path"] * 2), pd.Timestamp(0, tz="Asia/Tokyo")
    frame.to_parquet("device.parquet", compression=compression)
    solver = {"kind": "recorded", "file": Path("device.parquet"), "settings": []}
    path = spinsweep.Model({(0, 1): 1, (1, 2): 1}, "maxcut")
    results = spinsweep.run({"solver": [solver]}, problems={"path": path})
    assert results.trials()["objective"] == [2, 0]


def test_errors_have_the_commands_message(spec):
    spec["solver"][0]["sweep"] = 3
    Path("spec.toml").write_text(tomli_w.dumps(spec))
    with pytest.raises(spinsweep.InputError, match="did you mean `sweeps`") as caught:
        spinsweep.run(spec)
    ran = command("run", "spec.toml")
    assert (ran.returncode, ran.stderr) == (2, f"error: {caught.value}\n")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "soon"}, "such as 90s"),
        ({"time": -1}, "such as 90s"),
        ({"figures": ["eps"]}, "cannot be written as"),
        ({"threads": 0}, "threads is 0"),
        ({"profile": "none"}, "profile"),
        ({"runner": "nowhere"}, "nowhere"),
        ({"name": "../up"}, "plain name"),
        ({"set": {"trials": {1}}}, "cannot hold a set"),
    ],
)
def test_bad_options_are_named(spec, options, message):
    with pytest.raises(spinsweep.InputError, match=message):
        spinsweep.run(spec, **options)
    assert not Path("results/store").exists()


def test_a_misspelt_option_is_refused(spec):
    with pytest.raises(TypeError, match="'thread'"):
        spinsweep.run(spec, thread=1)


def test_a_failed_job_is_raised_and_logged_and_the_rest_is_kept(spec, caplog):
    crash = [sys.executable, "-c", "raise SystemExit('no licence')"]
    spec["solver"].append({"kind": "command", "command": crash, "version": "1"})
    with caplog.at_level(logging.ERROR, "spinsweep"), pytest.raises(spinsweep.RunError) as caught:
        spinsweep.run(spec)
    assert "6 jobs failed" in str(caught.value)
    assert "no licence" in caught.value.__notes__[0] and "no licence" in caplog.text
    assert len(spinsweep.load(spec).trials()) == 480


def test_ctrl_c_stops_a_run_and_keeps_its_trials():
    # A shell starts its background jobs with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    has_begun = threading.Event()

    # This thread can only run if the interpreter is released.
    def interrupt():
        has_begun.wait()
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        spinsweep.run(ENDLESS, progress=lambda wave: wave.trials_done and has_begun.set())
    assert 0 < len(spinsweep.load(ENDLESS).trials()) < ENDLESS["trials"]


def test_ctrl_c_ends_the_command_without_a_traceback():
    Path("spec.toml").write_text(tomli_w.dumps(ENDLESS))
    words = [sys.executable, "-m", "spinsweep", "run", "spec.toml"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        assert "running" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130


def test_a_time_limit_gives_a_depth_that_can_be_asked_for_again():
    results = spinsweep.run(ENDLESS, time=3)
    again = spinsweep.load(ENDLESS, depth=results.depth)
    assert results.depth and again.trials()["energy"] == results.trials()["energy"]


def test_a_notebook_shows_progress_and_then_the_report():
    from jupyter_client.manager import start_new_kernel

    cell = f"""
import spinsweep, spinsweep._progress
spinsweep._progress.SECONDS_BETWEEN_DRAWINGS = 0
spinsweep.run({ENDLESS | {"trials": 200}})
"""
    shown = []
    manager, client = start_new_kernel(stderr=subprocess.DEVNULL)
    try:
        client.execute_interactive(cell, output_hook=shown.append, timeout=300)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    pages = [each["content"].get("data", {}).get("text/html") for each in shown]
    pages = [page for page in pages if page]
    assert pages[0].startswith("<progress") and pages[-1].startswith("<iframe")


def test_the_manuals_examples_run():
    page = (ROOT / "docs/python.md").read_text()
    script = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    shutil.copy(ROOT / "experiments/examples/knapsack.lp", ".")
    subprocess.run([sys.executable, "-c", script], check=True)
    assert Path("gap.png").stat().st_size > 0


def test_the_package_has_a_worker_of_its_own_version():
    workers = Path(spinsweep.__file__).parent / "workers"
    [worker] = [*workers.glob("spinsweep-worker"), *workers.glob(f"*-{os.uname().machine}")]
    said = subprocess.run([worker, "--as-worker", "--version"], capture_output=True, text=True)
    assert spinsweep.__version__ in said.stdout


def test_every_public_name_is_there_and_the_command_needs_no_numpy():
    assert all(getattr(spinsweep, name).__doc__ for name in spinsweep.__all__)
    script = "import sys, spinsweep.__main__; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("unit", ["ms", "ns"])
def test_recorded_trials_may_be_in_brotli_with_durations(unit):
    Path("pair.txt").write_text("1 2 1\n")
    seconds = pd.to_timedelta([250, 750], "ms").as_unit(unit)
    trials = pd.DataFrame({"instance": "pair", "state": ["++", "+-"], "seconds": seconds})
    trials.to_parquet("device.parquet", compression="brotli")
    spec = {
        "problem": [{"file": "pair.txt", "format": "ising"}],
        "solver": [{"kind": "recorded", "file": "device.parquet"}],
        "analysis": [{"name": "tts", "kind": "steps-to-solution", "cost": "seconds"}],
    }
    value = spinsweep.run(spec).table("tts").to_pandas()["value"].item()
    assert value == pytest.approx(0.5 * np.log(0.01) / np.log(0.5))
