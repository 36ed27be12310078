"""Which years a set of record files covers in full, and whether two of them cover the same ground."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np
import pandas as pd

from syphsim.errors import listing

STRAY = 0.1  # a year with less than this share of a neighbour's records is only its overflow
_SPILL = 0.02  # a year that lacks this share of its cases is incomplete
_BUSY_MONTH, _THIN = 30, 0.2  # where a usual month has this many records, one with this share of them is cut short
_LONGEST_PAUSE = 10  # days at either end of a year, in files that have records on most days


def covered_years(cases: pd.DataFrame) -> set[int]:
    """Those whose notifications the files are of."""
    sizes = cases["notified"].fillna(cases["year"]).astype(int).value_counts()
    return {
        year
        for year, size in sizes.items()
        if size >= STRAY * max(sizes.get(year + step, 0) for step in (-1, 0, 1)) and size >= 0.01 * sizes.max()
    }


def whole_years(cases: pd.DataFrame) -> set[int]:
    """By birth, a year also needs the notifications of the year after (babies) or before (mothers), if many are."""
    covered = covered_years(cases)
    notified = {year for year in covered if _is_whole(cases.loc[cases["date"].dt.year == year, "date"], year, covered)}
    shifts = cases["notified"] - cases["year"]
    needed = [step for step in (-1, 1) if (shifts == step).mean() >= _SPILL]
    return {year for year in notified if all(year + step in covered for step in needed)}


def _is_whole(dates: pd.Series, year: int, covered: set[int]) -> bool:
    if dates.empty:  # the records give only their year
        return True
    months = np.bincount(dates.dt.month, minlength=13)[1:]
    usual = np.median(months[months > 0])
    if usual >= _BUSY_MONTH and months.min() < _THIN * usual:
        return False
    pauses = {-1: dates.dt.day_of_year.min() - 1, 1: 365 - dates.dt.day_of_year.max()}
    # Among few records, a quiet January is chance. Among many, or with none for three months, it is not.
    longest = _LONGEST_PAUSE if dates.nunique() > 180 else float(np.clip(3 * 365 / len(dates), 30, 60))
    return all(pause <= longest for step, pause in pauses.items() if year + step not in covered or len(dates) >= 100)


def overlaps(files: Mapping[str, pd.DataFrame]) -> list[str]:
    """Warnings for files with records of the same days and places. Those of different states or years have few."""
    cells = {
        name: cases.groupby([cases["date"].astype("int64"), cases["notified"].fillna(0), "place"]).size()
        for name, cases in files.items()
    }
    found = []
    for (first, a), (second, b) in itertools.combinations(cells.items(), 2):
        both = pd.concat([a, b], axis=1, join="inner")
        shared = both.min(axis=1)
        if (
            len(both)
            and shared.sum() >= max(0.02 * min(a.sum(), b.sum()), 1)
            and shared.sum() >= 0.3 * both.max(axis=1).sum()
        ):
            years = listing(sorted({int(year) for _, year, _ in shared.index if year}))
            found.append(
                f"{first} and {second} overlap: both have records of the same days and places in {years}, so up to "
                f"{shared.sum():,} may be counted twice. If one is a copy or a later version, leave the other out."
            )
    return found
