"""Checks of arguments that the native module could only refuse in its own terms."""

from datetime import timedelta
from numbers import Real
from typing import Any

from ._errors import bad_input


def whole(name: str, value: Any, least: int, most: int) -> int:
    """A whole number, which may be written `1e3` as in a spec."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and least <= value <= most and value == int(value):
        return int(value)
    raise bad_input(f"{name} is {value!r}", f"give a whole number from {least} to {most:,}")


def thread_count(threads: int | None) -> int:
    """0 stands for one on each core."""
    return 0 if threads is None else whole("threads", threads, 1, 4096)


def time_limit(time: str | float | timedelta | None) -> str | None:
    if time is None or isinstance(time, str):
        return time
    seconds = time.total_seconds() if isinstance(time, timedelta) else time
    return f"{seconds * 1000:.0f}ms"
