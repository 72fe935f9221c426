"""The exceptions. Their messages are those of the command."""


class Error(Exception):
    """Anything that spinsweep reports as wrong."""

    __module__ = "spinsweep"


class InputError(Error, ValueError):
    """Bad input. Nothing has run."""

    __module__ = "spinsweep"


class RunError(Error, RuntimeError):
    """Some work failed. What had finished is in the store, and `load` gives it."""

    __module__ = "spinsweep"


def bad_input(problem: str, fix: str) -> InputError:
    return InputError(f"{problem}\nfix: {fix}")
