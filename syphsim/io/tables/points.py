"""The cells of a series, each with its time, before they are read as numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from syphsim.io.tables.grid import Row
from syphsim.io.tables.periods import Period
from syphsim.io.tables.table import Spot
from syphsim.io.text import loose

_COUNT_NAMES = re.compile(
    "total|n|no|nr|number|numero|cases|casos|(case)?counts?|(num|obs)?value|valor|发病数|病例数|報告数"
)
_RATE_NAMES = re.compile(
    r"%|\b(rates?|taxas?|tasas?|per|por|percent\w*|share|incidence|prevalence|mean|ratio)\b|率", re.I
)


_CODE_NAMES = re.compile(r"cod|fips|ibge|(?<![a-z])(id|iso|no)(?![a-z])", re.IGNORECASE)


class Point(NamedTuple):
    label: str
    time: Period | float | None
    row: Row
    column: int


@dataclass(frozen=True)
class Layout:
    """`total` is the cell that should hold the sum of the points. `timed` are the columns that give times or values."""

    points: list[Point]
    total: Spot | None
    timed: set[int]
    time_header: str
    value_header: str
    how: dict[str, str] = field(default_factory=dict)
    summed_over: list[str] = field(default_factory=list)  # the names of the columns, once the points are added up
    row_totals: int | None = None  # where times run across, the column that holds each row's sum


def names_a_count(name: str) -> bool:
    return bool(_COUNT_NAMES.fullmatch(loose(name)))


def names_a_code(name: str) -> bool:
    """Whether a column's name says that its numbers only identify something."""
    return bool(_CODE_NAMES.search(name))


def names_a_rate(name: str) -> bool:
    return bool(_RATE_NAMES.search(name.replace("_", " ")))
