"""Problems in the forms that Python users have them."""

from __future__ import annotations

import json
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from . import _native
from ._errors import bad_input
from ._matrices import dense_terms, frame_terms, sequence_terms, sparse_terms
from ._terms import Terms, dimod_terms, format_of, listed_terms, logger


class Model:
    """One problem, with what its numbers mean.

    Args:
        source: A file, a binary quadratic model of dimod or OpenJij, dimod's constrained model or
            polynomial, a networkx graph, a square NumPy or SciPy matrix, a data frame, a list of
            `(u, v, weight)`, a dict `{(u, v): weight}` in which `(u, u)` is a linear term and a key
            may have any length, or a tuple `(Q, offset)`, `(h, J)` or `(h, J, offset)`.
        format: "qubo", "spin", "ising" or "maxcut", as for a file. A dimod model states its own.
            A graph is "maxcut" and `(h, J)` is "spin" unless this says otherwise. For the other
            forms it is needed.
        maximize: Whether to maximise an objective that the format minimises.
        pairs_once: Whether a pair that is given both ways, as in a directed graph, counts once.
            Otherwise its two weights add.
        scale: A factor on the whole objective, which must be above 0.
        planted: An optimum that is known by construction, and is then the reference: a dict by
            label, or a list in the order of `variables`.
    """

    def __init__(
        self,
        source: Any,
        format: str | None = None,
        maximize: bool = False,
        *,
        pairs_once: bool = False,
        scale: float | None = None,
        planted: Any = None,
    ) -> None:
        if not isinstance(scale, Real | None):
            raise bad_input(f"scale is {scale!r}", "give a number above 0")
        options = format, bool(maximize), bool(pairs_once), scale
        self._labels: Sequence[Hashable] | None = None
        if isinstance(source, str | os.PathLike):
            self._instance = _native.Instance.read(source, options)
        elif hasattr(source, "lower_bound") and hasattr(source, "to_file"):
            self._labels = list(source.variables)
            self._instance = _native.Instance.parse(constrained_bytes(source), options)
        else:
            terms = terms_of(source)
            self._labels = terms.labels
            self._instance = terms.build(*options)
        if isinstance(planted, Mapping):
            planted = [planted[label] for label in self.variables if label in planted]
        self._plant(None if planted is None else [int(value) for value in planted])

    def _plant(self, values: list[int] | None) -> None:
        self._planted = values
        if values is not None:
            self._instance = self._instance.planted(values)

    def _labelled(self) -> _native.Instance:
        """The instance with the variables' names, which a solver may ask for."""
        if isinstance(self._labels, range | None):
            return self._instance
        return self._instance.labelled(json.dumps(list(self._labels), default=as_json))

    def __getstate__(self) -> tuple[Sequence[Hashable], bytes, list[int] | None]:
        return self.variables, self._instance.to_bytes(), self._planted

    def __setstate__(self, state: tuple[Sequence[Hashable], bytes, list[int] | None]) -> None:
        self._labels, numbers, planted = state
        self._instance = _native.Instance.from_bytes(numbers)
        self._plant(planted)

    @property
    def variables(self) -> Sequence[Hashable]:
        """The labels of the variables, in the order in which solvers number them."""
        if self._labels is None:
            self._labels = [hashable(label) for label in json.loads(self._instance.labels())]
        return self._labels

    def __repr__(self) -> str:
        return f"Model({len(self.variables)} variables)"


def as_json(label: Any) -> Any:
    return label.item() if isinstance(label, np.generic) else repr(label)


def hashable(label: Any) -> Hashable:
    return tuple(map(hashable, label)) if isinstance(label, list) else label


def constrained_bytes(model: Any) -> bytes:
    """The file of dimod's `ConstrainedQuadraticModel`, or of a `QuadraticModel` as one."""
    if not hasattr(model, "constraints"):
        import dimod

        model = dimod.ConstrainedQuadraticModel.from_quadratic_model(model)
    with model.to_file() as file:
        return bytes(file.read())


def terms_of(source: Any) -> Terms:
    # Told apart by what they can do, so that none of their packages need be imported.
    if hasattr(source, "to_numpy_vectors") and hasattr(source, "vartype"):
        return dimod_terms(source)
    if hasattr(source, "quadratic") and format_of(getattr(source, "vartype", None)):
        # OpenJij's models.
        terms = listed_terms(source.quadratic.items(), source.variables).with_fields(source.linear)
        return replace(terms, offset=source.offset, stated_format=format_of(source.vartype))
    if hasattr(source, "edges") and hasattr(source, "nodes"):
        return graph_terms(source)
    if hasattr(source, "tocoo"):
        return sparse_terms(source)
    if hasattr(source, "columns") and hasattr(source, "to_numpy"):
        return frame_terms(source)
    if isinstance(source, Mapping):
        # dimod's polynomial is a mapping with a vartype.
        stated_format = format_of(getattr(source, "vartype", None))
        return replace(listed_terms(source.items()), stated_format=stated_format)
    if isinstance(source, tuple) and (terms_of_parts := tuple_terms(source)):
        return terms_of_parts
    if isinstance(source, list | tuple):
        return sequence_terms(source)
    return dense_terms(source)


def tuple_terms(parts: tuple[Any, ...]) -> Terms | None:
    """`(Q, offset)`, `(h, J)` or `(h, J, offset)`, as from dimod's `to_qubo` and `to_ising`."""
    offset = 0.0
    if len(parts) > 1 and isinstance(parts[-1], Real):
        parts, offset = parts[:-1], float(parts[-1])
    if not 1 <= len(parts) <= 2 or not holds_pairs(parts[-1]):
        return None
    terms = terms_of(parts[-1])
    if len(parts) == 2:
        if not hasattr(parts[0], "__len__"):
            raise bad_input(f"the fields are {parts[0]!r}", "give a dict or a list")
        terms = replace(terms.with_fields(parts[0]), usual_format="spin")
    return replace(terms, offset=terms.offset + offset)


def holds_pairs(part: Any) -> bool:
    """Whether this is more than a row of a matrix, or a triple."""
    if isinstance(part, list):
        return all(isinstance(row, list | tuple | np.ndarray) for row in part)
    return isinstance(part, Mapping) or len(getattr(part, "shape", ())) == 2


def graph_terms(graph: Any) -> Terms:
    names = {name for *_, data in graph.edges(data=True) for name in data}
    # As dimod's `to_networkx_graph` makes it.
    is_model = "weight" not in names and format_of(getattr(graph, "vartype", None)) is not None
    name = "bias" if is_model and "bias" in names else "weight"
    edges = list(graph.edges(data=name))
    unweighted = sum(weight is None for *_, weight in edges)
    if unweighted and names:
        logger.warning(
            f"{unweighted} of the {len(edges)} edges have no `{name}`, and count as 1; the edges' "
            f"attributes are {sorted(map(str, names))}"
        )
    weighted = (((u, v), 1 if weight is None else weight) for u, v, weight in edges)
    terms = listed_terms(weighted, graph.nodes)
    if is_model:
        terms = terms.with_fields(dict(graph.nodes(data="bias", default=0)))
        return replace(terms, offset=graph.offset, usual_format=format_of(graph.vartype))
    if any("weight" in data or "bias" in data for _, data in graph.nodes(data=True)):
        logger.warning("the nodes' weights are passed over; give a linear term as a loop (u, u)")
    return replace(terms, usual_format="maxcut")
