"""Writes random QUBOs and graphs with the real libraries, into the folder that is given.

For each file it prints a line of JSON: its path, its format, its `Structure` in `damage.rs`, and
the objective of every state as the library computes it. Bit i of a state's number is variable i.
"""

import bz2
import gzip
import io
import json
import lzma
import sys
import tarfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import dimod
import networkx
import numpy
import openjij
import pandas
import scipy.io
import scipy.sparse
import zstandard
from dimod.serialization import coo

PROBLEMS = 10
NAMES = ["ash", "bay", "elm", "fir", "oak", "yew"]
# A name, a structure, and the content.
Files = Iterator[tuple[str, str, str | bytes]]


def states(size: int) -> list[list[int]]:
    return [[bits >> i & 1 for i in range(size)] for bits in range(2**size)]


def energies(model: Any) -> list[float]:
    labels, values = sorted(model.variables), sorted(model.vartype.value)
    rows = [[values[bit] for bit in state] for state in states(len(labels))]
    return [float(energy) for energy in model.energies((rows, labels))]


def cuts(graph: Any) -> list[float]:
    nodes = sorted(graph)
    sides = ([v for v, bit in zip(nodes, s, strict=True) if bit] for s in states(len(nodes)))
    return [float(networkx.cut_size(graph, side, weight="weight")) for side in sides]


def written(write: Callable[[io.BytesIO], object]) -> bytes:
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def tar_with_readme(content: bytes, file: io.BytesIO) -> None:
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        for name, member in ("all/README", b"One problem.\n"), ("all/triples.xz", content):
            info = tarfile.TarInfo(name)
            info.size = len(member)
            archive.addfile(info, io.BytesIO(member))


def qubo_files(matrix: Any) -> Files:
    qubo = dimod.BQM(matrix, "BINARY")
    terms = {pair: float(weight) for pair, weight in qubo.to_qubo()[0].items()}
    rows = [(i, j, w) for (i, j), w in terms.items()]
    yield "dict.txt", "Sealed", repr(qubo.to_qubo()) + "\n"
    yield "triples.json", "Sealed", json.dumps(rows, indent=1) + "\n"
    yield "matrix.json", "Sealed", json.dumps({"Q": matrix.tolist()}) + "\n"
    yield "printed.txt", "Sealed", f"{matrix}\n"
    yield "coo.txt", "Bare", coo.dumps(qubo, vartype_header=True) + "\n"
    text = "".join(f"{i} {j} {w}\n" for i, j, w in rows).encode()
    for module in gzip, lzma, bz2, zstandard:
        yield f"one.{module.__name__}", "Sealed", module.compress(text)
        # Two streams, as parallel compressors write. A cut between them cannot be seen.
        yield (
            f"two.{module.__name__}",
            "Bare",
            b"".join(map(module.compress, [text[:20], text[20:]])),
        )
    yield "all.tar.gz", "Sealed", written(partial(tar_with_readme, lzma.compress(text)))
    yield "unnamed.csv", "Bare", pandas.DataFrame(rows).to_csv()
    yield "named.csv", "Bare", pandas.DataFrame(rows, columns=["a", "b", "q"]).to_csv()
    names = NAMES[: len(matrix)]
    yield "frame.csv", "Square", pandas.DataFrame(matrix, names, names).to_csv()
    yield "savetxt.txt", "Square", written(lambda file: numpy.savetxt(file, matrix))
    yield "by-column.npy", "Sealed", written(lambda file: numpy.save(file, matrix.copy("F")))
    yield "array.mtx", "Square", written(lambda file: scipy.io.mmwrite(file, matrix))
    sparse = scipy.sparse.coo_array(matrix)
    yield "coordinate.mtx", "Counted", written(lambda file: scipy.io.mmwrite(file, sparse))
    by_column = sparse.todia()
    by_column.data = by_column.data.copy("F")
    stored = [sparse.asformat(kind) for kind in ("coo", "csr", "csc", "dia")]
    for at, each in enumerate([*stored, by_column, sparse.tobsr((1, len(matrix)))]):
        content = written(partial(scipy.sparse.save_npz, matrix=each))
        yield f"{at}-{each.format}.npz", "Sealed", content


def spin_files(model: Any) -> Files:
    yield "ising.txt", "Sealed", repr(model.to_ising()) + "\n"
    yield "dimod.json", "Sealed", json.dumps(model.to_serializable()) + "\n"
    for version, dtype in (1, numpy.float64), (2, numpy.float64), (2, numpy.float32):
        with dimod.BQM(model, dtype=dtype).to_file(version=version) as file:
            yield f"{version}-{dtype.__name__}.bqm", "Sealed", file.read()
    linear, pairs = dict(model.linear), dict(model.quadratic)
    theirs = openjij.BinaryQuadraticModel(linear, pairs, model.offset, "SPIN")
    yield "openjij.json", "Sealed", json.dumps(theirs.to_serializable()) + "\n"
    fields, (rows, columns, weights), offset = model.to_numpy_vectors(sorted(linear))
    couplings = scipy.sparse.coo_array((weights, (rows, columns)), (len(fields),) * 2).toarray()
    arrays = {"h": fields, "J": couplings + couplings.T, "offset": numpy.array(offset)}
    yield "h-J.npz", "Sealed", written(lambda file: numpy.savez(file, **arrays))
    yield "h-J.json", "Sealed", json.dumps({key: arrays[key].tolist() for key in arrays}) + "\n"


def unweighted_files(graph: Any) -> Files:
    yield "bare.el", "Bare", written(partial(networkx.write_edgelist, graph, data=False))
    yield "edges.csv", "Named", networkx.to_pandas_edgelist(graph).to_csv()


def weighted_files(graph: Any) -> Files:
    matrix = networkx.to_scipy_sparse_array(graph, dtype=numpy.uint32)
    yield "unsigned.mtx", "Counted", written(lambda file: scipy.io.mmwrite(file, matrix))
    graph = networkx.relabel_nodes(graph, dict(enumerate(NAMES)))
    yield "default.el", "Bare", written(partial(networkx.write_edgelist, graph))
    yield "weighted.el", "Named", written(partial(networkx.write_weighted_edgelist, graph))
    yield "trees.csv", "Named", networkx.to_pandas_edgelist(graph).to_csv()
    yield "data.txt", "Sealed", repr(list(graph.edges(data=True))) + "\n"


def save(seed: int, files: Files, flags: str, objectives: list[float]) -> None:
    for name, structure, content in files:
        path = Path(sys.argv[1], f"{seed}-{name}")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        print(json.dumps([path.name, flags, structure, objectives]))


for seed in range(PROBLEMS):
    random = numpy.random.default_rng(seed)
    size = int(random.integers(4, 7))
    matrix = numpy.triu(random.integers(-9, 10, (size, size)))
    qubo = dimod.BQM(matrix, "BINARY")
    save(seed, qubo_files(matrix), "qubo", energies(qubo))
    named = dimod.BQM(qubo.spin.relabel_variables(dict(enumerate(NAMES[:size])), inplace=False))
    save(seed, spin_files(named), "spin", energies(named))
    graph = networkx.compose(networkx.cycle_graph(size), networkx.gnp_random_graph(size, 0.5, seed))
    save(seed, unweighted_files(graph), "maxcut", cuts(graph))
    for u, v in graph.edges:
        graph[u][v]["weight"] = int(random.integers(1, 20))
    save(seed, weighted_files(graph), "maxcut", cuts(graph))
