"""Reading a table of maternal and congenital counts, by region and year."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError, Place, collect_warnings, listing, shorten, warn
from syphsim.io.tables.cells import is_total
from syphsim.io.tables.grid import Grid, Row
from syphsim.io.tables.groups import factorize
from syphsim.io.tables.header import time_columns
from syphsim.io.tables.periods import Period, dates_as_periods
from syphsim.io.tables.reading import Reading
from syphsim.io.tables.selection import select_rows
from syphsim.io.tables.summing import add_up, warn_of_several_columns
from syphsim.io.tables.table import DataTable, find_table, read_table
from syphsim.io.tables.timeline import read_timeline
from syphsim.io.tables.values import read_numbers
from syphsim.io.text import match_key, normalize_label

DATA = Path(__file__).parent / "data"
PAPER_TABLE, FINAL_RECORDS = DATA / "brazil-valentim-2010-2020.csv", DATA / "brazil-sinan-2007-2023.csv"
KINDS = ("congenital_treated", "congenital_untreated", "congenital_undiagnosed")
_OTHER_NAMES = {
    "region": ("regiao", "municipality", "municipio", "state", "uf"),
    "live_births": ("nascidos vivos", "births"),
    "incomplete": ("incompleto", "partial"),
}
_YES = ("true", "yes", "y", "1", "x", "sim", "verdadeiro", "incomplete")
_NO = ("", "false", "no", "n", "0", "nao", "falso")
_MARKED_COUNTS = {"maternal": [0], "congenital": [1, 2, 3], "both": [0, 1, 2, 3]}  # rows of `_YearRows.numbers`


@dataclass(frozen=True)
class Counts:
    """Arrays by region and year, with NaN where the table has no value. `kinds` has a first axis for the KINDS.

    `marked` is where the table calls the congenital counts incomplete, and `names` holds the names of coded regions.
    """

    file: Path
    regions: list[str] | None
    years: Array
    maternal: Array
    kinds: Array
    births: Array
    marked: Array
    warnings: tuple[str, ...] = ()
    names: dict[str, str] = field(default_factory=dict)

    @property
    def congenital(self) -> Array:
        """The congenital cases of all kinds, by region and year."""
        return self.kinds.sum(axis=0)

    def label(self, region: int, column: int) -> str:
        """Name a region and year for a message, given their positions."""
        return f"{self.years[column]}" if self.regions is None else f"{self.regions[region]} {self.years[column]}"

    def until(self, year: int) -> Counts:
        """Return the counts with empty years added up to this one."""
        extra = max(0, year - int(self.years[-1]))

        def extended(array: Array, fill: float | bool = np.nan) -> Array:
            return np.concatenate([array, np.full((*array.shape[:-1], extra), fill)], axis=-1)

        return replace(
            self,
            years=self.years[0] + np.arange(len(self.years) + extra),
            maternal=extended(self.maternal),
            kinds=extended(self.kinds),
            births=extended(self.births),
            marked=extended(self.marked, False),
        )


class _YearRows(NamedTuple):
    """The table's rows that have a year. `numbers` has a column for each: maternal cases, the KINDS, then births."""

    rows: list[Row]
    years: Array
    numbers: Array
    marked: Array


def load_counts(path: Path, reading: Reading, where: Mapping[str, str] | None = None) -> Counts:
    """Read a congenital table, whose columns are described in docs/congenital.md."""
    if reading.count:
        remedy = "Count records with `syphsim congenital import`, and give this command its counts.csv."
        raise InputError("--count gives one series, and this table needs four.", remedy, Place(str(path)))
    with collect_warnings() as warnings:
        table = _transpose_if_wide(select_rows(read_table(path, reading), where or {}))
        region = _optional_column(table, "region")
        columns = [table.find(name) for name in ("maternal", *KINDS)]
        if (births := _optional_column(table, "live_births")) is not None:
            columns.append(births)
        rows, years, time_columns = _dated_rows(table, columns, region)
        numbers = _read_counts(table, rows, columns)
        marked = _blank_incomplete(table, rows, years, numbers)
        data = _YearRows(rows, years, numbers, marked)
        if reading.sum:
            data = _sum_by_year(table, data, {*columns, *time_columns})
            region = None
        _warn_of_partial_rows(data)
        counts = _by_region_and_year(table, path, data, region)
        table.warn_of_unused_options()
    return replace(counts, warnings=tuple(warnings))


def years_with_data(values: Array) -> Array:
    """Return the positions of the years in which some region has a value."""
    return np.flatnonzero(np.isfinite(values).any(axis=0))


def is_sudden_fall(before: float, last: float) -> bool:
    """Return whether a count is so far below the year before, beyond chance, that it may be only part of a year."""
    return bool(last < 0.6 * before and before - last > 4 * np.sqrt(before + last))


def year_ranges(years: Iterable[int]) -> str:
    """List years for a message, as in "1990 to 1994, 2020"."""
    ordered = np.unique(list(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return listing(f"{run[0]} to {run[-1]}" if len(run) > 2 else listing(run) for run in runs)


def _optional_column(table: DataTable, name: str) -> int | None:
    for alias in (name, *_OTHER_NAMES.get(name, ())):
        if found := table.matching(alias):
            return found[0]
    return None


def _transpose_if_wide(table: DataTable) -> DataTable:
    """Transpose a table that has a row for each kind of count and a column for each year."""
    year_columns = time_columns(table.names)
    if not year_columns or 0 in year_columns:
        return table
    rows = [(table.header_line, ["year", *table.column(0)])]
    rows += [(table.header_line, [table.columns[index], *table.column(index)]) for index in year_columns]
    with collect_warnings():  # dropped, since they would describe a table that the user did not write
        return find_table(Grid(table.grid.file, rows, table.grid.form, table.grid.delimiter), table.reading)


def _dated_rows(table: DataTable, columns: list[int], region: int | None) -> tuple[list[Row], Array, list[int]]:
    """Return the rows that have a year, their years, and the columns that give them."""
    skip = set(columns) if region is None else {*columns, region}
    timeline = read_timeline(table, "year" if table.matching("year") else None, skip)
    rows, times = [], []
    for row, time in zip(table.rows, timeline.times, strict=True):
        is_total_row = region is not None and is_total(row[1][region]) and not table.reading.sum
        if time is not None and not is_total_row:
            rows.append(row)
            times.append(time)
    if len(rows) < len(table.rows):
        lines = sorted({line for line, _ in table.rows} - {line for line, _ in rows})
        warn(f"These lines are left out, because they are totals or have no year: {listing(lines)}.")
    periods = dates_as_periods([time for time in times if isinstance(time, Period)])
    if not rows or len(periods) < len(rows) or any(period.unit != "year" for period in periods):
        raise table.fault("the table must have a row for each year.", "Add the counts up by year, written as 2019.")
    if periods[0].first_month > 1:
        warn("Each financial year is labelled by the year in which it starts.")
    return rows, np.array([period.year for period in periods]), timeline.columns


def _read_counts(table: DataTable, rows: list[Row], columns: list[int]) -> Array:
    numbers = np.full((5, len(rows)), np.nan)
    for position, column in enumerate(columns):
        total = (table.totals[0], column) if len(table.totals) == 1 and not table.reading.sum else None
        numbers[position] = read_numbers(table, [(row, column) for row in rows], counts=True, total=total)
    invalid = (numbers < 0) | (numbers > 1e12) | (np.abs(numbers - numbers.round()) > 0)
    if invalid.any():
        position, index = np.argwhere(invalid)[0]
        cause = f"{table.columns[columns[position]]} is {numbers[position, index]:g}, which is not a count."
        raise table.fault(cause, "Give a whole number of 0 or more, or leave the cell empty.", rows[index])
    return numbers


def _blank_incomplete(table: DataTable, rows: list[Row], years: Array, numbers: Array) -> Array:
    """Set the `numbers` that are marked incomplete to NaN, and return which rows' congenital counts were."""
    flag_column = _optional_column(table, "incomplete")
    scope_column = _optional_column(table, "incomplete_counts")
    if flag_column is None:
        return np.zeros(len(rows), bool)
    marks = np.zeros(numbers.shape, bool)
    for position, row in enumerate(rows):
        _, content = row
        flag = match_key(content[flag_column])
        scope = "" if scope_column is None else match_key(content[scope_column])
        if flag not in (*_YES, *_NO, *_MARKED_COUNTS):
            raise table.fault(f"`incomplete` is '{shorten(content[flag_column])}'.", "Write true or false.", row)
        if flag not in _NO:
            marks[_MARKED_COUNTS.get(flag) or _MARKED_COUNTS.get(scope) or _MARKED_COUNTS["both"], position] = True
    for name, is_marked in (("maternal", marks[0]), ("congenital", marks[1])):
        lost = is_marked & np.isfinite(numbers[_MARKED_COUNTS[name]]).any(axis=0)
        if lost.any():
            warn(f"The {name} counts of {year_ranges(years[lost])} are marked incomplete, and are not used.")
    numbers[marks] = np.nan
    return marks[1]


def _sum_by_year(table: DataTable, data: _YearRows, skip: set[int]) -> _YearRows:
    marks = {*table.matching("incomplete"), *table.matching("incomplete_counts")}
    added = add_up(table, data.years.tolist(), data.rows, data.numbers.T, skip | marks)
    warn_of_several_columns(table, added.columns)
    rows = [data.rows[index] for index in added.first_rows]
    years = data.years[added.first_rows]
    return _YearRows(rows, years, added.sums.T, np.isin(years, data.years[data.marked]))


def _warn_of_partial_rows(data: _YearRows) -> None:
    gaps = np.isnan(data.numbers[_MARKED_COUNTS["congenital"]])
    is_partial = np.asarray(gaps.any(axis=0) & ~gaps.all(axis=0))
    if lines := [line for line, _ in itertools.compress(data.rows, is_partial)]:
        warn(f"Some counts are missing on line {listing(lines)}, so those years are not used for training.")


def _by_region_and_year(table: DataTable, path: Path, data: _YearRows, region: int | None) -> Counts:
    """Lay the rows out with a row for each region, and a column for each year from the first that has a count."""
    rows, years, numbers, marked = data
    labels = _merge_spellings(["" if region is None else content[region] for _, content in rows], years)
    regions = list(dict.fromkeys(labels))
    has_counts = np.isfinite(numbers[:4]).any(axis=0)
    first_year = years[has_counts].min() if has_counts.any() else years.min()
    span = np.arange(first_year, years.max() + 1)
    if len(regions) * len(span) > limits.TABLE_CELLS // 5:
        raise table.fault("the table has too many regions and years.", "Check the years, or split the table.")
    _refuse_repeated_years(table, data, labels)
    grid = np.full((6, len(regions), len(span)), np.nan)
    inside = years >= first_year
    grid[:, factorize(labels)[inside], years[inside] - first_year] = np.vstack([numbers, marked])[:, inside]
    return Counts(
        path,
        regions=None if region is None else regions,
        years=span,
        maternal=grid[0],
        kinds=grid[1:4],
        births=grid[4],
        marked=grid[5] == 1,
        names={} if region is None else _region_names(table, rows, labels),
    )


def _merge_spellings(labels: list[str], years: Array) -> list[str]:
    """Give each region one spelling. Names that differ only in accents are two regions if they share a year."""
    spellings: dict[str, dict[str, set[int]]] = {}
    for label, year in zip(labels, years.tolist(), strict=True):
        spellings.setdefault(normalize_label(label), {}).setdefault(label, set()).add(year)
    canonical: dict[str, str] = {}
    merged = []
    for forms in spellings.values():
        differ_in_accents = len({" ".join(label.casefold().split()) for label in forms}) == len(forms)
        share_a_year = sum(map(len, forms.values())) > len(set().union(*forms.values()))
        if len(forms) > 1 and not (differ_in_accents and share_a_year):
            canonical |= dict.fromkeys(forms, next(iter(forms)))
            merged.append(" and ".join(forms))
    if merged:
        warn(f"These spellings are taken to be the same region: {listing(merged, 6)}.")
    return [canonical.get(label, label) for label in labels]


def _refuse_repeated_years(table: DataTable, data: _YearRows, regions: list[str]) -> None:
    first_lines: dict[tuple[str, int], int] = {}
    for region, year, row in zip(regions, data.years.tolist(), data.rows, strict=True):
        line = row[0]
        first_line = first_lines.setdefault((region, year), line)
        if first_line != line:
            remedy = (
                "For several places, add a `region` column. To add the rows up, use --sum, or pick some with --where."
            )
            raise table.fault(f"this year appears twice, on line {first_line} and on line {line}.", remedy, row)


def _region_names(table: DataTable, rows: list[Row], regions: list[str]) -> dict[str, str]:
    column = _optional_column(table, "region_name")
    if column is None:
        return {}
    return {region: content[column] for region, (_, content) in zip(regions, rows, strict=True) if content[column]}
