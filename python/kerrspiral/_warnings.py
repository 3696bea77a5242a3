"""Warnings that point at the user's own line."""

import inspect
import warnings


def warn(*messages: str) -> None:
    """Give each warning, from the first caller outside this package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and str(frame.f_globals.get("__package__")).split(".")[0] == __package__:
        level += 1
        frame = frame.f_back
    for message in messages:
        warnings.warn(message, stacklevel=level)
