"""Seconds to come within 1% of the ground state, with every contestant tuned.

Settings are chosen on one seed and scored on another. The peers' annealers run the same
Markov chain as ours, so ours ranks the settings for them, and each tries the best few itself.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import contestants
import numpy as np
from contestants import Contestant, Instance, Reals, Sample
from harness import Bench, print_table, repeats, times

SWEEPS = (250, 500, 1000, 2000)
CLOSING_SWEEPS = 5
PEER_FINALISTS = 2
PEERS: dict[str, Callable[[Instance, Reals], Contestant]] = {
    "dwave-samplers SA": contestants.dwave_sa,
    "OpenJij SA": contestants.openjij_sa,
}


@dataclass(frozen=True)
class Cooling:
    sweeps: int
    hot: float
    cold: float

    def __str__(self) -> str:
        return f"{self.sweeps} sweeps, T {self.hot} u → {self.cold} u"

    def settings(self) -> dict[str, object]:
        ends = {"unit": "natural", "schedule.from": self.hot, "schedule.to": self.cold}
        return {"sweeps": self.sweeps, "closing-sweeps": CLOSING_SWEEPS, **ends}

    def temperatures(self, instance: Instance) -> Reals:
        ramp = np.linspace(self.hot, self.cold, self.sweeps - CLOSING_SWEEPS)
        return np.append(ramp * instance.natural, [1e-6 * instance.natural] * CLOSING_SWEEPS)


def _grids() -> dict[str, list[tuple[str, str, dict[str, object]]]]:
    """Our other solvers: for each name, the description, kind and settings of each point."""
    return {
        "E-MVL": [
            (f"{sweeps} sweeps, Ps {ps} → 0", "emvl", {"sweeps": sweeps, "schedule.from": ps})
            for sweeps, ps in itertools.product(SWEEPS[1:], (0.2, 0.3, 0.4))
        ],
        "Discrete SB": [
            (f"{sweeps} steps, dt {dt}", "sb", {"sweeps": sweeps, "dt": dt})
            for sweeps, dt in itertools.product(SWEEPS, (0.75, 1.0, 1.25))
        ],
        "Ballistic SB": [
            (f"{sweeps} steps, {form}", "sb", {"sweeps": sweeps, "form": form})
            for sweeps, form in itertools.product((50, 100, 200, 400), ("ballistic", "generalised"))
        ],
    }


def _hits(sample: Sample, ground: float) -> int:
    return int(np.sum(sample.energies <= 0.99 * ground))


def _seconds_to_target(sample: Sample, ground: float) -> float:
    share = _hits(sample, ground) / len(sample.energies)
    if share == 0:
        return math.inf
    return sample.seconds * repeats(share)


def _finalists(
    bench: Bench, instance: Instance, ground: float
) -> Iterator[tuple[str, str, Contestant]]:
    """Each contestant with its best settings: the peers' first."""

    def ranked(entrants: dict[str, Contestant], seconds: float) -> list[str]:
        def score(name: str) -> float:
            sample = contestants.sample_for(entrants[name], seconds * bench.scale)
            return _seconds_to_target(sample, ground)

        return sorted(entrants, key=score)

    grid = itertools.product(SWEEPS, (0.6, 0.8), (0.15, 0.3))
    coolings = {str(cooling): cooling for cooling in itertools.starmap(Cooling, grid)}
    sa = {
        name: contestants.ours(bench, instance, "sa", c.settings()) for name, c in coolings.items()
    }
    best_coolings = ranked(sa, 0.7)
    for name, peer in PEERS.items():
        entrants = {
            cooling: peer(instance, coolings[cooling].temperatures(instance))
            for cooling in best_coolings[:PEER_FINALISTS]
        }
        best = ranked(entrants, 3.0)[0]
        yield name, best, entrants[best]
    yield "SA", best_coolings[0], sa[best_coolings[0]]
    for name, points in _grids().items():
        entrants = {text: contestants.ours(bench, instance, kind, s) for text, kind, s in points}
        best = ranked(entrants, 0.5)[0]
        yield name, best, entrants[best]


def measure(bench: Bench) -> None:
    instance = contestants.sk(bench, "bimodal", 1600)
    search = contestants.ours(bench, instance, "sb", {"sweeps": 20_000})
    searches = contestants.sample_for(search, 8 * bench.scale).energies
    ground = float(searches.min())

    results = []
    for name, settings, contestant in _finalists(bench, instance, ground):
        duration = (12 if name in PEERS else 3) * bench.scale
        sample = contestants.sample_for(contestant, duration, seed=2)
        results.append((name, settings, sample, _seconds_to_target(sample, ground)))
    peers_best = min(seconds for name, _, _, seconds in results if name in PEERS)

    rows = []
    for name, settings, sample, seconds in results:
        ratio = "" if name in PEERS else times(peers_best / seconds)
        hits = f"{_hits(sample, ground)} of {len(sample.energies)}"
        rows.append(
            [name, settings, hits, f"{sample.energies.mean():.0f}", f"{seconds:.4f}", ratio]
        )
    heads = ["Solver", "Best settings", "Hits", "Mean energy", "Seconds", "Against the best peer"]
    print_table("Seconds to 99% of the ground state, bimodal 1600", heads, rows)
    agreeing = int(np.sum(searches == ground))
    print(f"\nThe reference, {ground:.0f}, was reached by {agreeing} of {len(searches)} searches.")
