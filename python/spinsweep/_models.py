"""Problems in the forms that Python users have them."""

from __future__ import annotations

import json
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError, bad_input

FORMATS = """give one of these with format=:
  "qubo"    minimise Σ w x x over bits
  "spin"    minimise Σ J s s + Σ h s over spins ±1, as dimod does
  "ising"   minimise -Σ J s s - Σ h s
  "maxcut"  maximise the weight of a cut"""


@dataclass
class Terms:
    """Weights by the positions of their variables. A linear term has the same position twice."""

    labels: Sequence[Hashable]
    rows: ArrayLike
    columns: ArrayLike
    weights: ArrayLike
    offset: float = 0.0
    is_matrix: bool = False
    # What the numbers must mean, and what they mean unless the user says otherwise.
    stated_format: str | None = None
    usual_format: str | None = None

    def build(self, format: str | None, maximize: bool) -> _native.Instance:
        if self.stated_format and format not in (None, self.stated_format):
            problem = f"the model states the format `{self.stated_format}`, not `{format}`"
            raise bad_input(problem, "leave the format out")
        format = format or self.stated_format or self.usual_format
        if format is None:
            raise bad_input("the model does not say what its numbers mean", FORMATS)
        entries = (
            np.ascontiguousarray(self.rows, np.uint32),
            np.ascontiguousarray(self.columns, np.uint32),
            np.ascontiguousarray(self.weights, np.float64),
        )
        return _native.Instance.build(
            len(self.labels), entries, self.offset, self.is_matrix, format, maximize
        )


class Model:
    """One problem, with what its numbers mean.

    Args:
        source: A file, a dimod `BinaryQuadraticModel`, a networkx graph, a square NumPy or SciPy
            matrix, a dict `{(u, v): weight}` in which `(u, u)` is a linear term, or a pair of
            dicts `(h, J)`.
        format: "qubo", "spin", "ising" or "maxcut", as for a file. A dimod model states its own.
            A graph is "maxcut" and `(h, J)` is "spin" unless this says otherwise. For a matrix or
            a dict it is needed.
        maximize: Whether to maximise an objective that the format minimises.
    """

    def __init__(self, source: Any, format: str | None = None, maximize: bool = False) -> None:
        self._labels: Sequence[Hashable] | None = None
        if isinstance(source, str | os.PathLike):
            self._instance = _native.Instance.read(source, format, bool(maximize))
        else:
            terms = terms_of(source)
            self._labels = terms.labels
            self._instance = terms.build(format, bool(maximize))

    @property
    def variables(self) -> Sequence[Hashable]:
        """The labels of the variables, in the order in which solvers number them."""
        if self._labels is None:
            self._labels = [hashable(label) for label in json.loads(self._instance.labels())]
        return self._labels

    def __repr__(self) -> str:
        return f"Model({len(self.variables)} variables)"


def hashable(label: Any) -> Hashable:
    return tuple(map(hashable, label)) if isinstance(label, list) else label


def terms_of(source: Any) -> Terms:
    # Told apart by what they can do, so that none of their packages need be imported.
    if hasattr(source, "to_numpy_vectors") and hasattr(source, "vartype"):
        return dimod_terms(source)
    if hasattr(source, "edges") and hasattr(source, "nodes"):
        return graph_terms(source)
    if hasattr(source, "tocoo"):
        return sparse_terms(source)
    if isinstance(source, Mapping):
        return listed_terms(source.items())
    if isinstance(source, tuple) and len(source) == 2 and isinstance(source[1], Mapping):
        fields, couplings = source
        each = fields.items() if isinstance(fields, Mapping) else enumerate(fields)
        terms = listed_terms([*(((u, u), field) for u, field in each), *couplings.items()])
        terms.usual_format = "spin"
        return terms
    return dense_terms(source)


def dimod_terms(model: Any, order: Sequence[Hashable] | None = None) -> Terms:
    linear, (rows, columns, weights), offset, labels = model.to_numpy_vectors(
        variable_order=order, return_labels=True
    )
    diagonal = np.arange(len(labels))
    return Terms(
        labels,
        np.concatenate([diagonal, rows], dtype=np.uint32, casting="unsafe"),
        np.concatenate([diagonal, columns], dtype=np.uint32, casting="unsafe"),
        np.concatenate([linear, weights], dtype=np.float64, casting="unsafe"),
        float(offset),
        stated_format="spin" if model.vartype.name == "SPIN" else "qubo",
    )


def graph_terms(graph: Any) -> Terms:
    edges = (((u, v), weight) for u, v, weight in graph.edges(data="weight", default=1))
    terms = listed_terms(edges, graph.nodes)
    terms.usual_format = "maxcut"
    return terms


def listed_terms(items: Iterable[tuple[Any, Any]], others: Iterable[Hashable] = ()) -> Terms:
    """`others` are variables that need not be in any term."""
    pairs, weights = [], []
    for pair, weight in items:
        if not isinstance(pair, tuple) or len(pair) != 2:
            fix = "use a pair (u, v) for each key, and (u, u) for a linear term"
            raise bad_input(f"the key {pair!r} is not a pair of variables", fix)
        if not isinstance(weight, Real):
            raise bad_input(f"the weight of {pair!r} is {weight!r}", "give a real number")
        pairs.append(pair)
        weights.append(float(weight))
    labels = in_order({*others, *(label for pair in pairs for label in pair)})
    position = {label: index for index, label in enumerate(labels)}
    return Terms(labels, [position[u] for u, _ in pairs], [position[v] for _, v in pairs], weights)


def in_order(labels: set[Any]) -> list[Hashable]:
    """Sorted, so that the order of the terms changes no result."""
    try:
        return sorted(labels)
    except TypeError:
        return sorted(labels, key=repr)


def check_matrix(matrix: Any) -> None:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise bad_input(f"the matrix has the shape {matrix.shape}", "give a square matrix")
    if matrix.dtype.kind not in "biuf":
        raise bad_input(f"the matrix holds {matrix.dtype}", "give real numbers")


def sparse_terms(source: Any) -> Terms:
    check_matrix(source)
    matrix = source.tocoo()
    return Terms(range(matrix.shape[0]), matrix.row, matrix.col, matrix.data, is_matrix=True)


def dense_terms(source: Any) -> Terms:
    try:
        matrix = np.asarray(source)
    except ValueError as error:
        raise InputError(f"the model is not a matrix: {error}") from None
    if matrix.ndim == 0:
        fix = "give a file, a dimod BinaryQuadraticModel, a graph, a matrix or a dict"
        raise bad_input(f"cannot make a model of a {type(source).__name__}", fix)
    check_matrix(matrix)
    rows, columns = matrix.nonzero()
    return Terms(range(len(matrix)), rows, columns, matrix[rows, columns], is_matrix=True)
