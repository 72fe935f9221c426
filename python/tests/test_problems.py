"""Constraints, integers and long terms, against dimod's own solvers and scores."""

import itertools
import json
import logging
import pickle
from pathlib import Path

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
    "settings",
    [{"solver": "exact"}, {"solver": "sa"}, {"solver": "exact", "formulation": {"penalty": 1000}}],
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
        solved = spinsweep.solve(model, "exact", formulation={"penalty": 0.01})
    assert (solved.solution, solved.hits) == ({}, 0)
    assert np.isnan([solved.objective, *solved.objectives]).all()
    assert "no trial is feasible" in caplog.text


def test_each_trials_state_has_the_score_that_dimod_gives_it():
    model = constrained(1)
    spec = {"trials": 40, "solver": [{"kind": "sa", "sweeps": 2, "formulation": {"penalty": 0.3}}]}
    trials = spinsweep.run(spec, problems={"mixed": model}).trials(states=True).to_pandas()
    assert 0 < trials.feasible.sum() < len(trials)
    for trial in trials.itertuples():
        state = dict(zip(model.variables, json.loads(trial.state), strict=True))
        assert trial.feasible == model.check_feasible(state)
        assert not trial.feasible or trial.objective == model.objective.energy(state)


def enumerate_all(problem: spinsweep.NativeProblem):
    def total(terms, values):
        ends = [each["low"] + each["high"] for each in problem.variables]
        value = lambda at: values[at] if at >= 0 else ends[~at] - values[~at]  # noqa: E731
        return sum(weight * np.prod([value(at) for at in factors]) for weight, factors in terms)

    def is_feasible(values):
        sums = [(each, total(each["terms"], values)) for each in problem.constraints]
        return all(
            (each["low"] is None or each["low"] <= own)
            and (each["high"] is None or own <= each["high"])
            for each, own in sums
        )

    steps = {"spin": 2, "binary": 1, "integer": 1}
    ranges = [range(v["low"], v["high"] + 1, steps[v["type"]]) for v in problem.variables]
    choose = min if problem.sense == "minimise" else max
    states = filter(is_feasible, itertools.product(*ranges))
    best = choose(states, key=lambda values: total(problem.objective, values))
    names = [str(each["name"]) for each in problem.variables]
    Path("seen.json").write_text(json.dumps([names, float(total(problem.objective, best))]))
    return best


@pytest.mark.parametrize(
    ("model", "names"),
    [
        (lambda: constrained(0), ["a", "['b', 1]", "3", "s", "count"]),
        (lambda: spinsweep.Model([("u", "v", 2), ("v", "w", 1), ("u", "w", 1)], "maxcut"), "uvw"),
        (lambda: spinsweep.Model({("a", "b", "c"): 3, ("a", "b"): -1, ("c",): 1}, "ising"), "abc"),
        (lambda: "clauses.wcnf", "123"),
    ],
)
def test_a_native_function_gets_the_problem_as_it_was_stated(model, names):
    Path("clauses.wcnf").write_text("h 1 2 3 0\n3 -1 0\n2 -2 0\n4 -3 0\n5 1 -2 3 0\n")
    solver = {"function": enumerate_all, "native": True}
    spec = {"trials": 1, "solver": [solver, {"kind": "exact"}]}
    own, exact = spinsweep.run(spec, problems={"p": model()}).trials()["objective"]
    assert json.loads(Path("seen.json").read_text()) == [list(names), exact] and own == exact
