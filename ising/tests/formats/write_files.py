"""Writes one QUBO and one graph with the real libraries, into the folder that is given.

For each file it prints a line of JSON: its name, its format, and the objective of every state as
the library itself computes it. Bit i of a state's number is variable i.
"""

import bz2
import json
import lzma
import shutil
import sys
import tarfile
from pathlib import Path

import dimod
import networkx
import numpy
import openjij
import pandas
import scipy.io
import scipy.sparse
import zstandard

SIZE = 6
folder = Path(sys.argv[1])
states = [[bits >> i & 1 for i in range(SIZE)] for bits in range(2**SIZE)]


def announce(name, flags, objectives):
    print(json.dumps([name, flags, [float(value) for value in objectives]]))


def energies(model):
    labels, values = sorted(model.variables), sorted(model.vartype.value)
    return [
        model.energy({v: values[bit] for v, bit in zip(labels, s, strict=True)}) for s in states
    ]


def save(name, flags, objectives, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    announce(name, flags, objectives)


matrix = numpy.triu(numpy.random.default_rng(1).integers(-9, 10, (SIZE, SIZE)))
qubo = dimod.BQM(matrix, "BINARY")
plain = energies(qubo)
terms = qubo.to_qubo()[0]
save("dict.txt", "qubo", plain, repr(terms))
save("triples.json", "qubo", plain, json.dumps([[i, j, w] for (i, j), w in terms.items()]))
text = "".join(f"{i} {j} {w}\n" for (i, j), w in terms.items()).encode()
for name, compress in (("xz", lzma.compress), ("bz2", bz2.compress), ("zst", zstandard.compress)):
    # Two streams, as parallel compressors write.
    save(f"triples.{name}", "qubo", plain, compress(text[:20]) + compress(text[20:]))
(folder / "README").write_text("Six variables.\n")
with tarfile.open(folder / "all.tar.gz", "w:gz") as archive:
    for name in ("README", "triples.xz"):
        archive.add(folder / name, f"all/{name}")
announce("all.tar.gz", "qubo", plain)
rows = [(i, j, w) for (i, j), w in terms.items()]
save("unnamed.csv", "qubo", plain, pandas.DataFrame(rows).to_csv())
save("named.csv", "qubo", plain, pandas.DataFrame(rows, columns=["a", "b", "q"]).to_csv())
for kind in (scipy.sparse.csr_array, scipy.sparse.csc_matrix, scipy.sparse.coo_array):
    scipy.sparse.save_npz(folder / f"{kind.__name__}.npz", kind(matrix))
    announce(f"{kind.__name__}.npz", "qubo", plain)

named = qubo.spin.relabel_variables(dict(enumerate("abcdef")), inplace=False).copy()
save("ising.txt", "spin", energies(named), repr(named.to_ising()))
for version, model in ((1, named), (2, named), (2, dimod.BQM(qubo, dtype=numpy.float32))):
    name = f"{version}-{model.vartype.name}.bqm"
    with model.to_file(version=version) as source, (folder / name).open("wb") as target:
        shutil.copyfileobj(source, target)
    announce(name, "", energies(model))
linear, pairs = dict(named.linear), dict(named.quadratic)
theirs = openjij.BinaryQuadraticModel(linear, pairs, named.offset, "SPIN")
save("openjij.json", "", energies(named), json.dumps(theirs.to_serializable()))
fields, couplings = numpy.diag(matrix), numpy.triu(matrix, 1)
numpy.savez(folder / "h-J.npz", h=fields, J=couplings + couplings.T)
announce("h-J.npz", "spin", energies(dimod.BQM(fields, couplings, 0, "SPIN")))

graph = networkx.wheel_graph(SIZE)


def cuts():
    sides = ([v for v, bit in zip(sorted(graph), state, strict=True) if bit] for state in states)
    return [networkx.cut_size(graph, side, weight="weight") for side in sides]


networkx.write_edgelist(graph, folder / "bare.el", data=False)
announce("bare.el", "maxcut", cuts())
save("edges.csv", "maxcut", cuts(), networkx.to_pandas_edgelist(graph).to_csv())
for weight, (u, v) in enumerate(graph.edges, 1):
    graph[u][v]["weight"] = weight
scipy.io.mmwrite(folder / "unsigned.mtx", networkx.to_scipy_sparse_array(graph, dtype=numpy.uint32))
announce("unsigned.mtx", "maxcut", cuts())
graph = networkx.relabel_nodes(graph, dict(enumerate(["ash", "bay", "elm", "fir", "oak", "yew"])))
for write in (networkx.write_edgelist, networkx.write_weighted_edgelist):
    write(graph, folder / write.__name__)
    announce(write.__name__, "maxcut", cuts())
save("trees.csv", "maxcut", cuts(), networkx.to_pandas_edgelist(graph).to_csv())
save("data.txt", "maxcut", cuts(), repr(list(graph.edges(data=True))))
