"""Python values as the TOML that a spec would hold, so that errors can quote their lines."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import tomli_w

from ._errors import bad_input


def plain(value: Any, key: str = "") -> Any:
    """The value in TOML's types. A key whose value is `None` is left out."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {
            str(name): plain(each, f"{key}.{name}".lstrip("."))
            for name, each in value.items()
            if each is not None
        }
    if isinstance(value, list | tuple | range):
        return [plain(each, key) for each in value]
    fix = "give text, a number, a list or a dict"
    raise bad_input(f"{key}: a spec cannot hold a {type(value).__name__}", fix)


def document(table: Mapping[str, Any]) -> str:
    return tomli_w.dumps(plain(table))


def assignments(key: str, value: Any) -> list[str]:
    """`KEY=VALUE`, as `--set` takes it; for a dict, one for each of its keys."""
    if isinstance(value, Mapping):
        return [each for name in value for each in assignments(f"{key}.{name}", value[name])]
    return [f"{key}={inline(plain(value, key))}"]


def inline(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{inline(name)} = {inline(each)}" for name, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").strip()


def hyphenated(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Keyword arguments by a spec's names: `closing_sweeps` is `closing-sweeps`."""
    return {key.replace("_", "-"): value for key, value in keywords.items()}
