"""What an experiment found."""

from __future__ import annotations

import html
from pathlib import Path

from . import _native
from ._errors import RunError
from ._table import Table


class Results:
    """The trials and analyses of an experiment. A notebook shows its report.

    With several specs, each table has the rows of all of them, and a first column `spec`.
    """

    def __init__(self, results: _native.Results) -> None:
        self._results = results

    def trials(self, *, states: bool = False) -> Table:
        """A row for each trial, with the columns of the command `export`.

        With `states`, the column `state` has a JSON list of the values of the problem's own
        variables. The states that are not stored are computed again.
        """
        return Table(self._results.trials(bool(states)))

    def cells(self) -> Table:
        """A row for each instance and configuration.

        Each setting has a column, and among the others are `reference`, `accuracy`, `gap` and
        `seconds`.
        """
        return Table(self._results.cells())

    def references(self) -> Table:
        """A row for each instance, with its reference and the evidence for it."""
        return Table(self._results.references())

    def claims(self) -> Table:
        """A row for each claim, with its verdict."""
        return Table(self._results.claims())

    def table(self, name: str) -> Table:
        """The main table of the analysis with this name, or any of `table_names`."""
        return Table(self._results.table(name))

    @property
    def table_names(self) -> list[str]:
        """The tables that the reports write as CSV files."""
        return self._results.table_names()

    @property
    def notices(self) -> list[str]:
        """What a reader must know to trust the results, such as that a reference is weak."""
        return self._results.notices()

    @property
    def trials_run(self) -> int:
        """The trials that this run added to the store."""
        return self._results.trials_run()

    @property
    def depth(self) -> int | None:
        """How far a run with a time limit came, or `None` for the whole experiment."""
        return self._results.depth()

    def report(self) -> Path:
        """The report's HTML page. After `load`, this writes the report."""
        if self._results.page() is None:
            self._results.write_reports()
        page = self._results.page()
        if page is None:
            raise RunError("there is no trial to report")
        return page

    def __repr__(self) -> str:
        return "\n\n".join(summary.rstrip() for summary in self._results.summaries())

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and the notebook's apart.
        style = "width:100%;height:720px;border:1px solid #ccc;resize:vertical"
        return "".join(
            f'<iframe title="Report" sandbox style="{style}" srcdoc="{html.escape(page)}"></iframe>'
            for page in self._results.pages()
        )
