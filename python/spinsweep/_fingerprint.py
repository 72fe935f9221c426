"""A hash of what a function does: its code, and all the code and data that it refers to.

A pickle will not serve, since its bytes change with line numbers, a notebook's process and the
order of sets. A module that is not sent counts by its name: the process that imports it says more.
"""

from __future__ import annotations

import dis
import hashlib
import random
import site
import sys
import sysconfig
import threading
import types
from collections.abc import Iterator, Mapping
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

# What describes a class or a module, and does not change what it does.
INCIDENTAL = {
    *"__builtins__ __cached__ __dict__ __doc__ __file__ __firstlineno__ __loader__".split(),
    *"__module__ __path__ __slotnames__ __spec__ __warningregistry__ __weakref__".split(),
    *"__annotations__ __annotate__ __annotate_func__ __annotations_cache__ _abc_impl".split(),
    *"__dataclass_fields__ __dataclass_params__".split(),
}
LOCKS = {type(make()): make for make in (threading.Lock, threading.RLock)}
# Each trial seeds these, so their state says nothing.
GENERATORS = random.Random | np.random.RandomState | np.random.Generator


@cache
def is_installed(file: str) -> bool:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    path = Path(file).resolve()
    is_packaged = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_packaged or any(path.is_relative_to(Path(folder).resolve()) for folder in folders)


def is_own(module: types.ModuleType | None) -> bool:
    """Whether a module is Python code of the user's, which may change without a new version."""
    if module is None or module.__name__ == "__main__":
        return True
    file = getattr(module, "__file__", None) or ""
    is_ours = module.__name__.partition(".")[0] == __package__
    return file.endswith(".py") and not is_installed(file) and not is_ours


def instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    """Those of the code, and of the functions and comprehensions inside it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from instructions(constant)


class Fingerprint:
    def __init__(self, value: Any) -> None:
        self.own_modules: set[types.ModuleType] = set()
        """The user's modules that it reaches, which must be pickled with their contents."""
        # The values are kept too, so that no other takes the id of a temporary one.
        self._digests: dict[int, tuple[bytes, Any]] = {}
        self.text = self._digest(value).hex()[:16]

    def _digest(self, value: Any) -> bytes:
        if type(value) is bytes:
            return hashlib.sha256(value).digest()
        if value is None or value is ... or type(value) in (bool, int, float, complex, str):
            return hashlib.sha256(f"plain {value!r}".encode()).digest()
        if id(value) not in self._digests:
            self._digests[id(value)] = (b"refers to itself", value)
            parts = [self._digest(part) for part in self._parts(value)]
            if isinstance(value, set | frozenset):
                parts.sort()
            whole = type(value).__qualname__.encode() + b"".join(parts)
            self._digests[id(value)] = (hashlib.sha256(whole).digest(), value)
        return self._digests[id(value)][0]

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple, set, frozenset):
            return list(value)
        if type(value) in (dict, types.MappingProxyType):
            return [part for item in value.items() for part in item]
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return [str(value.dtype), value.shape, value.tobytes()]
        if isinstance(value, types.CodeType):
            names = [value.co_names, value.co_varnames, value.co_freevars]
            arguments = [value.co_argcount, value.co_kwonlyargcount, value.co_flags]
            return [value.co_code, value.co_exceptiontable, value.co_consts, *names, *arguments]
        if isinstance(value, types.ModuleType):
            return self._members(value) if self._note(value) else [value.__name__]
        if isinstance(value, types.FunctionType | type):
            module = sys.modules.get(value.__module__)
            # A function that a package made at run time is told apart by what it closes over.
            if not self._note(module) and "<locals>" not in value.__qualname__:
                return [value.__qualname__, module]
            if isinstance(value, type):
                return [value.__bases__, *self._members(value)]
            return self._function_parts(value)
        return self._object_parts(value)

    def _note(self, module: types.ModuleType | None) -> bool:
        if module and module.__name__ != "__main__" and is_own(module):
            self.own_modules.add(module)
        return is_own(module)

    @staticmethod
    def _members(owner: Any) -> list[Any]:
        members: Mapping[str, Any] = vars(owner)
        return [(name, members[name]) for name in sorted(members) if name not in INCIDENTAL]

    def _function_parts(self, function: types.FunctionType) -> list[Any]:
        parts: list[Any] = [function.__code__, function.__defaults__, function.__kwdefaults__]
        parts += [cell.cell_contents for cell in function.__closure__ or ()]
        parts += self._members(function)
        for step in instructions(function.__code__):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval not in INCIDENTAL:
                parts.append(function.__globals__.get(step.argval))
        return parts

    @staticmethod
    def _object_parts(value: Any) -> list[Any]:
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, types.MemberDescriptorType | types.GetSetDescriptorType):
            return [value.__name__]
        if isinstance(value, cached_property):
            return [value.func]
        if isinstance(value, GENERATORS) or type(value) in LOCKS:
            return [type(getattr(value, "bit_generator", None)).__name__]
        # The decorators of Numba and other packages, whose own state holds caches and random ids.
        is_packaged = not is_own(sys.modules.get(type(value).__module__))
        if hasattr(value, "__wrapped__") and is_packaged and not isinstance(value, partial):
            return [type(value), value.__wrapped__, getattr(value, "targetoptions", None)]
        if isinstance(value, np.ufunc):
            return [value.__name__]
        recipe = value.__reduce_ex__(4)
        if isinstance(recipe, str):
            return [recipe, sys.modules.get(getattr(value, "__module__", None) or "builtins")]
        return [list(part) if isinstance(part, Iterator) else part for part in recipe]
