"""Tables of maternal and congenital counts, by region and year."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError, Place, listing, shorten
from syphsim.io.tables.grid import Grid, Row
from syphsim.io.tables.header import time_columns
from syphsim.io.tables.periods import Period, is_total
from syphsim.io.tables.reading import Reading
from syphsim.io.tables.selection import select_rows
from syphsim.io.tables.summing import add_up, note_several_columns
from syphsim.io.tables.table import Table, find_table, read_table
from syphsim.io.tables.timeline import read_timeline, regular
from syphsim.io.tables.values import read_numbers
from syphsim.io.text import loose, spelling

DATA = Path(__file__).parent / "data"
PAPER_TABLE, FINAL_RECORDS = DATA / "brazil-valentim-2010-2020.csv", DATA / "brazil-sinan-2007-2023.csv"
KINDS = ("congenital_treated", "congenital_untreated", "congenital_undiagnosed")
_OTHER_NAMES = {
    "region": ("regiao", "municipality", "municipio", "state", "uf"),
    "live_births": ("nascidos vivos", "births"),
    "incomplete": ("incompleto", "partial"),
}
_YES, _NO = (
    ("true", "yes", "y", "1", "x", "sim", "verdadeiro", "incomplete"),
    ("", "false", "no", "n", "0", "nao", "falso"),
)
_PARTS = {"maternal": [0], "congenital": [1, 2, 3], "both": [0, 1, 2, 3]}  # rows of the numbers that a mark covers


@dataclass(frozen=True)
class Counts:
    """Arrays by region and year, NaN where the table has no value. `kinds` has the three of KINDS first.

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
        return self.kinds.sum(axis=0)

    def label(self, region: int, column: int) -> str:
        return f"{self.years[column]}" if self.regions is None else f"{self.regions[region]} {self.years[column]}"

    def until(self, year: int) -> Counts:
        """With empty years added up to this one."""
        extra = max(0, year - int(self.years[-1]))

        def padded(part: Array, value: float | bool = np.nan) -> Array:
            return np.concatenate([part, np.full((*part.shape[:-1], extra), value)], axis=-1)

        years, marked = self.years[0] + np.arange(len(self.years) + extra), padded(self.marked, False)
        return replace(
            self,
            years=years,
            maternal=padded(self.maternal),
            kinds=padded(self.kinds),
            births=padded(self.births),
            marked=marked,
        )


def load_counts(path: Path, reading: Reading, where: Mapping[str, str] | None = None) -> Counts:
    if reading.count:
        remedy = "Count records with `syphsim congenital import`, and give this command its counts.csv."
        raise InputError("--count gives one series, and this table needs four.", remedy, Place(str(path)))
    table = _years_down(select_rows(read_table(path, reading), where or {}))
    births, region = _optional(table, "live_births"), _optional(table, "region")
    columns = [table.find(name) for name in ("maternal", *KINDS)] + ([] if births is None else [births])
    rows, years, timed = _dated_rows(table, columns, region)
    numbers = _numbers(table, rows, columns)
    marked = _without_incomplete(table, rows, years, numbers)
    if reading.sum:
        rows, years, numbers, marked = _added_up(table, rows, years, numbers, marked, {*columns, *timed})
        region = None
    _note_partial(table, rows, numbers)
    return _on_a_grid(table, path, rows, years, numbers, marked, region)


def _optional(table: Table, name: str) -> int | None:
    return next((found[0] for known in (name, *_OTHER_NAMES.get(name, ())) if (found := table.matching(known))), None)


def _years_down(table: Table) -> Table:
    """A table with a row for each kind of count and the years across, turned on its side."""
    across = time_columns(table.names)
    if not across or 0 in across:
        return table
    rows = [(table.header_line, [table.columns[index], *table.column(index)]) for index in across]
    header, grid = (table.header_line, ["year", *table.column(0)]), table.grid
    turned = find_table(Grid(grid.file, [header, *rows], grid.form, grid.delimiter, notes=grid.notes), table.reading)
    return replace(turned, notes=table.notes)


def _dated_rows(table: Table, columns: list[int], region: int | None) -> tuple[list[Row], Array, list[int]]:
    """The rows that have a year, their years, and the columns that give them."""
    skip = {*columns, *([] if region is None else [region])}
    timeline = read_timeline(table, "year" if table.matching("year") else None, skip)
    totals = [region is not None and is_total(content[region]) and not table.reading.sum for _, content in table.rows]
    kept = [index for index, time in enumerate(timeline.times) if time is not None and not totals[index]]
    if len(kept) < len(table.rows):
        lines = sorted({row[0] for row in table.rows} - {table.rows[index][0] for index in kept})
        table.notes.append(f"Left out as totals, or as having no year: lines {listing(lines)}.")
    periods = regular([time for index in kept if isinstance(time := timeline.times[index], Period)])
    if not kept or len(periods) < len(kept) or any(period.unit != "year" for period in periods):
        raise table.fault("the table must have a row for each year.", "Add the counts up by year, written as 2019.")
    if periods[0].first_month > 1:
        table.notes.append("Each financial year goes by the year in which it starts.")
    return [table.rows[index] for index in kept], np.array([period.year for period in periods]), timeline.columns


def _numbers(table: Table, rows: list[Row], columns: list[int]) -> Array:
    """A row for each of the four counts, and one for the births."""
    numbers = np.full((5, len(rows)), np.nan)
    for position, column in enumerate(columns):
        total = (table.totals[0], column) if len(table.totals) == 1 and not table.reading.sum else None
        numbers[position] = read_numbers(table, [(row, column) for row in rows], counts=True, total=total)
    for position, index in np.argwhere((numbers < 0) | (numbers > 1e12) | (np.abs(numbers - numbers.round()) > 0))[:1]:
        cause = f"{table.columns[columns[position]]} is {numbers[position, index]:g}, which is not a count."
        raise table.fault(cause, "Give a whole number of 0 or more, or leave the cell empty.", rows[index])
    return numbers


def _without_incomplete(table: Table, rows: list[Row], years: Array, numbers: Array) -> Array:
    """Empties the counts that are marked incomplete, and gives the rows whose congenital ones were."""
    flag, which = _optional(table, "incomplete"), _optional(table, "incomplete_counts")
    marks = np.zeros((5, len(rows)), bool)
    for position, row in enumerate(rows if flag is not None else ()):
        said, detail = (loose("" if index is None else row[1][index]) for index in (flag, which))
        if said not in (*_YES, *_NO, *_PARTS):
            raise table.fault(f"`incomplete` is '{shorten(row[1][flag or 0])}'.", "Write true or false.", row)
        if said not in _NO:
            marks[_PARTS.get(said) or _PARTS.get(detail) or _PARTS["both"], position] = True
    for name, part in (("maternal", marks[0]), ("congenital", marks[1])):
        if (lost := part & np.isfinite(numbers[_PARTS[name]]).any(axis=0)).any():
            table.notes.append(f"The {name} counts of {runs_of(years[lost])} are marked incomplete, and are not used.")
    numbers[marks] = np.nan
    return marks[1]


def runs_of(years: Iterable[int]) -> str:
    """Such as: 1990 to 1994, 2020."""
    ordered = np.unique(list(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return listing(f"{run[0]} to {run[-1]}" if len(run) > 2 else listing(run) for run in runs)


def _added_up(
    table: Table, rows: list[Row], years: Array, numbers: Array, marked: Array, skip: set[int]
) -> tuple[list[Row], Array, Array, Array]:
    skip |= {index for name in ("incomplete", "incomplete_counts") for index in table.matching(name)}
    firsts, sums, over = add_up(table, years.tolist(), rows, numbers.T, skip)
    note_several_columns(table, over)
    return [rows[index] for index in firsts], years[firsts], sums.T, np.isin(years[firsts], years[marked])


def _note_partial(table: Table, rows: list[Row], numbers: Array) -> None:
    gaps = np.isnan(numbers[1:4])
    some_only = np.asarray(gaps.any(axis=0) & ~gaps.all(axis=0))
    if partial := [row[0] for row, some in zip(rows, some_only, strict=True) if some]:
        table.notes.append(f"Some counts are missing on line {listing(partial)}, so those years are not learnt from.")


def _regions(table: Table, labels: list[str], years: Array) -> list[str]:
    """Each row's region. Spellings of one name are one region, unless they stand in the same year."""
    spellings: dict[str, dict[str, set[int]]] = {}
    for label, year in zip(labels, years.tolist(), strict=True):
        spellings.setdefault(spelling(label), {}).setdefault(label, set()).add(year)
    usual: dict[str, str] = {}
    merged = []
    for forms in (forms for forms in spellings.values() if len(forms) > 1):
        only_accents = len({" ".join(label.casefold().split()) for label in forms}) == len(forms)
        if not only_accents or sum(map(len, forms.values())) == len(set().union(*forms.values())):
            usual |= dict.fromkeys(forms, next(iter(forms)))
            merged.append(" and ".join(forms))
    if merged:
        table.notes.append(f"These are each taken to be one region: {listing(merged, 6)}.")
    return [usual.get(label, label) for label in labels]


def _on_a_grid(
    table: Table, path: Path, rows: list[Row], years: Array, numbers: Array, marked: Array, region: int | None
) -> Counts:
    labels = _regions(table, ["" if region is None else content[region] for _, content in rows], years)
    regions = {name: position for position, name in enumerate(dict.fromkeys(labels))}
    filled = np.isfinite(numbers[:4]).any(axis=0)
    span = np.arange(years[filled].min() if filled.any() else years.min(), years.max() + 1)
    if len(regions) * len(span) > limits.TABLE_CELLS // 5:
        raise table.fault("the table has too many regions and years.", "Check the years, or split the table.")
    first: dict[tuple[str, int], int] = {}
    for spot, row in zip(zip(labels, years.tolist(), strict=True), rows, strict=True):
        if first.setdefault(spot, row[0]) != row[0]:
            remedy = (
                "For several places, add a `region` column. To add the rows up, use --sum, or pick some with --where."
            )
            raise table.fault(f"this year comes twice, on line {first[spot]} and on line {row[0]}.", remedy, row)
    grid, inside = np.full((6, len(regions), len(span)), np.nan), years >= span[0]
    places = np.array([regions[label] for label in labels])
    grid[:, places[inside], years[inside] - span[0]] = np.vstack([numbers, marked])[:, inside]
    named = None if region is None else _optional(table, "region_name")
    names = (
        {}
        if named is None
        else {label: row[1][named] for label, row in zip(labels, rows, strict=True) if row[1][named]}
    )
    listed = None if region is None else list(regions)
    return Counts(path, listed, span, grid[0], grid[1:4], grid[4], grid[5] == 1, tuple(table.warnings), names)
