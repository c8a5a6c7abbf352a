"""Errors and warnings."""

import sys
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Input that is wrong or past a limit. The program ends with status 2 on it."""


class NoAnswerError(RuntimeError):
    """Valid input with no trustworthy answer. The program ends with status 3 on it."""


class BrineWarning(UserWarning):
    """Something to check in the input or the answer. `code` is its code in the JSON."""

    code: str


for _type in (InputError, NoAnswerError, BrineWarning):
    _type.__module__ = "brine"


def issue(found: Iterable[tuple[str, str]], calls: int = 1) -> None:
    """Warns at the user's line, which is so many `calls` above the caller."""
    frame = sys._getframe(1 + calls)
    for code, message in found:
        warning = BrineWarning(message)
        warning.code = code
        # With no registry, so that the second study of a loop is warned of as the first was.
        warnings.warn_explicit(
            warning,
            BrineWarning,
            frame.f_code.co_filename,
            frame.f_lineno,
            frame.f_globals.get("__name__", "<unknown>"),
        )
