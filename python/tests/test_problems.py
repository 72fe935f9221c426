"""Constraints, integers and long terms, against dimod's own solvers and scores."""

import itertools
import json
import logging
import pickle

import dimod
import numpy as np
import pytest
import spinsweep


def constrained(seed):
    rng = np.random.default_rng(seed)
    variables = [
        *dimod.Binaries(["a", ("b", 1), 3]),
        dimod.Spin("s"),
        dimod.Integer("count", lower_bound=-2, upper_bound=4),
    ]

    def linear():
        return sum(int(rng.integers(1, 6)) * variable for variable in variables)

    model = dimod.ConstrainedQuadraticModel()
    pairs = itertools.combinations(variables, 2)
    model.set_objective(sum(int(rng.integers(-5, 6)) * u * v for u, v in pairs) - linear())
    model.add_constraint(linear() <= 6)
    model.add_constraint(variables[0] + variables[1] + variables[2] == 1)
    return model


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "settings", [{"solver": "exact"}, {"solver": "sa"}, {"solver": "exact", "penalty": 1000}]
)
def test_a_constrained_model_is_solved_in_its_own_variables(seed, settings):
    model = constrained(seed)
    samples = dimod.ExactCQMSolver().sample_cqm(model)
    best = samples.filter(lambda row: row.is_feasible).first
    solved = spinsweep.solve(pickle.loads(pickle.dumps(spinsweep.Model(model))), **settings)
    assert model.check_feasible(solved.solution)
    assert solved.objective == best.energy == model.objective.energy(solved.solution)


def test_a_quadratic_model_has_integers_but_no_continuous_variable():
    count = dimod.Integer("count", upper_bound=20)
    assert spinsweep.solve((count - 13) ** 2).solution == {"count": 13}
    with pytest.raises(spinsweep.InputError, match="`flow` is continuous"):
        spinsweep.Model(count + dimod.Real("flow", upper_bound=1))


@pytest.mark.parametrize(("vartype", "format"), [("SPIN", "spin"), ("BINARY", "qubo")])
def test_a_polynomial_and_its_dict_have_the_same_trials(vartype, format):
    rng = np.random.default_rng(1)
    keys = {tuple(sorted(rng.choice(9, size % 5, replace=False).tolist())) for size in range(40)}
    terms = {key: int(rng.integers(-9, 10)) for key in keys}
    polynomial = dimod.BinaryPolynomial(terms, vartype)
    solved = spinsweep.solve(polynomial, sweeps=3)
    assert list(solved.objectives) == list(
        spinsweep.solve(terms, format=format, sweeps=3).objectives
    )
    best = dimod.ExactPolySolver().sample_poly(polynomial).first
    assert solved.objective == best.energy == polynomial.energy(solved.solution)


def test_no_feasible_trial_gives_no_solution(caplog):
    a, b = dimod.Binaries("ab")
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(-10 * a - 10 * b)
    model.add_constraint(a + b <= 1)
    with caplog.at_level(logging.WARNING, "spinsweep"):
        solved = spinsweep.solve(model, "exact", penalty=0.01)
    assert (solved.solution, solved.hits) == ({}, 0)
    assert np.isnan([solved.objective, *solved.objectives]).all()
    assert "no trial is feasible" in caplog.text


def test_each_trials_state_has_the_score_that_dimod_gives_it():
    model = constrained(1)
    spec = {"trials": 40, "solver": [{"kind": "sa", "sweeps": 2, "penalty": 0.3}]}
    trials = spinsweep.run(spec, problems={"mixed": model}).trials(states=True).to_pandas()
    assert 0 < trials.feasible.sum() < len(trials)
    for trial in trials.itertuples():
        state = dict(zip(model.variables, json.loads(trial.state), strict=True))
        assert trial.feasible == model.check_feasible(state)
        assert not trial.feasible or trial.objective == model.objective.energy(state)
