"""What a solver's process has loaded: the user's files, and installed packages.

Trials are reused only while all that is unchanged, as `make` reuses what a compiler has built.
"""

from __future__ import annotations

import hashlib
import importlib.metadata
import os
import site
import sys
import sysconfig
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

# Python's own, which does not count, and the folders that packages are installed in.
LIBRARY = Path(sysconfig.get_path("stdlib"))
SITES = [Path(folder) for folder in [*site.getsitepackages(), site.getusersitepackages()]]
# These only bring the function here.
CARRIERS = {"cloudpickle", "spinsweep"}


@cache
def is_installed(file: str) -> bool:
    path = Path(file)
    is_packaged = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_packaged or any(map(path.is_relative_to, [LIBRARY, *SITES]))


def digest(path: Path) -> str:
    """Empty if the file cannot be read. Line endings make no difference."""
    try:
        with path.open("rb") as file:
            hashed = hashlib.sha256()
            for line in file:
                hashed.update(line.replace(b"\r\n", b"\n"))
            return hashed.hexdigest()[:16]
    except OSError:
        return ""


class Places:
    """Names a file as an import finds it, so that another file in its place counts as a change."""

    def __init__(self) -> None:
        self.home = Path.cwd()
        own = [Path(os.path.abspath(entry)) for entry in sys.path if not is_installed(entry)]
        self.folders = [*own, self.home]

    def holds(self, path: Path) -> bool:
        """Hidden folders have other programs' settings and caches."""
        below = [path.relative_to(folder) for folder in filter(path.is_relative_to, self.folders)]
        return any(not any(part.startswith(".") for part in name.parts) for name in below)

    def find(self, name: str) -> Path:
        found = (folder / name for folder in self.folders if (folder / name).is_file())
        return next(found, self.home / name)

    def name(self, path: Path) -> str:
        below = filter(path.is_relative_to, self.folders)
        names = [path.relative_to(folder).as_posix() for folder in below]
        names = [*sorted(names, key=len), os.path.relpath(path, self.home)]
        is_found = (name for name in names if os.path.abspath(self.find(name)) == str(path))
        return next(is_found, str(path))


def present(files: Iterable[str], packages: Iterable[str]) -> dict[str, dict[str, str]]:
    """These files and packages as they are now. A package that is not installed is left out."""
    places, versions = Places(), {}
    for name in packages:
        for package in importlib.metadata.distributions(name=name):
            versions[name] = package.version
            break
    return {"files": {name: digest(places.find(name)) for name in files}, "packages": versions}


class Loaded:
    def __init__(self) -> None:
        self.places = Places()
        self.files: dict[Path, str] = {}
        self.packages: dict[str, str] = {}
        # A file that the solver writes is its output, even if it reads that back.
        self.written: set[Path] = set()
        self.modules = set(sys.modules) - {"numpy"}
        self.is_paused = False
        self.records: list[tuple[Any, str]] | None = None
        self.report: dict[str, Any] | None = None

    def watch_files(self) -> None:
        sys.addaudithook(self.on_event)

    def on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or self.is_paused or isinstance(arguments[0], int):
            return
        file, _, flags = arguments
        path = Path(os.path.abspath(os.fsdecode(file)))
        if flags & (os.O_WRONLY | os.O_RDWR):
            self.written.add(path)
            if self.files.pop(path, None):
                self.report = None
            return
        if path.suffix == ".pyc" and path.parent.name == "__pycache__":
            path = path.parent.with_name(path.name.partition(".")[0] + ".py")
        is_cache = path.parent.name == "__pycache__"
        if not is_cache and (path.suffix == ".py" or self.places.holds(path)):
            self.add_file(path)

    def add_file(self, path: Path) -> None:
        is_system = path.parts[1:2] in [("dev",), ("proc",), ("sys",)]
        if path in self.files or path in self.written or is_system or is_installed(str(path)):
            return
        self.is_paused = True
        if path.is_file():
            self.files[path], self.report = digest(path), None
        self.is_paused = False

    def add_packages(self, files: list[str]) -> None:
        if self.records is None:
            packages = importlib.metadata.distributions()
            self.records = [(each, "\n" + (each.read_text("RECORD") or "")) for each in packages]
        for package, record in list(self.records):
            root = os.path.join(package.locate_file(""), "")
            names = (file[len(root) :] for file in files if file.startswith(root))
            tops = {name: name.replace(os.sep, "/").partition("/")[0] for name in names}
            # Most packages share no folder with these files, and that is quick to see.
            shared = {top for top in set(tops.values()) if f"\n{top}" in record}
            own = (name.replace(os.sep, "/") for name, top in tops.items() if top in shared)
            if any(f"\n{name}," in record for name in own):
                self.records.remove((package, record))
                if package.metadata["Name"] not in CARRIERS:
                    self.packages[package.metadata["Name"]], self.report = package.version, None

    def so_far(self) -> dict[str, Any]:
        if new := sys.modules.keys() - self.modules:
            self.modules |= new
            # Some modules import more when they are asked for an attribute that they lack.
            members = (getattr(sys.modules.get(name), "__dict__", {}) for name in new)
            files = [file for each in members if isinstance(file := each.get("__file__"), str)]
            for file in files:
                self.add_file(Path(os.path.abspath(file)))
            self.is_paused = True
            self.add_packages(files)
            self.is_paused = False
        if self.report is None:
            named = {self.places.name(path): hashed for path, hashed in self.files.items()}
            self.report = {"files": named, "packages": dict(self.packages)}
        return self.report
