import itertools
import json
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
import spinsweep


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_dimod_model_is_solved_in_its_own_terms(vartype):
    labels = ["a", ("b", 1), 3, frozenset([4]), *range(5, 10)]
    model = dimod.generators.gnp_random_bqm(labels, 0.7, vartype, random_state=1)
    model.offset = 2.5
    solved = spinsweep.solve(model)
    best = dimod.ExactSolver().sample(model).first
    assert solved.objective == pytest.approx(best.energy) == model.energy(solved.solution)
    assert solved.hits == np.isclose(solved.objectives, solved.objective).sum()


def test_every_form_of_one_qubo_has_the_same_trials():
    matrix = np.random.default_rng(1).integers(-9, 10, (12, 12))
    matrix[matrix == 0] = 1
    terms = {(i, j): matrix[i, j] for i, j in itertools.product(range(12), repeat=2)}
    model = dimod.BQM.from_qubo(terms)
    np.save("q.npy", matrix)
    Path("q.json").write_text(json.dumps(model.to_serializable()))
    forms = [matrix.tolist(), matrix, scipy.sparse.csr_array(matrix), terms, model, "q.npy"]
    forms += [Path("q.json"), dict(reversed(terms.items()))]
    first, *others = [spinsweep.solve(form, format="qubo", sweeps=2) for form in forms]
    assert len(set(first.objectives)) > 1
    assert all(other.objectives.tolist() == first.objectives.tolist() for other in others)
    bits = np.array([first.solution[i] for i in range(12)])
    assert bits @ matrix @ bits == first.objective


def test_the_two_signs_of_a_spin_model():
    couplings = np.array([[0.5, 1], [1, 0]])
    assert spinsweep.solve(couplings, format="ising").solution == {0: 1, 1: 1}
    assert spinsweep.solve(couplings, format="spin").solution == {0: -1, 1: 1}
    assert spinsweep.solve(({"a": 0.5}, {("a", "b"): 1})).solution == {"a": -1, "b": 1}
    assert spinsweep.solve(couplings, format="spin", maximize=True).objective == 1.5


def test_a_graph_is_cut():
    graph = nx.relabel_nodes(nx.karate_club_graph(), str)
    graph.add_node("alone")
    solved = spinsweep.solve(graph, "pt", trials=10)
    side = [node for node, bit in solved.solution.items() if bit]
    assert solved.objective == nx.cut_size(graph, side, weight="weight")
    assert solved.sense == "maximise" and solved.solution.keys() == set(graph)
    assert spinsweep.solve(nx.petersen_graph(), "exact").objective == 12


def test_settings_are_keywords():
    solved = spinsweep.solve(nx.cycle_graph(5), "emvl", closing_sweeps=2, schedule={"from": 0.5})
    assert (solved.settings["closing-sweeps"], solved.settings["schedule"]["from"]) == (2, 0.5)


@pytest.mark.parametrize(
    ("model", "keywords", "message"),
    [
        (np.eye(2), {}, "does not say what its numbers mean"),
        (np.ones((2, 3)), {"format": "qubo"}, "square"),
        (np.eye(2) * 1j, {"format": "qubo"}, "real numbers"),
        ([[0, 1], [2, 0]], {"format": "ising"}, "neither symmetric nor triangular"),
        ([[0, 1], [2]], {"format": "ising"}, "not a matrix"),
        ({(0, 1): np.nan}, {"format": "qubo"}, "finite"),
        ({(0, 1, 2): 1}, {"format": "qubo"}, "not a pair"),
        ({(0, 1): "1"}, {"format": "qubo"}, "real number"),
        ({}, {"format": "qubo"}, "0 variables"),
        ({(0, 1): 1}, {"format": "qbo"}, "did you mean `qubo`"),
        (dimod.BQM({0: 1}, {}, 0, "SPIN"), {"format": "qubo"}, "states the format"),
        (dimod.ConstrainedQuadraticModel(), {}, "cannot make a model"),
        ("missing.txt", {}, "cannot read missing.txt"),
        (nx.path_graph(2), {"trials": 0}, "trials is 0"),
        (nx.path_graph(2), {"sweps": 5}, "did you mean `sweeps`"),
        (nx.path_graph(99), {"solver": "exact"}, "99"),
    ],
)
def test_what_is_no_problem_is_refused(model, keywords, message):
    with pytest.raises(spinsweep.InputError, match=message):
        spinsweep.solve(model, **keywords)
