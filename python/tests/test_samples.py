"""A lab's samples, in the forms that dimod, NumPy and pandas give them."""

import json
from pathlib import Path

import dimod
import numpy as np
import pandas as pd
import pytest
import spinsweep
from dwave.samplers import SimulatedAnnealingSampler

LABELS = [f"v{number}" for number in range(40)]
MODELS = {
    name: dimod.generators.gnp_random_bqm(LABELS, 0.5, vartype, random_state=1)
    for name, vartype in [("glass", "SPIN"), ("qubo", "BINARY")]
}


def sample(model):
    """Aggregated, and with the variables in another order than the model's."""
    samples = SimulatedAnnealingSampler().sample(model, num_reads=60, num_sweeps=8, seed=1)
    rows = samples.record.sample[:, ::-1], list(samples.variables)[::-1]
    return dimod.SampleSet.from_samples_bqm(rows, model, sort_labels=False).aggregate()


def in_order(samples, model):
    rows = samples.record.sample[:, [samples.variables.index(each) for each in order_of(model)]]
    return rows.repeat(samples.record.num_occurrences, axis=0)


def order_of(model):
    return spinsweep.Model(model).variables


def results_of(file, problems=MODELS):
    spec = {"solver": [{"kind": "recorded", "file": file}]}
    return spinsweep.run(spec, problems={"lab": problems})


def as_files(ending, write):
    def save(sets):
        Path("lab").mkdir()
        for name, samples in sets.items():
            write(f"lab/{name}.{ending}", samples, MODELS[name])
        return "lab/*"

    return save


def as_frame(sets):
    states = [(name, row) for name in sets for row in in_order(sets[name], MODELS[name])]
    return pd.DataFrame(states, columns=["instance", "state"])


@pytest.mark.parametrize(
    "form",
    [
        lambda sets: sets,
        lambda sets: {name: each.to_pandas_dataframe() for name, each in sets.items()},
        as_frame,
        as_files("json", lambda to, own, _: Path(to).write_text(json.dumps(own.to_serializable()))),
        as_files("csv", lambda to, own, _: own.to_pandas_dataframe().to_csv(to)),
        as_files("npy", lambda to, own, model: np.save(to, in_order(own, model))),
    ],
)
def test_every_form_gives_dimods_energies(form):
    sets = {name: sample(model) for name, model in MODELS.items()}
    assert any(samples.record.num_occurrences.max() > 1 for samples in sets.values())
    results = results_of(form(sets))
    trials = results.trials().to_pandas()
    for name, samples in sets.items():
        wanted = np.sort(samples.record.energy.repeat(samples.record.num_occurrences))
        assert np.sort(trials.objective[trials.instance == name]) == pytest.approx(wanted)
    assert not any("chance" in notice for notice in results.notices)


def test_states_in_the_wrong_order_or_of_the_wrong_sign_draw_a_notice():
    model = dimod.generators.ran_r(1, 60, seed=1)
    right = in_order(sample(model), model)
    for states in [right[:, ::-1], in_order(sample(-model), model)]:
        assert any("than chance" in each for each in results_of(states, [model]).notices)
    assert not any("than chance" in each for each in results_of(right, [model]).notices)
