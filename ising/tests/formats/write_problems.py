"""Writes random models with dimod, and prints what dimod makes of some points of each."""

import itertools
import json
import random
import sys
from pathlib import Path

import dimod

folder, cases = Path(sys.argv[1]), []


def expression(dice, variables, is_quadratic):
    total = sum(dice.choice([-3, -1, 0.5, 2, 4]) * variable for variable in variables)
    if is_quadratic:
        total += dice.choice([-2, 1.5]) * dice.choice(variables) * dice.choice(variables)
    return total + dice.randint(-2, 2)


def constrained(seed):
    """One in three has only bits and linear equalities, and so one penalised form."""
    dice, is_plain = random.Random(seed), seed % 3 == 0
    variables = list(dimod.Binaries(["a", "b", "c", "d"]))
    ranges = {name: [0, 1] for name in "abcd"}
    if not is_plain:
        variables.append(dimod.Integer("n", lower_bound=-2, upper_bound=3))
        ranges["n"] = range(-2, 4)
    if seed % 3 == 2:
        variables.append(dimod.Spin("s"))
        ranges["s"] = [-1, 1]
    points = [dict(zip(ranges, values)) for values in itertools.product(*ranges.values())]
    model, witness = dimod.ConstrainedQuadraticModel(), dice.choice(points)
    model.set_objective(expression(dice, variables, True))
    for label in ("first", "second"):
        left = expression(dice, dice.sample(variables, 3), not is_plain and dice.random() < 0.5)
        sense = "==" if is_plain else dice.choice(["<=", ">=", "=="])
        model.add_constraint(left, sense, left.energy(witness), label=label)

    def score(point):
        squares = sum(size**2 for size in model.violations(point).values())
        objective = float(model.objective.energy(point))
        return {
            "values": point,
            "objective": objective,
            "feasible": model.check_feasible(point),
            "penalised": objective + 7 * squares if is_plain else None,
        }

    scored = [score(point) for point in points]
    (folder / f"{seed}.cqm").write_bytes(model.to_file(compress=seed % 2 == 0).read())
    cases.append({"file": str(folder / f"{seed}.cqm"), "points": scored})
    # LP has no spins.
    if "s" not in ranges:
        (folder / f"{seed}.lp").write_text(dimod.lp.dumps(model))
        cases.append({"file": str(folder / f"{seed}.lp"), "points": scored})


def polynomial(seed):
    dice, vartype = random.Random(seed), ["SPIN", "BINARY"][seed % 2]
    terms = {tuple(dice.sample(range(6), length)): dice.gauss(0, 1) for length in [*range(7), 3, 3]}
    model, file = dimod.BinaryPolynomial(terms, vartype), folder / f"{seed}.txt"
    file.write_text(repr(model))
    values = itertools.product(sorted(model.vartype.value), repeat=6)
    points = [dict(enumerate(each)) for each in values]
    scored = [
        {"values": point, "objective": float(model.energy(point)), "feasible": True}
        for point in points
    ]
    cases.append({"file": str(file), "points": scored})


for seed in range(60):
    constrained(seed)
for seed in range(10):
    polynomial(seed)
print(json.dumps(cases))
