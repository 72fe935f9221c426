"""The time for each attempted spin update, ours against the peers'."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import contestants
import numpy as np
from contestants import BATCH, Contestant, Instance, Sample
from harness import Bench, print_table, times

SWEEPS = 1000
HOT, COLD = 0.72, 0.1
SLICES = 8
SA = {"sweeps": SWEEPS, "unit": "natural", "schedule.from": HOT, "schedule.to": COLD}
EMVL = {"sweeps": SWEEPS, "schedule.from": 0.3, "schedule.to": 0.0}
SQA = {**SA, "slices": SLICES, "schedule.from": 1.5, "schedule.to": 0.001}


@dataclass(frozen=True)
class Entry:
    name: str
    kind: str
    settings: Mapping[str, object]


def _rows(
    bench: Bench, instance: Instance, rivals: Mapping[str, Contestant], *entries: Entry
) -> Iterator[list[str]]:
    def nanoseconds(sample: Sample, entry: Entry) -> str:
        updates = SWEEPS * instance.spins * (SLICES if entry.kind == "sqa" else 1)
        return f"{sample.seconds * 1e9 / updates:.2f}"

    def energy(sample: Sample) -> str:
        error = sample.energies.std(ddof=1) / np.sqrt(len(sample.energies))
        return f"{sample.energies.mean():.0f} ± {error:.0f}"

    own = {
        (entry.name, isa): contestants.ours(
            bench, instance, entry.kind, entry.settings, isa, BATCH if entry.kind == "sa" else 1
        )
        for entry in entries
        for isa in ("", "avx2")
    }
    samples = contestants.in_turn([*rivals.values(), *own.values()], bench.scale)
    theirs, ours = dict(zip(rivals, samples)), dict(zip(own, samples[len(rivals) :]))
    fastest = min(theirs.values(), key=lambda sample: sample.seconds)
    for entry in entries:
        best, avx2 = ours[entry.name, ""], ours[entry.name, "avx2"]
        yield [
            entry.name,
            instance.name,
            ", ".join(f"{name} {nanoseconds(sample, entry)}" for name, sample in theirs.items()),
            nanoseconds(best, entry),
            times(fastest.seconds / best.seconds),
            times(fastest.seconds / avx2.seconds),
            energy(best),
            energy(fastest),
        ]


def _annealers(instance: Instance) -> dict[str, Contestant]:
    temperatures = np.linspace(HOT, COLD, SWEEPS) * instance.natural
    return {
        "dwave": contestants.dwave_sa(instance, temperatures),
        "OpenJij": contestants.openjij_sa(instance, temperatures),
    }


def _all_rows(bench: Bench) -> Iterator[list[str]]:
    sa = Entry("SA", "sa", SA)
    for spins in (100, 400, 1600):
        instance = contestants.sk(bench, "bimodal", spins)
        emvl = Entry("E-MVL", "emvl", EMVL)
        yield from _rows(bench, instance, _annealers(instance), sa, emvl)
    for spins in (100, 400, 1600):
        instance = contestants.sk(bench, "Gaussian", spins)
        yield from _rows(bench, instance, _annealers(instance), sa)

    literal = contestants.ours(bench, instance, "emvl", {**EMVL, "sampler": "literal"})
    yield from _rows(bench, instance, {"literal": literal}, Entry("E-MVL", "emvl", EMVL))
    listed = {"every pair listed": contestants.ours(bench, instance, "emvl", EMVL)}
    with_gaps = contestants.sk(bench, "Gaussian", 1600, lists_zeros=False)
    yield from _rows(bench, with_gaps, listed, Entry("E-MVL", "emvl", EMVL))

    for name in ("G22", "G55"):
        if graph := contestants.gset(bench, name):
            yield from _rows(bench, graph, _annealers(graph), Entry("SA", "sa", SA))
        else:
            yield ["SA", name, "left out: give its folder with --gset", *[""] * 5]

    instance = contestants.sk(bench, "bimodal", 400)
    fields = np.linspace(1.5, 0.001, SWEEPS) * instance.natural
    rival = contestants.openjij_sqa(instance, SLICES, instance.natural / SLICES, fields)
    yield from _rows(bench, instance, {"OpenJij": rival}, Entry("SQA", "sqa", SQA))


def measure(bench: Bench) -> None:
    heads = ["Solver", "Instance", "Rivals, ns", "Ours, ns", "Ratio", "With AVX2"]
    energies = ["Our mean energy", "The faster rival's"]
    print_table("Time for each attempted update", [*heads, *energies], _all_rows(bench))
