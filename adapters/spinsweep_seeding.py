"""Seeds every random generator that a solver's code holds."""

from __future__ import annotations

import functools
import gc
import random
import sys
import types
from collections.abc import Callable
from typing import Any

from spinsweep_loaded import is_installed


def is_own(members: dict[str, Any]) -> bool:
    """Whether these are the globals of a module of the user's."""
    file = members.get("__file__")
    if isinstance(file, str):
        return not is_installed(file)
    # Built-in modules have no file either, but they have a loader.
    return members.get("__loader__") is None


def parts(value: Any) -> list[Any]:
    """What a value refers to, in an order that is the same in every process."""
    if isinstance(value, (list, tuple)):
        return list(value)
    if isinstance(value, dict):
        return list(value.values())
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, types.ModuleType):
        return by_name(vars(value)) if is_own(vars(value)) else []
    if isinstance(value, types.FunctionType):
        own = by_name(value.__globals__) if is_own(value.__globals__) else []
        return [value.__closure__, value.__defaults__, value.__kwdefaults__, vars(value), *own]
    if isinstance(value, types.CellType):
        return gc.get_referents(value)
    if isinstance(value, (types.MethodType, types.BuiltinMethodType)):
        return [value.__self__, getattr(value, "__func__", None)]
    if isinstance(value, type):
        module = sys.modules.get(value.__module__)
        is_mine = module is None or module.__name__ == "__main__" or is_own(vars(module))
        return [value.__bases__, *by_name(dict(vars(value)))] if is_mine else []
    members = getattr(value, "__dict__", None)
    if not isinstance(members, dict):
        return []
    # A compiled function holds its whole compiler.
    is_compiled = type(value).__module__.startswith("numba")
    return [members.get("py_func")] if is_compiled else [type(value), members]


def by_name(members: dict[str, Any]) -> list[Any]:
    return [members[name] for name in sorted(members) if name != "__builtins__"]


def seeder_of(value: Any) -> Callable[[int], Any] | None:
    generators, torch = sys.modules.get("numpy.random"), sys.modules.get("torch")
    if isinstance(value, random.Random) or generators and isinstance(value, generators.RandomState):
        return value.seed
    if generators and isinstance(value, generators.Generator):
        bits = value.bit_generator
        return lambda seed: setattr(bits, "state", type(bits)(seed).state)
    if torch and isinstance(value, torch.Generator):
        seeder: Callable[[int], Any] = value.manual_seed
        return seeder
    return None


@functools.cache
def numba_seeder() -> Callable[[int], None]:
    """Compiled code has generators of its own, which only compiled code can seed."""
    np = sys.modules["numpy"]

    def seed_both(seed: int) -> None:
        random.seed(seed)
        np.random.seed(seed)

    seeder: Callable[[int], None] = sys.modules["numba"].njit(seed_both)
    return seeder


def seeders_in(root: Any, seen: dict[int, Any]) -> list[Callable[[int], Any]]:
    """`seen` keeps each value, so that none gives its id to another."""
    seeders, values = [], [root]
    for value in values:
        if id(value) not in seen and not isinstance(value, (int, float, str)):
            seen[id(value)] = value
            if seeder := seeder_of(value):
                seeders.append(seeder)
            else:
                values += parts(value)
    return seeders


class Generators:
    """Those that a solver holds, and those at the top of the user's modules."""

    def __init__(self, solver: Any) -> None:
        seen: dict[int, Any] = {}
        roots = [("", solver), *sorted(sys.modules.items())]
        self.seeders = {name: own for name, root in roots if (own := seeders_in(root, seen))}

    def seed(self, seed: int) -> None:
        # By the module's name, so that it makes no difference which others are imported.
        for name, seeders in self.seeders.items():
            seeds = random.Random(f"{name} {seed}")
            for seeder in seeders:
                seeder(seeds.getrandbits(32))
        if "numba" in sys.modules:
            numba_seeder()(random.Random(f"numba {seed}").getrandbits(32))
        if "torch" in sys.modules:
            sys.modules["torch"].manual_seed(seed)
        random.seed(seed)
        sys.modules["numpy"].random.seed(seed)
