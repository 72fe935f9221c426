"""Random problems with constraints, as QUBOs with the penalties that textbooks give them."""

import itertools
import random
from collections.abc import Callable, Hashable, Iterable

from dimod import BinaryQuadraticModel as Model


def _edges(vertices: int, count: int, draws: random.Random) -> list[tuple[int, int]]:
    return draws.sample(list(itertools.combinations(range(vertices), 2)), count)


def _choose_one(model: Model, variables: Iterable[Hashable], penalty: float) -> None:
    model.add_linear_equality_constraint([(each, 1) for each in variables], penalty, -1)


def _permutation(size: int, penalty: float) -> Model:
    model = Model("BINARY")
    for fixed in range(size):
        _choose_one(model, [(fixed, other) for other in range(size)], penalty)
        _choose_one(model, [(other, fixed) for other in range(size)], penalty)
    return model


def colouring(draws: random.Random) -> Model:
    model, vertices, colours = Model("BINARY"), 80, 4
    for vertex in range(vertices):
        _choose_one(model, [(vertex, colour) for colour in range(colours)], 2)
    for (i, j), colour in itertools.product(_edges(vertices, 350, draws), range(colours)):
        model.add_quadratic((i, colour), (j, colour), 1)
    return model


def assignment(draws: random.Random) -> Model:
    model = _permutation(16, 100)
    model.add_linear_from((place, draws.randint(1, 100)) for place in list(model.variables))
    return model


def quadratic_assignment(draws: random.Random) -> Model:
    size = 12
    model, pairs = _permutation(size, 400), list(itertools.combinations(range(size), 2))
    flows, distances = ({pair: draws.randint(0, 9) for pair in pairs} for _ in range(2))
    for (i, j), (k, m) in itertools.product(pairs, pairs):
        for first, second in ((k, m), (m, k)):
            model.add_quadratic((i, first), (j, second), flows[i, j] * distances[k, m])
    return model


def set_cover(draws: random.Random) -> Model:
    """Four sets hold each element, and two slack bits count those beyond the first."""
    model, sets = Model("BINARY"), 60
    model.add_linear_from((each, draws.randint(1, 20)) for each in range(sets))
    for element in range(80):
        terms: list[tuple[Hashable, int]] = [(each, 1) for each in draws.sample(range(sets), 4)]
        slack = [((element, bit), -(2**bit)) for bit in range(2)]
        model.add_linear_equality_constraint([*terms, *slack], 21, -1)
    return model


def vertex_cover(draws: random.Random) -> Model:
    model, vertices, penalty = Model("BINARY"), 300, 20
    model.add_linear_from((vertex, draws.randint(1, 10)) for vertex in range(vertices))
    for i, j in _edges(vertices, 1500, draws):
        model.add_quadratic(i, j, penalty)
        model.add_linear_from([(i, -penalty), (j, -penalty)])
        model.offset += penalty
    return model


def bisection(draws: random.Random) -> Model:
    """In spins, and with no fields."""
    model, vertices = Model("SPIN"), 150
    model.add_linear_equality_constraint([(vertex, 1) for vertex in range(vertices)], 0.5, 0)
    for i, j in _edges(vertices, 600, draws):
        model.add_quadratic(i, j, -0.5)
        model.offset += 0.5
    return model


def set_packing(draws: random.Random) -> Model:
    model = Model("BINARY")
    sets = [set(draws.sample(range(100), 4)) for _ in range(200)]
    model.add_linear_from((each, -draws.randint(1, 50)) for each in range(len(sets)))
    for (i, first), (j, second) in itertools.combinations(enumerate(sets), 2):
        if first & second:
            model.add_quadratic(i, j, 1000)
    return model


def scheduling(draws: random.Random) -> Model:
    """Each job goes to one machine, and the squares of the machines' loads are summed."""
    model, machines = Model("BINARY"), 5
    lengths = [draws.randint(1, 30) for _ in range(30)]
    for machine in range(machines):
        load = [((job, machine), length) for job, length in enumerate(lengths)]
        model.add_linear_equality_constraint(load, 1, -sum(lengths) // machines)
    for job in range(len(lengths)):
        _choose_one(model, [(job, machine) for machine in range(machines)], 1000)
    return model


KINDS: list[Callable[[random.Random], Model]] = [
    colouring,
    assignment,
    quadratic_assignment,
    set_cover,
    vertex_cover,
    bisection,
    set_packing,
    scheduling,
]
