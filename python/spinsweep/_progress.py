"""Shows how a run goes: as a bar in a notebook, as a line on a terminal, or to a function."""

from __future__ import annotations

import html
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from types import TracebackType
from typing import Any

from ._errors import RunError

SECONDS_BETWEEN_DRAWINGS = 0.25
MOST_FAILURES_NAMED = 3


@dataclass(frozen=True)
class Progress:
    """How far a wave of trials has come. A spec whose results decide what runs has several."""

    spec: str
    trials: int
    trials_done: int
    share_done: float
    """Of the wave's work, from 0 to 1."""
    seconds_left: float | None
    standing: str | None = None
    """For `solve` with a time limit: the best answer so far, in words."""

    def __str__(self) -> str:
        news = self.standing or f"{self.trials_done:,} of {self.trials:,} trials"
        text = f"{self.spec}: {self.share_done:.0%}, {news}"
        if self.seconds_left is None:
            return text
        return f"{text}, {timedelta(seconds=round(self.seconds_left))} left"


ProgressOption = bool | Callable[[Progress], object] | None


class Display:
    """Draws at most a few times a second, and not at all for a run that ends at once."""

    def __init__(self) -> None:
        self.drawn_at = time.monotonic()

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() - self.drawn_at >= SECONDS_BETWEEN_DRAWINGS:
            self.drawn_at = time.monotonic()
            self.draw(progress)

    def draw(self, progress: Progress | None) -> None:
        """`None` clears it."""
        raise NotImplementedError


class Line(Display):
    width = 0

    def draw(self, progress: Progress | None) -> None:
        text = str(progress or "")
        if text or self.width:
            print(f"\r{text:<{self.width}}\r", end="", file=sys.stderr, flush=True)
        self.width = len(text)


class NotebookBar(Display):
    handle: Any = None

    def draw(self, progress: Progress | None) -> None:
        notebook = sys.modules["IPython.display"]
        bar = ""
        if progress:
            words = html.escape(str(progress))
            bar = f'<progress value="{progress.share_done:.3f}"></progress> {words}'
        if self.handle:
            self.handle.update(notebook.HTML(bar))
        elif progress:
            self.handle = notebook.display(notebook.HTML(bar), display_id=True)


def is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


class Follower:
    """Takes the news of one run from the native module."""

    def __init__(self, option: ProgressOption) -> None:
        self.failures: list[str] = []
        self.show: Callable[[Progress], object] | None = None
        if callable(option):
            self.show = option
        elif option is not False and is_in_notebook():
            self.show = NotebookBar()
        elif option or (option is None and sys.stderr and sys.stderr.isatty()):
            self.show = Line()

    def advanced(
        self, spec: str, counts: tuple[int, int, float], left: float | None, standing: str | None
    ) -> None:
        if self.show:
            self.show(Progress(spec, *counts, left, standing))

    def failed(self, job: str, message: str) -> None:
        if len(self.failures) < MOST_FAILURES_NAMED:
            self.failures.append(f"{job}: {message}")

    def __enter__(self) -> Follower:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> None:
        if isinstance(self.show, Display):
            self.show.draw(None)
        if isinstance(error, RunError):
            for failure in self.failures:
                error.add_note(failure)
