"""One time series from a table, in time order, with its gaps found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import counted, listing
from syphsim.io.tables.entries import Entries
from syphsim.io.tables.periods import Period
from syphsim.io.tables.timeline import finest, regular

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Series:
    """Known values in time order. Calendar times are decimal years, and `unit` is None for plain numbers.

    `lengths` is the time from each row to where the next would be, or NaN where the spacing does not tell.
    """

    times: Array
    values: Array
    lengths: Array
    labels: list[str]
    lines: list[int]
    unit: str | None
    missing: list[str]
    description: dict[str, str]
    warnings: tuple[str, ...]

    @property
    def table(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({"time": self.times, "value": self.values, "label": self.labels})


def as_series(entries: Entries) -> Series:
    table, periods = entries.table, regular([stamp for stamp in entries.stamps if isinstance(stamp, Period)])
    times = np.array([period.start for period in periods] if periods else entries.stamps, float)
    order = np.argsort(times, kind="stable")
    times, values, labels = times[order], entries.values[order], [entries.labels[index] for index in order]
    lengths, after_gaps = _spacing(times, [periods[index] for index in order] if periods else [])
    if gaps := [f"between {labels[index]} and {labels[index + 1]}" for index in after_gaps]:
        table.notes.append(f"There is a gap, with no row, {listing(gaps, 5)}. It is treated as missing, not as zero.")
    known = np.isfinite(values)
    apart = ((len(table.titles), "title row"), (len(table.totals), "total row"), (len(table.footnotes), "footnote"))
    description = {"file": table.grid.form, "header": f"line {table.header_line}", **entries.layout.how}
    return Series(
        times=times[known],
        values=values[known],
        lengths=lengths[known],
        labels=[label for label, present in zip(labels, known, strict=True) if present],
        lines=[entries.rows[index][0] for index in order[known]],
        unit=finest(periods) if periods else None,
        missing=[label for label, present in zip(labels, known, strict=True) if not present],
        description=description | {"set apart": ", ".join(counted(*part) for part in apart)},
        warnings=tuple(table.warnings),
    )


def _spacing(times: Array, periods: list[Period]) -> tuple[Array, Array]:
    """Each row's length of time, and the positions of the rows that a gap follows."""
    sizes = np.array([period.length for period in periods]) if periods else np.ones(len(times))
    steps = np.diff(times) / sizes[:-1]
    if periods and periods[0].unit == "day":
        steps = np.diff([period.date.toordinal() for period in periods]).astype(float)
    elif periods:
        steps = np.maximum(steps.round(), 1)  # a year is no whole number of weeks
    alone = 1.0 if periods else np.nan
    usual = steps.min() if len(steps) else alone
    if not np.abs(steps / usual - (steps / usual).round()).max(initial=0) < 0.02:
        return sizes * np.nan, np.empty(0, int)
    return sizes * usual, np.flatnonzero(steps > 1.5 * usual)
