"""A whole solver for spinsweep: greedy descent from random starts."""

import json
import random
import sys

problem = json.loads(sys.stdin.readline())
fields: list[float] = problem["h"]
neighbours: list[list[tuple[int, float]]] = [[] for _ in fields]
for i, j, weight in zip(problem["i"], problem["j"], problem["J"]):
    neighbours[i].append((j, weight))
    neighbours[j].append((i, weight))


def pull(state: list[int], spin: int) -> float:
    return sum(weight * state[other] for other, weight in neighbours[spin])


def energy(state: list[int]) -> float:
    return sum(s * (fields[spin] + pull(state, spin) / 2) for spin, s in enumerate(state))


def descend(draws: random.Random) -> list[int]:
    state = [draws.choice((-1, 1)) for _ in fields]
    moved = True
    while moved:
        moved = False
        for spin, field in enumerate(fields):
            if state[spin] * (field + pull(state, spin)) > 0:
                state[spin] *= -1
                moved = True
    return state


print(json.dumps({"protocol": 1}), flush=True)
for line in sys.stdin:
    seed = json.loads(line)["seed"]
    draws = random.Random(seed)
    restarts = problem["parameters"].get("restarts", 1)
    best = min((descend(draws) for _ in range(restarts)), key=energy)
    print(json.dumps({"seed": seed, "state": best}), flush=True)
