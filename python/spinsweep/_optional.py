"""Packages that only some features need."""

import importlib
from typing import Any


def require(package: str) -> Any:
    try:
        return importlib.import_module(package)
    except ModuleNotFoundError as error:
        if error.name != package:
            raise
        message = f"this needs {package}\nfix: pip install {package}"
        raise ModuleNotFoundError(message, name=package) from None
