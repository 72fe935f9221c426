"""Saves recorded samples that are in memory, so that they are read as files of them would be."""

from __future__ import annotations

import csv
import glob
import hashlib
import io
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import bad_input


def is_path(value: Any) -> bool:
    """Or a list of them, which is an axis."""
    each = value if isinstance(value, list | tuple) else [value]
    return all(isinstance(one, str | os.PathLike) for one in each)


def save_samples(samples: Any, folder: Path) -> str:
    """`samples` may be a dict of them by the names of their instances. Gives a glob."""
    named = samples if isinstance(samples, Mapping) else {"samples": samples}
    files = {}
    for name, each in named.items():
        if Path(str(name)).name != str(name):
            raise bad_input(f"{name!r} has a folder", "name the instance without it")
        ending, content = as_file(each)
        files[f"{name}.{ending}"] = content
    hashed = hashlib.sha256()
    for name, content in files.items():
        hashed.update(name.encode() + content)
    own = folder.absolute().with_name("recorded") / hashed.hexdigest()[:16]
    own.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (own / name).write_bytes(content)
    return os.path.join(glob.escape(str(own)), "*")


def as_file(samples: Any) -> tuple[str, bytes]:
    if hasattr(samples, "to_serializable"):
        # Packing would turn integers into bits, and the information may hold anything.
        plain = type(samples)(samples.record, samples.variables, {}, samples.vartype)
        return "json", json.dumps(plain.to_serializable(pack_samples=False)).encode()
    if hasattr(samples, "columns"):
        text = io.StringIO()
        columns = [samples[name].to_list() for name in samples.columns]
        rows = [samples.columns, *zip(*columns, strict=True)]
        csv.writer(text).writerows([as_cell(each) for each in row] for row in rows)
        return "csv", text.getvalue().encode()
    array, content = np.asarray(samples), io.BytesIO()
    if array.dtype.kind not in "biuf":
        fix = "give a file, a sample set, a data frame or an array of spins"
        raise bad_input(f"cannot read samples from a {type(samples).__name__}", fix)
    np.save(content, array)
    return "npy", content.getvalue()


def as_cell(value: Any) -> Any:
    if isinstance(value, np.ndarray | list | tuple):
        return json.dumps(np.asarray(value, object).tolist(), separators=(",", ":"))
    if hasattr(value, "total_seconds"):
        return value.total_seconds()
    return "" if str(value) in ("None", "nan", "<NA>") else value
