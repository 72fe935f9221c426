import runpy
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import spinsweep

SCRIPT = Path(__file__).parents[2] / "scripts/pack_store.py"


def test_a_packed_store_gives_the_same_results_and_can_be_continued(spec):
    spec["solver"].append({"label": "traced", "kind": "sa", "sweeps": 20, "trace": 1})
    spec["analysis"].append({"name": "trace", "kind": "trace", "solvers": "traced"})
    first = spinsweep.run(spec)
    runpy.run_path(SCRIPT)["pack"](Path("results/store"), Path("packed/store"))
    packed = spinsweep.load(spec, out="packed")
    kept, made = (results.trials().to_pandas() for results in (packed, first))
    times = [column for column in made if column.endswith("seconds")]
    assert kept.drop(columns=times).equals(made.drop(columns=times))
    np.testing.assert_allclose(kept[times], made[times], rtol=1e-4)
    assert packed.table("trace").to_pandas().equals(first.table("trace").to_pandas())
    more = spinsweep.run(spec | {"trials": 21}, out="packed")
    assert more.trials_run == len(first.trials()) // 20


def test_packing_again_adds_one_file_with_only_the_new_trials(spec):
    pack = runpy.run_path(SCRIPT)["pack"]
    source, target = Path("results/store"), Path("packed/store")
    spinsweep.run(spec)
    pack(source, target)
    [first] = target.glob("jobs/*")
    assert pack(source, target) == 0
    spec["problem"][0]["n"].append(30)
    grown = spinsweep.run(spec)
    pack(source, target)
    [second] = set(target.glob("jobs/*")) - {first}
    assert set(pq.read_table(second)["n"].to_pylist()) == {30}
    assert spinsweep.load(spec, out="packed").trials()["energy"] == grown.trials()["energy"]
