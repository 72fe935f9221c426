"""The samplers, against dimod's own checks and against dwave-samplers."""

import inspect
import itertools
import unittest

import dimod
import dimod.testing
import dwave.samplers
import numpy as np
import pytest
import spinsweep
from scipy import stats
from spinsweep.samplers import Sampler, SimulatedAnnealingSampler

OURS, THEIRS = SimulatedAnnealingSampler(), dwave.samplers.SimulatedAnnealingSampler()
KINDS = ["sa", "emvl", "sqa", "ma", "sb", "pt", "pa", "tabu", "cac", "exact"]
MODEL = dimod.generators.gnp_random_bqm(list("edcabfgh"), 0.7, "SPIN", random_state=3)
PLAUSIBLE, IMPOSSIBLE = 1e-4, 1e-8


@dimod.testing.load_sampler_bqm_tests(SimulatedAnnealingSampler)
class TestAnnealer(unittest.TestCase):
    pass


for kind in KINDS:
    case = type(f"Test_{kind}", (unittest.TestCase,), {})
    globals()[case.__name__] = dimod.testing.load_sampler_bqm_tests(Sampler(kind))(case)
del case


def test_the_interface_is_that_of_dwave_samplers():
    for sampler in [OURS, *map(Sampler, KINDS)]:
        dimod.testing.assert_sampler_api(sampler)
    assert (OURS.parameters, OURS.properties) == (THEIRS.parameters, THEIRS.properties)
    ours, theirs = (inspect.signature(each.sample).parameters.values() for each in (OURS, THEIRS))
    assert [(p.name, p.default) for p in ours] == [(p.name, p.default) for p in theirs]


def energies(sampler, **parameters):
    return sampler.sample(MODEL, num_reads=10_000, seed=1, **parameters).record.energy.round(9)


def chance_of_one_distribution(first, second):
    edges = np.unique(np.quantile(np.concatenate([first, second]), np.linspace(0, 1, 20)))
    counts = [np.histogram(each, edges)[0] for each in (first, second)]
    return stats.chi2_contingency(counts).pvalue


# Reads are so short that the path matters, and not only its end.
SCHEDULES = {
    "geometric": {"beta_range": (0.05, 3), "num_sweeps": 4},
    "linear": {"beta_range": (0.05, 3), "num_sweeps": 4, "beta_schedule_type": "linear"},
    "from 0": {"beta_range": (0, 1), "num_sweeps": 3, "beta_schedule_type": "linear"},
    "custom": {"beta_schedule": [2, 0, 0.7], "beta_schedule_type": "custom"},
    "in steps": {"beta_range": (0.1, 1), "num_sweeps": 4, "num_sweeps_per_beta": 2},
    "one sweep": {"beta_range": (0.1, 1), "num_sweeps": 1},
    "default": {"num_sweeps": 3},
}


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("rule", ["Metropolis", "Gibbs"])
@pytest.mark.parametrize("is_random", [False, True])
def test_energies_are_distributed_as_those_of_dwave_samplers(schedule, rule, is_random):
    chain = {"proposal_acceptance_criteria": rule, "randomize_order": is_random}
    both = [energies(sampler, **SCHEDULES[schedule], **chain) for sampler in (OURS, THEIRS)]
    assert chance_of_one_distribution(*both) > PLAUSIBLE


@pytest.mark.parametrize(
    "change",
    [
        {"randomize_order": True},
        {"proposal_acceptance_criteria": "gibbs"},
        {"beta_schedule_type": "linear"},
    ],
)
def test_that_comparison_tells_the_chains_apart(change):
    usual = SCHEDULES["geometric"]
    both = energies(OURS, **usual), energies(THEIRS, **usual, **change)
    assert chance_of_one_distribution(*both) < IMPOSSIBLE


def test_a_descent_from_given_states_ends_where_theirs_does():
    starts = np.random.default_rng(1).integers(2, size=(70, 8), dtype=np.int8), list("hgfedcba")
    descent = {"beta_range": (1e9, 1e9), "num_sweeps": 1, "initial_states": starts}
    for model in (MODEL, MODEL.change_vartype("BINARY", inplace=False)):
        ours, theirs = (each.sample(model, **descent) for each in (OURS, THEIRS))
        assert list(ours.variables) == list(theirs.variables)
        assert (ours.record.sample == theirs.record.sample).all()


@pytest.mark.parametrize(
    "model",
    [
        MODEL,
        dimod.generators.ran_r(1, 30, seed=1),
        dimod.generators.randint(9, "BINARY", low=-5, high=5, seed=1),
        dimod.BQM({"a": 2, "b": 0}, {}, 1.5, "SPIN"),
    ],
)
def test_the_result_has_their_form_and_info(model):
    ours, theirs = (each.sample(model, num_reads=3, num_sweeps=5) for each in (OURS, THEIRS))
    dimod.testing.assert_sampleset_energies(ours, model)
    assert (ours.record.dtype, ours.vartype) == (theirs.record.dtype, theirs.vartype)
    assert list(ours.variables) == list(theirs.variables)
    assert ours.info.keys() == theirs.info.keys()
    assert ours.info["timing"].keys() == theirs.info["timing"].keys()
    assert ours.info["beta_range"] == pytest.approx(theirs.info["beta_range"], rel=1e-12)


ONE_START = {"initial_states": dict.fromkeys(MODEL.variables, 1)}


@pytest.mark.parametrize(
    "parameters",
    [
        {"num_sweeps": 0, "num_reads": 5},
        {"num_sweeps": 0, "num_reads": 5, **ONE_START},
        {"num_sweeps": 0, "num_reads": 3, "initial_states_generator": "tile", **ONE_START},
        {"num_sweeps": 0, "num_reads": 3, "interrupt_function": lambda: True},
    ],
)
def test_no_sweeps_give_their_initial_states(parameters):
    ours, theirs = (each.sample(MODEL, seed=4, **parameters) for each in (OURS, THEIRS))
    assert ours.record.sample.tolist() == theirs.record.sample.tolist()
    assert ours.record.energy == pytest.approx(theirs.record.energy)


@pytest.mark.parametrize("linear", [{}, {"a": 0}])
def test_a_model_without_biases_warns_as_theirs_does(linear):
    model, results = dimod.BQM(linear, {}, 1.5, "BINARY"), []
    for sampler in (OURS, THEIRS):
        with pytest.warns(UserWarning, match="All bqm biases are zero"):
            found = sampler.sample(model, num_reads=3)
        results.append(
            (found.record.sample.shape, list(found.record.energy), found.info["beta_range"])
        )
    assert results[0] == results[1]


@pytest.mark.parametrize("raises", [False, True])
def test_an_interrupt_keeps_the_reads_so_far(raises):
    def interrupt(calls):
        is_due = next(calls) == 3
        return 1 / (not is_due) < 0 if raises else is_due

    for sampler in (OURS, THEIRS):
        calls = itertools.count(1)
        found = sampler.sample(MODEL, num_reads=100, interrupt_function=lambda: interrupt(calls))
        assert (len(found), next(calls)) == (3, 4)


def test_a_seed_repeats_the_reads_however_they_are_batched():
    def reads(**parameters):
        return OURS.sample(MODEL, num_reads=100, num_sweeps=2, **parameters).record.sample.tolist()

    assert reads(seed=0) == reads(seed=0, interrupt_function=lambda: False) != reads(seed=1)
    assert reads() != reads()


CUSTOM = {"beta_schedule_type": "custom"}


@pytest.mark.parametrize(
    "parameters",
    [
        *({"seed": seed} for seed in (1.5, "1", -1, 2**31)),
        *({"num_reads": reads} for reads in (0, 2.0, "1")),
        *({"num_sweeps": sweeps} for sweeps in (-1, 10.0, "1")),
        *({"num_sweeps_per_beta": count} for count in (0, 1.0, 3)),
        *({"beta_range": ends} for ends in ([1], [1, 2, 3], [-1, 1], [0, 1], 5)),
        {"beta_schedule_type": "cubic"},
        {"beta_schedule": [1, 2]},
        CUSTOM,
        *({**CUSTOM, "beta_schedule": betas} for betas in ([], [-1], ["a"], [[1, 2]])),
        {**CUSTOM, "beta_schedule": [1, 2], "num_sweeps": 3},
        {**CUSTOM, "beta_schedule": [1, 2], "beta_range": [1, 3]},
        {"interrupt_function": 1},
        {"proposal_acceptance_criteria": "greedy"},
        {"initial_states": {"a": 1}},
        *({"initial_states_generator": name} for name in ("none", "tile", "other")),
        {"initial_states_generator": "none", "num_reads": 2, **ONE_START},
    ],
    ids=str,
)
def test_bad_parameters_raise_what_theirs_do(parameters):
    with pytest.raises((TypeError, ValueError)) as theirs:
        THEIRS.sample(MODEL, **parameters)
    with pytest.raises(theirs.type):
        OURS.sample(MODEL, **parameters)


def test_an_unknown_parameter_draws_a_warning():
    for sampler in (OURS, Sampler("emvl")):
        with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
            sampler.sample(MODEL, num_read=5)


def test_a_samplers_reads_are_the_trials_of_solve():
    sampler = Sampler("emvl", sweeps=50, schedule={"from": 0.9, "to": 0.6})
    reads = sampler.sample(MODEL, num_reads=30, seed=7, num_sweeps=2).record.energy
    solved = spinsweep.solve(
        MODEL, "emvl", trials=30, seed=7, sweeps=2, schedule={"from": 0.9, "to": 0.6}
    )
    assert len(set(reads)) > 1 and reads.tolist() == solved.objectives.tolist()


@pytest.mark.parametrize("kind", ["emvl-hw", "sa-hw"])
def test_the_hardware_models_sample_whole_numbers(kind):
    model = dimod.generators.ran_r(1, 10, seed=1)
    found = Sampler(kind).sample(model, num_reads=10, seed=1)
    assert found.first.energy == dimod.ExactSolver().sample(model).first.energy


def test_a_bad_kind_or_setting_is_refused():
    with pytest.raises(spinsweep.InputError, match="did you mean `emvl`"):
        Sampler("emlv")
    with pytest.raises(spinsweep.InputError, match="no setting `sweep`"):
        Sampler("sa", sweep=5)
    with pytest.raises(spinsweep.InputError, match="sweeps"):
        Sampler("sa").sample(MODEL, num_sweeps=0)


@pytest.mark.parametrize("sampler", [OURS, Sampler("sa")])
def test_a_bias_that_is_no_number_is_named(sampler):
    with pytest.raises(ValueError, match="the bias of 'a' is nan"):
        sampler.sample_ising({"a": np.nan}, {("a", "b"): 1})


@pytest.mark.parametrize("shape", ["linear", "geometric"])
def test_beta_may_end_at_infinity(shape):
    keywords = {"beta_range": [0.1, np.inf], "beta_schedule_type": shape, "num_reads": 20}
    samples = OURS.sample_ising({0: 1}, {(0, 1): 1}, seed=1, **keywords)
    assert set(samples.record.energy) == {-2}
    with pytest.raises(spinsweep.InputError, match="schedule is {'from': inf}"):
        Sampler("sa", schedule={"from": np.inf}).sample(MODEL)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_any_kind_starts_from_labelled_states(vartype):
    # The start is a local minimum and not the ground state, so only a read from there ends there.
    chain = dimod.BQM({"z": 0.1}, {("z", "a"): 3, ("a", "m"): -3}, 0, "SPIN")
    model = chain.change_vartype(vartype, inplace=False)
    down = min(model.vartype.value)
    start = {"z": 1, "m": down, "a": down}
    cold = Sampler("sa", sweeps=2, schedule={"from": 1e-3, "to": 1e-3})
    labelled = dimod.SampleSet.from_samples_bqm(start, model)
    for states in labelled, start, [start], ([[*start.values()]], [*start]):
        samples = cold.sample(model, initial_states=states, num_reads=10, seed=1)
        assert all(sample == start for sample in samples.samples())
    with pytest.raises(spinsweep.InputError, match="the variable 'm'"):
        cold.sample(model, initial_states={"z": 1, "a": 1})
