"""Models in rows and columns: arrays, lists and data frames. They may be matrices or terms."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from numbers import Number, Real
from typing import Any

import numpy as np

from . import _native
from ._errors import InputError, bad_input
from ._terms import Terms, listed_terms, logger

SETTLE = "give a matrix as a NumPy array, or terms as a dict {(u, v): weight}"


def check_matrix(matrix: Any) -> None:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise bad_input(f"the matrix has the shape {matrix.shape}", "give a square matrix")
    if matrix.dtype.kind not in "biuf":
        raise bad_input(f"the matrix holds {matrix.dtype}", "give real numbers")


def sparse_terms(source: Any) -> Terms:
    check_matrix(source)
    matrix = source.tocoo()
    return Terms(range(matrix.shape[0]), matrix.row, matrix.col, matrix.data, is_matrix=True)


def dense_terms(source: Any, labels: Sequence[Hashable] | None = None) -> Terms:
    try:
        matrix = np.asarray(source)
    except ValueError as error:
        raise InputError(f"the model is not a matrix: {error}") from None
    if matrix.ndim == 0:
        fix = "give a file, a binary quadratic model, a graph, a matrix, a data frame or a dict"
        raise bad_input(f"cannot make a model of a {type(source).__name__}", fix)
    if matrix.dtype == object:
        for entry in matrix.flat:
            if not isinstance(entry, Number | np.bool_) or isinstance(entry, complex):
                raise bad_input(f"the matrix holds {entry!r}", "give real numbers")
        matrix = matrix.astype(np.float64)
    check_matrix(matrix)
    rows, columns = matrix.nonzero()
    labels = range(len(matrix)) if labels is None else labels
    return Terms(labels, rows, columns, matrix[rows, columns], is_matrix=True)


def sequence_terms(rows: Sequence[Any]) -> Terms:
    """A list of a matrix's rows, of triples `(u, v, weight)` or of edges `(u, v)`."""
    are_short = all(isinstance(row, list | tuple) and len(row) == len(rows[0]) for row in rows)
    if rows and are_short and are_terms(rows, all(isinstance(row, tuple) for row in rows)):
        return row_terms(rows)
    return dense_terms(rows)


def are_terms(rows: Sequence[Sequence[Any]], are_tuples: bool) -> bool:
    """Decided as it is for a file."""
    size = len(rows[0])
    if size not in (2, 3):
        return False
    if len(rows) != size:
        return True
    if not all(isinstance(cell, Real) for row in rows for cell in row):
        return not all(isinstance(cell, Number | np.bool_) for row in rows for cell in row)
    square = [[float(cell) for cell in row] for row in rows]
    is_matrix = _native.is_matrix(square, are_tuples)
    if is_matrix is None:
        raise bad_input(f"{size} rows of {size} numbers may be a matrix or terms", SETTLE)
    if _native.is_matrix(square, True) is None:
        logger.warning(f"three rows of three numbers are read as a matrix; to be sure, {SETTLE}")
    return not is_matrix


def row_terms(rows: Iterable[Sequence[Any]]) -> Terms:
    return listed_terms(((label(u), label(v)), rest[0] if rest else 1) for u, v, *rest in rows)


def label(cell: Any) -> Any:
    """Whole numbers turn into floats when they share an array with weights."""
    if not isinstance(cell, float | np.floating):
        return cell
    if not cell.is_integer():
        problem = f"the rows are no square matrix, and {cell} is no label of a variable"
        raise bad_input(problem, "give (u, v, weight) for each term")
    return int(cell)


def frame_terms(frame: Any) -> Terms:
    """A frame of pandas or polars."""
    names = list(frame.columns)
    index = list(getattr(frame, "index", range(len(frame))))
    if len(set(names)) < len(names):
        raise bad_input("two columns of the frame have one name", "give each its own")
    has_names, has_index = (labels != list(range(len(labels))) for labels in (names, index))
    # `read_csv` gives numbers in the index, and the same as text in the columns.
    by_text = {str(name): at for at, name in enumerate(names)}
    is_square = len(index) == len(names)
    if is_square and (has_names or has_index) and by_text.keys() == set(map(str, index)):
        order = [by_text[str(name)] for name in index] if len(by_text) == len(names) else []
        return dense_terms(frame.to_numpy()[:, order], index)

    def rows(columns: Iterable[int]) -> list[tuple[Any, ...]]:
        return list(zip(*(frame[names[at]].to_list() for at in columns), strict=True))

    if found := _native.term_columns([str(name) for name in names]):
        ends, weight = found
        used = ends if weight is None else [*ends, weight]
        others = [name for at, name in enumerate(names) if at not in used]
        if weight is None and others:
            problem = f"the frame has no column `weight`, but it has {others}"
            raise bad_input(problem, "rename the weights' column, or drop those for weights of 1")
        if others:
            logger.warning(f"the columns {others} of the frame are passed over")
        return row_terms(rows(used))
    if len(names) <= 3 and index and are_terms(rows(range(len(names))), False):
        return row_terms(rows(range(len(names))))
    if is_square and has_names and has_index:
        fix = "give its rows and columns the same labels, or pass frame.to_numpy()"
        raise bad_input("the frame's rows and columns have different labels", fix)
    return dense_terms(frame.to_numpy(), index if has_index else names)
