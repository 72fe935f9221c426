"""Weights by the positions of their variables: what every form of a model is turned into."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._errors import bad_input

FORMATS = """give one of these with format=:
  "qubo"    minimise Σ w x x over bits
  "spin"    minimise Σ J s s + Σ h s over spins ±1, as dimod does
  "ising"   minimise -Σ J s s - Σ h s
  "maxcut"  maximise the weight of a cut"""

logger = logging.getLogger("spinsweep")


@dataclass
class Terms:
    """A linear term has the same position twice."""

    labels: Sequence[Hashable]
    rows: ArrayLike
    columns: ArrayLike
    weights: ArrayLike
    offset: float = 0.0
    is_matrix: bool = False
    # If the linear terms were given apart, their number. They come first, and any later term with
    # one position twice is a square.
    fields: int | None = None
    # Terms of three and more variables, by their labels.
    long_terms: Sequence[tuple[float, Sequence[Hashable]]] = ()
    # What the numbers must mean, and what they mean unless the user says otherwise.
    stated_format: str | None = None
    usual_format: str | None = None

    def __post_init__(self) -> None:
        self.weights = np.asarray(self.weights, np.float64)
        is_finite = np.isfinite(self.weights)
        if not is_finite.all():
            at = is_finite.argmin()
            u, v = (self.labels[np.asarray(ends)[at]] for ends in (self.rows, self.columns))
            term = f"the bias of {u!r}" if u == v else f"the weight of {(u, v)!r}"
            raise bad_input(f"{term} is {self.weights[at]}", "give a finite number")

    def with_fields(self, fields: Any) -> Terms:
        """These couplings, and linear terms by label or in a list."""
        if not hasattr(fields, "items"):
            if self.is_matrix and len(fields) != len(self.labels):
                problem = f"there are {len(fields)} fields for {len(self.labels)} variables"
                raise bad_input(problem, "give one for each row of the matrix")
            keys = self.labels if self.is_matrix else range(len(fields))
            fields = dict(zip(keys, fields, strict=True))
        linear = listed_terms((((u, u), field) for u, field in fields.items()), self.labels)
        labels = self.labels if len(linear.labels) == len(self.labels) else linear.labels
        position = {label: index for index, label in enumerate(labels)}

        def moved(terms: Terms, ends: ArrayLike) -> Any:
            return np.array([position[label] for label in terms.labels], int)[np.array(ends, int)]

        diagonal = moved(linear, linear.rows)
        return replace(
            self,
            labels=labels,
            rows=np.concatenate([diagonal, moved(self, self.rows)]),
            columns=np.concatenate([diagonal, moved(self, self.columns)]),
            weights=np.concatenate([linear.weights, self.weights]),
            fields=len(diagonal),
        )

    def build(
        self,
        format: str | None = None,
        maximize: bool = False,
        pairs_once: bool = False,
        scale: float | None = None,
    ) -> _native.Instance:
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
        position = {label: at for at, label in enumerate(self.labels if self.long_terms else ())}
        long_terms = [(weight, [position[u] for u in term]) for weight, term in self.long_terms]
        options = format, maximize, pairs_once, scale
        return _native.Instance.build(
            len(self.labels), entries, long_terms, self.fields, self.offset, self.is_matrix, options
        )


def format_of(vartype: Any) -> str | None:
    """The format of one of dimod's vartypes."""
    return {"SPIN": "spin", "BINARY": "qubo"}.get(getattr(vartype, "name", ""))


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
        stated_format=format_of(model.vartype),
    )


def listed_terms(items: Iterable[tuple[Any, Any]], others: Iterable[Hashable] = ()) -> Terms:
    """`others` are variables that need not be in any term."""
    pairs, weights, long_terms, offset, variables = [], [], [], 0.0, set(others)
    for key, weight in items:
        if not isinstance(key, tuple | frozenset):
            fix = "use (u, v) for a pair, (u,) for a linear term, and so on"
            raise bad_input(f"the key {key!r} is not a tuple of variables", fix)
        if not isinstance(weight, Real):
            raise bad_input(f"the weight of {key!r} is {weight!r}", "give a real number")
        term = key if isinstance(key, tuple) else in_order(set(key))
        variables.update(term)
        if len(term) > 2:
            if not np.isfinite(float(weight)):
                raise bad_input(f"the weight of {key!r} is {weight}", "give a finite number")
            long_terms.append((float(weight), term))
        elif term:
            pairs.append((term[0], term[-1]))
            weights.append(float(weight))
        else:
            offset += float(weight)
    labels = in_order(variables)
    position = {label: index for index, label in enumerate(labels)}
    rows, columns = ([position[pair[end]] for pair in pairs] for end in (0, 1))
    return Terms(labels, rows, columns, weights, offset, long_terms=long_terms)


def in_order(labels: set[Any]) -> list[Hashable]:
    """Sorted, so that the order of the terms changes no result."""
    try:
        return sorted(labels)
    except TypeError:
        return sorted(labels, key=repr)
