"""The same instance and the same temperatures, for us and for each peer."""

import gzip
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import dimod
import numpy as np
import openjij
from dwave.samplers import SimulatedAnnealingSampler
from harness import Bench, as_flags
from numpy.typing import NDArray

Reals = NDArray[np.float64]
ROUNDS = 5
BATCH = 64
"""The trials that our SA runs side by side."""


@dataclass(frozen=True)
class Instance:
    """A model in dimod's sign convention, and a file of it."""

    name: str
    model: dimod.BinaryQuadraticModel
    file: Path
    is_dense: bool
    natural: float
    """The rms local field, u."""

    @property
    def spins(self) -> int:
        return int(self.model.num_variables)


def make_instance(bench: Bench, name: str, spins: int, edges: Reals) -> Instance:
    file = bench.folder / f"{name}.txt"
    isolated = np.setdiff1d(np.arange(spins), edges[:, :2])
    blanks = np.column_stack([isolated, isolated, 0 * isolated])
    np.savetxt(file, np.vstack([edges, blanks]), fmt="%d")
    pairs = (edges[:, 0].astype(int), edges[:, 1].astype(int), edges[:, 2])
    model = dimod.BinaryQuadraticModel.from_numpy_vectors(np.zeros(spins), pairs, 0, "SPIN")
    natural = math.sqrt(2 * float(np.sum(edges[:, 2] ** 2)) / spins)
    return Instance(name, model, file, 2 * len(edges) == spins * (spins - 1), natural)


def sk(bench: Bench, distribution: str, spins: int, *, lists_zeros: bool = True) -> Instance:
    normals = np.random.default_rng(spins).standard_normal(spins * (spins - 1) // 2)
    ten_bits = np.clip(np.round(128 * normals), -512, 511)
    weights = np.sign(normals) if distribution == "bimodal" else ten_bits
    edges = np.column_stack([*np.triu_indices(spins, 1), weights]).astype(np.float64)
    if lists_zeros:
        return make_instance(bench, f"{distribution} {spins}", spins, edges)
    return make_instance(bench, f"{distribution} {spins}, no zeros", spins, edges[weights != 0])


def gset(bench: Bench, name: str) -> Instance | None:
    """A maximum cut is a ground state of the model with the graph's weights as couplings."""
    patterns = (name, f"{name}.*", f"{name}_*")
    for file in (file for each in patterns if bench.gset for file in bench.gset.glob(each)):
        with (gzip.open if file.suffix == ".gz" else open)(file, "rt") as lines:
            spins = int(next(lines).split()[0])
            return make_instance(bench, name, spins, np.loadtxt(lines) - [1, 1, 0])
    return None


@dataclass(frozen=True)
class Sample:
    energies: Reals
    seconds: float
    """For one trial, in the solver alone, by its own clock."""


Contestant = Callable[[int, int], Sample]
"""Takes the number of trials and a seed."""


def sample_for(contestant: Contestant, seconds: float, seed: int = 1) -> Sample:
    """As many trials as take about `seconds`, after a first few that warm the caches."""
    each = contestant(2, seed).seconds
    return contestant(max(2, round(seconds / each)), seed)


def in_turn(entrants: Sequence[Contestant], seconds: float) -> list[Sample]:
    """Each one's fastest round, and all its energies. A shared machine's speed comes and goes."""
    counts = [max(1, round(seconds / ROUNDS / entrant(1, 0).seconds)) for entrant in entrants]
    rounds = [
        [entrant(count, seed) for entrant, count in zip(entrants, counts)]
        for seed in range(1, ROUNDS + 1)
    ]
    return [
        Sample(np.concatenate([each.energies for each in own]), min(each.seconds for each in own))
        for own in zip(*rounds)
    ]


def ours(
    bench: Bench,
    instance: Instance,
    kind: str,
    settings: Mapping[str, object],
    isa: str = "",
    batch: int = 1,
) -> Contestant:
    """The number of trials is rounded up to a multiple of `batch`."""

    def run(trials: int, seed: int) -> Sample:
        trials = math.ceil(trials / batch) * batch
        options = ["--solver", kind, "--trials", trials, "--seed", seed, *as_flags(settings)]
        solve = ["solve", instance.file, "--format", "spin", "--threads", 1]
        output = bench.call(*solve, *options, isa=isa).output
        return Sample(np.array(output["objectives"], float), output["solver_seconds"] / trials)

    return run


def dwave_sa(instance: Instance, temperatures: Reals) -> Contestant:
    def run(trials: int, seed: int) -> Sample:
        result = SimulatedAnnealingSampler().sample(
            instance.model,
            num_reads=trials,
            beta_schedule_type="custom",
            beta_schedule=1 / temperatures,
            seed=seed,
        )
        return Sample(result.record.energy, result.info["timing"]["sampling_ns"] / 1e9 / trials)

    return run


def _openjij(sampler: openjij.SASampler, instance: Instance, **options: object) -> Contestant:
    def run(trials: int, _seed: int) -> Sample:
        # With a seed, OpenJij would make all the trials of a call the same.
        sparse = not instance.is_dense
        result = sampler.sample(instance.model, num_reads=trials, sparse=sparse, **options)
        return Sample(result.record.energy, float(np.mean(result.info["list_exec_times"])) / 1e6)

    return run


def openjij_sa(instance: Instance, temperatures: Reals) -> Contestant:
    return _openjij(openjij.SASampler(), instance, schedule=[[1 / t, 1] for t in temperatures])


def openjij_sqa(instance: Instance, slices: int, temperature: float, fields: Reals) -> Contestant:
    # OpenJij anneals s H + (1 - s) Γ; raising β as s falls keeps the classical term fixed.
    shares = 1 / (1 + fields / instance.natural)
    schedule = [[share, 1 / (temperature * share), 1] for share in shares]
    options = {"schedule": schedule, "gamma": instance.natural, "trotter": slices}
    return _openjij(openjij.SQASampler(), instance, **options)
