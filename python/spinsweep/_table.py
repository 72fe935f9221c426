"""A table of results, and its way into pandas, polars and Arrow."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._optional import require

if TYPE_CHECKING:
    import pandas
    import polars


class Table:
    """Named and typed columns. pyarrow, DuckDB and polars also take it as it is."""

    def __init__(self, table: _native.Table) -> None:
        self._table = table

    @property
    def name(self) -> str:
        """The stem of its CSV file in a report."""
        return self._table.name()

    @property
    def columns(self) -> list[str]:
        """The names of the columns, in order."""
        return self._table.column_names()

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, column: str) -> list[Any]:
        """The values of one column, with `None` for a missing one."""
        values, is_missing = self._column(column)
        return list(np.where(is_missing, None, values.astype(object)))  # type: ignore[call-overload]

    def to_pandas(self) -> pandas.DataFrame:
        """A copy as a pandas frame. Whole numbers and flags with gaps get nullable types."""
        pd = require("pandas")

        def series(name: str) -> Any:
            values, is_missing = self._column(name)
            if values.dtype == object:
                return pd.Series(values, dtype="str" if pd.__version__ >= "3" else object)
            if not is_missing.any():
                return values
            if values.dtype == np.float64:
                return np.where(is_missing, np.nan, values)
            masked = pd.arrays.BooleanArray if values.dtype == bool else pd.arrays.IntegerArray
            return masked(values, is_missing)

        frame: pandas.DataFrame = pd.DataFrame({name: series(name) for name in self.columns})
        return frame

    def to_polars(self) -> polars.DataFrame:
        """The table as a polars frame."""
        frame: polars.DataFrame = require("polars").DataFrame(self)
        return frame

    def __arrow_c_stream__(self, requested_schema: object | None = None) -> object:
        """The Arrow PyCapsule interface. The table keeps its own schema."""
        return self._table.arrow_stream()

    def _column(self, name: str) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        dtype, buffer, gaps, texts = self._table.column(name)
        values, is_missing = np.frombuffer(buffer, dtype).copy(), np.frombuffer(gaps, bool).copy()
        if texts is not None:
            values[is_missing] = len(texts)
            values = np.array([*texts, None], dtype=object)[values]
        return values, is_missing

    def __repr__(self) -> str:
        return str(self._table).rstrip()

    def _repr_html_(self) -> str:
        return f'<pre style="white-space:pre;overflow-x:auto">{html.escape(repr(self))}</pre>'
