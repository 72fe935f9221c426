import itertools
import json
import pickle
from fractions import Fraction
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
import openjij
import pandas as pd
import polars as pl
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


def best(model, **keywords):
    return spinsweep.solve(spinsweep.Model(model, **keywords), "exact").objective


def test_a_frame_is_aligned_by_its_labels():
    frame = pd.DataFrame([[-1, -4, 0], [0, 2, 0], [0, 0, 3]], list("abc"), list("abc"))
    unindexed = frame.reset_index(drop=True)
    for form in frame, frame[["b", "c", "a"]], unindexed, pl.DataFrame(frame.to_dict("list")):
        solved = spinsweep.solve(form, "exact", format="qubo")
        assert (solved.objective, solved.solution) == (-3, {"a": 1, "b": 1, "c": 0})
    pd.DataFrame(frame.to_numpy(), [5, 7, 9], [5, 7, 9])[[9, 5, 7]].to_csv("q.csv")
    read = pd.read_csv("q.csv", index_col=0)
    assert spinsweep.solve(read, "exact", format="qubo").solution == {5: 1, 7: 1, 9: 0}


def test_triples_are_told_from_a_matrix_as_in_a_file(caplog):
    triples = [(0, 1, -5), (1, 2, -2), (0, 2, 1)]
    named = pd.DataFrame(triples, columns=["source", "target", "weight"])
    longer = [[*row] for row in [*triples, (2, 3, 4)]]
    for form in triples, named, named.iloc[:, ::-1], longer, pd.DataFrame(longer, dtype=float):
        assert best(form, format="qubo") == -6
    assert best(np.array(triples), format="qubo") == -4
    assert best([(0, 1, 1), (1, 0, 1), (1, 1, 0)], format="maxcut") == 2
    assert best([("a", "b"), ("b", "c")], format="maxcut") == 2
    assert not caplog.text
    assert best([[1, 2, -9], [4, 5, 6], [7, 8, 9]], format="qubo") == 0
    assert "read as a matrix" in caplog.text


def test_a_directed_graph_may_count_its_pairs_once(caplog):
    graph = nx.cycle_graph(5).to_directed()
    assert best(graph, pairs_once=True) == 4 and not caplog.text
    assert best(graph) == 8 and "pairs_once=True" in caplog.text
    assert best(graph, pairs_once=True, scale=0.5) == 2


def test_weights_under_another_name_are_taken_or_named(caplog):
    model = dimod.BQM({"a": 1, "b": -2, "c": 0}, {("a", "b"): -3, ("b", "c"): 2}, 0.5, "SPIN")
    graph = nx.Graph([(u, v, {"bias": bias}) for (u, v), bias in model.quadratic.items()])
    graph.add_nodes_from((v, {"bias": bias}) for v, bias in model.linear.items())
    graph.vartype, graph.offset = model.vartype, model.offset
    assert best(graph) == best(graph, format="spin") == best(model) == -5.5
    assert not caplog.text
    assert best(nx.Graph([(0, 1, {"cost": 7})])) == 1
    assert "no `weight`" in caplog.text and "cost" in caplog.text


def test_a_loop_among_the_couplings_is_a_constant():
    fields, couplings = {0: 1, 1: 0}, {(0, 0): 3, (0, 1): -1}
    assert best((fields, couplings)) == 1
    assert best(([1, 0], np.array([[3, -1], [-1, 0]]))) == 1
    assert best((fields, couplings), format="qubo", maximize=True) == 4


def test_what_other_libraries_hand_over_is_taken():
    model = dimod.generators.gnp_random_bqm(list("cabd"), 0.8, "BINARY", random_state=2)
    model.offset = 3
    lowest = dimod.ExactSolver().sample(model).first.energy
    theirs = openjij.BinaryQuadraticModel(dict(model.linear), dict(model.quadratic), 3, "BINARY")
    found = [best(model.to_qubo(), format="qubo"), best(model.to_ising()), best(theirs)]
    assert found == pytest.approx([lowest] * 3)
    objects = np.array([[1, -3], [0, Fraction(1, 2)]], dtype=object)
    assert best(objects, format="qubo") == -1.5
    assert best((objects, 2), format="qubo") == 0.5


def test_a_pickled_model_has_the_same_labels_and_trials():
    Path("named.txt").write_text("x y -1\ny z 2.5\nz w 1\nx x 1\n")
    for source in "named.txt", nx.grid_2d_graph(3, 3):
        model = spinsweep.Model(source, "ising", maximize=True)
        copy = pickle.loads(pickle.dumps(model))
        first, second = (spinsweep.solve(each, sweeps=1) for each in (model, copy))
        assert first.solution == second.solution
        assert first.objectives.tolist() == second.objectives.tolist()


def test_settings_are_keywords():
    solved = spinsweep.solve(nx.cycle_graph(5), "emvl", closing_sweeps=2, schedule={"from": 0.5})
    assert (solved.settings["closing-sweeps"], solved.settings["schedule"]["from"]) == (2, 0.5)


@pytest.mark.parametrize(
    ("model", "keywords", "message"),
    [
        (np.eye(2), {}, "does not say what its numbers mean"),
        (np.ones((2, 3)), {"format": "qubo"}, "square"),
        (np.eye(2) * 1j, {"format": "qubo"}, "real numbers"),
        ([[0, 1], [-2, 0]], {"format": "ising"}, "neither symmetric nor triangular"),
        ([[0, 1], [2]], {"format": "ising"}, "not a matrix"),
        ({("a", "b"): np.nan}, {"format": "qubo"}, r"weight of \('a', 'b'\) is nan"),
        ([[0, 1, -5], [1, 2, -2], [0, 2, 1]], {"format": "qubo"}, "may be a matrix or terms"),
        ([[0.5, 1, 2], [1, 2, 3]], {"format": "qubo"}, "no square matrix"),
        (np.array([[1, "2"], [0, 1]], object), {"format": "qubo"}, "holds '2'"),
        (pd.DataFrame(np.eye(4), list("abcd"), list("abce")), {}, "different labels"),
        (pd.DataFrame({"u": [0], "v": [1], "cost": [2]}), {}, "no column `weight`"),
        (([1, 2, 3], np.eye(2)), {}, "3 fields for 2 variables"),
        ({"ab": 1}, {"format": "qubo"}, "not a tuple"),
        ({(0, 1, 2): 1}, {"format": "maxcut"}, "no terms of three"),
        ({(0, 1, 2): np.nan}, {"format": "qubo"}, r"weight of \(0, 1, 2\) is nan"),
        ({(0, 1): "1"}, {"format": "qubo"}, "real number"),
        ({}, {"format": "qubo"}, "0 variables"),
        ({(0, 1): 1}, {"format": "qbo"}, "did you mean `qubo`"),
        (dimod.BQM({0: 1}, {}, 0, "SPIN"), {"format": "qubo"}, "states the format"),
        (dimod.ConstrainedQuadraticModel(), {}, "0 bits to choose"),
        (dimod.SampleSet.from_samples([1], "SPIN", 0), {}, "cannot make a model"),
        ("missing.txt", {}, "cannot read missing.txt"),
        (nx.path_graph(2), {"trials": 0}, "trials is 0"),
        (nx.path_graph(2), {"sweps": 5}, "did you mean `sweeps`"),
        (nx.path_graph(99), {"solver": "exact"}, "99"),
    ],
)
def test_what_is_no_problem_is_refused(model, keywords, message):
    with pytest.raises(spinsweep.InputError, match=message):
        spinsweep.solve(model, **keywords)
