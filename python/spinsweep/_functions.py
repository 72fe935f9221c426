"""Saves the Python functions in a spec, so that other processes and machines can run them."""

from __future__ import annotations

import functools
import hashlib
import io
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ._errors import bad_input
from ._fingerprint import LOCKS, Fingerprint, is_own
from ._generators import as_family
from ._samples import is_path, save_samples


def with_functions_saved(value: Any, folder: Path) -> Any:
    """A copy in which each solver whose `function` is callable names a file below `folder`,
    as do recorded samples in memory, and each such family has a name.
    """
    if isinstance(value, list | tuple):
        return [with_functions_saved(each, folder) for each in value]
    if not isinstance(value, Mapping):
        return value
    if callable(family := value.get("family")):
        return {**value, "family": as_family(family, name_of(family))}
    if value.get("kind") == "recorded" and not is_path(value.get("file", "")):
        return {"label": "recorded", **value, "file": save_samples(value["file"], folder)}
    function = value.get("function")
    if not callable(function):
        return {key: with_functions_saved(each, folder) for key, each in value.items()}
    return {"kind": "command", "label": name_of(function), **value, **save(function, folder)}


def name_of(function: Callable[..., Any]) -> str:
    named = getattr(function, "func", function)
    name = getattr(named, "__name__", type(named).__name__)
    return re.sub(r"\W", "", name) or "function"


def save(function: Callable[..., Any], folder: Path) -> dict[str, str]:
    """Gives the keys of its solver. Jobs are told apart by the fingerprint, not by the file."""
    name = name_of(function)
    try:
        fingerprint = Fingerprint(function)
        header = surroundings(fingerprint)
        place = f"{fingerprint.text}-{hashlib.sha256(header).hexdigest()[:8]}"
        path = folder.absolute() / place / f"{name}.pickle"
        content = None if path.exists() else header + pickled(function, fingerprint)
    except (TypeError, ValueError, AttributeError, RecursionError, pickle.PicklingError) as error:
        problem = f"the function `{name}` cannot be sent to the processes that run it: {error}"
        fix = "open files and connections inside the function, and not outside it"
        raise bad_input(problem, fix) from error
    if content is not None:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Under another name first, so that a run beside this one never reads half of it.
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            Path(scratch, path.name).write_bytes(content)
            Path(scratch, path.name).replace(path)
    return {"function": path.name, "folder": str(path.parent), "fingerprint": fingerprint.text}


def surroundings(fingerprint: Fingerprint) -> bytes:
    """How `adapters/function_adapter.py` sets up its process, and the source files."""
    modules = [*fingerprint.own_modules, sys.modules["__main__"]]
    sources = sorted(
        os.path.abspath(file) for each in modules if (file := vars(each).get("__file__"))
    )
    search_path = [os.path.abspath(entry) for entry in sys.path]
    return pickle.dumps((sys.version_info[:2], os.getcwd(), search_path, sources), 4)


def pickled(function: Callable[..., Any], fingerprint: Fingerprint) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            """Locks and caches start anew in the other process."""
            if type(value) in LOCKS:
                return LOCKS[type(value)], ()
            is_cached = isinstance(value, functools._lru_cache_wrapper)
            if is_cached and is_own(sys.modules.get(value.__module__)):
                return functools.lru_cache(**value.cache_parameters()), (value.__wrapped__,)
            return super().reducer_override(value)

    # By value, so that what runs is the code that was hashed, even if its file has changed since.
    content = io.BytesIO()
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in fingerprint.own_modules if module.__name__ not in already]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        Pickler(content).dump(function)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return content.getvalue()
