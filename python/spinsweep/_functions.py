"""Saves the Python functions in a spec, so that other processes and machines can run them."""

from __future__ import annotations

import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ._errors import bad_input
from ._fingerprint import Fingerprint


def with_functions_saved(value: Any, folder: Path) -> Any:
    """A copy in which each solver whose `function` is callable names a file below `folder`."""
    if isinstance(value, list | tuple):
        return [with_functions_saved(each, folder) for each in value]
    if not isinstance(value, Mapping):
        return value
    function = value.get("function")
    if not callable(function):
        return {key: with_functions_saved(each, folder) for key, each in value.items()}
    return {"kind": "command", "label": name_of(function), **value, **save(function, folder)}


def name_of(function: Callable[..., Any]) -> str:
    named = getattr(function, "func", function)
    name = getattr(named, "__name__", type(named).__name__)
    return re.sub(r"\W", "", name) or "function"


def save(function: Callable[..., Any], folder: Path) -> dict[str, str]:
    """Gives the keys of its solver. Jobs are told apart by `content`, not by the file."""
    name = name_of(function)
    try:
        fingerprint = Fingerprint(function)
        path = folder.absolute() / fingerprint.text / f"{name}.pickle"
        content = None if path.exists() else pickled(function, fingerprint)
    except (TypeError, ValueError, AttributeError, RecursionError, pickle.PicklingError) as error:
        problem = f"the function `{name}` cannot be sent to the processes that run it: {error}"
        fix = "open files, locks and connections inside the function, and not outside it"
        raise bad_input(problem, fix) from error
    if content is not None:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Under another name first, so that a run beside this one never reads half of it.
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            Path(scratch, path.name).write_bytes(content)
            Path(scratch, path.name).replace(path)
    return {"function": path.name, "folder": str(path.parent), "content": fingerprint.text}


def pickled(function: Callable[..., Any], fingerprint: Fingerprint) -> bytes:
    """What `adapters/function_adapter.py` loads: how to set up the process, and the function."""
    import cloudpickle

    # By value, so that what runs is the code that was hashed, even if its file has changed since.
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in fingerprint.own_modules if module.__name__ not in already]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        content: bytes = cloudpickle.dumps(function)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    search_path = [os.path.abspath(entry) for entry in sys.path]
    return pickle.dumps((sys.version_info[:2], os.getcwd(), search_path), 4) + content
