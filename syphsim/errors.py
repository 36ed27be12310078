"""The errors and warnings that users see. Each says where, why, and what to do about it."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """Where something was written: a file and line, or a command-line option."""

    file: str
    line: int | None = None
    text: str = ""

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}, line {self.line}"


class SyphsimError(Exception):
    """A problem that can be explained to the user without a traceback."""

    exit_status = 1

    def __init__(self, cause: str, remedy: str = "", place: Place | None = None) -> None:
        super().__init__(cause, remedy, place)
        self.cause = cause
        self.remedy = remedy
        self.place = place

    def __str__(self) -> str:
        lines = [f"Error in {self.place}: {self.cause}" if self.place else f"Error: {self.cause}"]
        if self.place and self.place.text.strip():
            lines.append(f"  {self.place.line} | {shorten(self.place.text.rstrip(), 160)}")
        if self.remedy:
            lines.append(self.remedy)
        return "\n".join(lines)


class InputError(SyphsimError):
    """A file, option or value that cannot be used as it is."""

    exit_status = 2


class ComputationError(SyphsimError):
    """Valid input for which there is no answer, or none that can be trusted."""


def shorten(text: str, length: int = 60) -> str:
    """The text, cut with an ellipsis if it is longer than `length`."""
    return text if len(text) <= length else text[: length - 3] + "..."


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short where a large model would flood the screen."""
    shown = [shorten(str(name)) for name in names]
    if len(shown) > most:
        return f"{', '.join(shown[:most])} and {len(shown) - most} more"
    return ", ".join(shown) or "none"


def counted(number: int, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def choices(wrong: str, valid: Iterable[str], kind: str) -> str:
    """The remedy for an unknown name: the likeliest intended one, then the valid ones."""
    names = list(valid)
    close = [name for name in names if name.casefold() == wrong.casefold()]
    close = close or difflib.get_close_matches(wrong[:100], names, n=1)
    guess = f"Did you mean '{close[0]}'? " if close else ""
    return f"{guess}The {kind} are: {listing(names, 20)}."


_collected: ContextVar[list[str] | None] = ContextVar("collected_warnings", default=None)


class UncollectedWarning(UserWarning):
    """A warning that was raised outside `collect_warnings`, and so belongs to no result."""


def warn(*messages: str) -> None:
    """Add warnings to the result that is being built. A repeated one is kept once."""
    collected = _collected.get()
    for message in messages:
        if collected is None:
            warnings.warn(message, UncollectedWarning, stacklevel=2)
        elif message not in collected:
            collected.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Give the list that `warn` adds to within the block.

    Blocks nest, and the innermost takes the warnings. So a trial reading can drop its own, or pass them on with `warn`.
    Worker threads and processes have no collector, and return what they find as data.
    """
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
