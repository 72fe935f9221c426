"""What both adapters do: speak the protocol of docs/own-solver.md, and also take a new problem at
any time; keep loading out of a trial's time; and check that trials repeat and vary.
"""

from __future__ import annotations

import json
import os
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from spinsweep_loaded import Loaded, present
from spinsweep_seeding import Generators

PROTOCOL = 1
# A first call that takes longer is not made again, unless it has imported something.
LONGEST_REPEATED_SECONDS = 30
# Seeds beside the first that must give its state before a solver is said not to vary.
OTHER_SEEDS = 3

# spinsweep already runs one trial on each core. NumPy reads this when it is imported.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Python's cache of compiled files can miss an edit that is made within the same second.
sys.dont_write_bytecode = True


@dataclass
class Result:
    """Of one call."""

    # One for each trial, or None for a trial that found nothing.
    states: list[list[int] | None]
    seconds: float
    cpu_seconds: float | None = None
    is_reported: bool = False
    # The seconds and the state of each improvement on the way.
    found: list[tuple[float, list[int]]] = field(default_factory=list)

    def outcome(self) -> list[Any]:
        return [*self.states, *(state for _, state in self.found)]


class Job(Protocol):
    """A solver with one problem and its parameters."""

    solver: Any
    version: str | None

    def call(self, seed: int, trials: int | None) -> Result: ...

    def close(self) -> None: ...


class Server:
    def __init__(self) -> None:
        # A solver that prints or reads must not break the protocol, even from C or in a child.
        self.questions, self.answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self.loaded = Loaded()
        self.sent: dict[str, str] = {}
        """The files whose code came in a pickle. They only explain a change."""
        self.flaw: str | None = None
        self.is_checked = self.compiles = False
        self.shapes: set[str] = set()

    def serve(self, open_job: Callable[[dict[str, Any]], Job]) -> None:
        job = None
        try:
            for line in self.questions:
                question = json.loads(line)
                if "files" in question:
                    self.say(present(question["files"], question["packages"]))
                elif "seed" in question:
                    self.answer(question["seed"], question.get("trials"))
                else:
                    earlier, job = job, None
                    if earlier:
                        earlier.close()
                    keys = ["n", "sweeps", "parameters", "batch"]
                    self.shape = json.dumps([question.get(key) for key in keys])
                    self.is_repeatable = question.get("repeatable", True)
                    self.job = job = open_job(question)
                    self.generators, self.modules = Generators(job.solver), len(sys.modules)
                    self.say({"protocol": PROTOCOL, "version": job.version})
        finally:
            if job:
                job.close()

    def say(self, answer: dict[str, Any]) -> None:
        print(json.dumps(answer), file=self.answers, flush=True)

    def call(self, seed: int, trials: int | None) -> tuple[Result, bool]:
        """The result, and whether the solver imported anything meanwhile."""
        if self.modules != len(sys.modules):
            self.generators, self.modules = Generators(self.job.solver), len(sys.modules)
        self.generators.seed(seed)
        before = len(sys.modules)
        return self.job.call(seed, trials), len(sys.modules) != before

    def answer(self, seed: int, trials: int | None) -> None:
        def further_call(other_seed: int = seed) -> Result:
            # Each call has the whole time limit.
            self.say({"seed": seed, "more": True})
            return self.call(other_seed, trials)[0]

        started = time.perf_counter()
        result, has_imported = self.call(seed, trials)
        is_brief = time.perf_counter() - started < LONGEST_REPEATED_SECONDS
        is_check = self.is_repeatable and not self.is_checked and is_brief
        is_new = self.compiles and self.shape not in self.shapes
        self.shapes.add(self.shape)
        answer: dict[str, Any] = {"seed": seed}
        # A device's own time holds no loading, and a call of it may cost money.
        if is_check or (has_imported or is_new) and not result.is_reported:
            first, result = result, further_call()
            answer["load_seconds"] = max(0.0, first.seconds - result.seconds)
            self.compiles |= first.seconds > 1.5 * result.seconds + 0.01
            if is_check:
                # A module that the first call imported was not yet seeded.
                self.check(result, further_call() if has_imported else first, further_call, seed)

        for seconds, state in result.found:
            self.say({"seed": seed, "more": True, "state": state, "seconds": seconds})
        answer |= {"state": result.states[0]} if trials is None else {"states": result.states}
        answer |= {"seconds": result.seconds, "cpu_seconds": result.cpu_seconds}
        answer["reported"] = result.is_reported
        answer["loaded"] = self.loaded.so_far() | {"sent": self.sent, "flaw": self.flaw}
        self.say(answer)

    def check(self, one: Result, again: Result, call: Callable[[int], Result], seed: int) -> None:
        self.is_checked = True
        others = (call(seed % 2**30 + 1 + step) for step in range(OTHER_SEEDS))
        if one.outcome() != again.outcome():
            self.flaw = "does-not-repeat"
        elif all(other.outcome() == one.outcome() for other in others):
            self.flaw = "does-not-vary"
        elif len(one.states) > OTHER_SEEDS and all(each == one.states[0] for each in one.states):
            self.flaw = "does-not-vary"
