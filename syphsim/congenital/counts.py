"""Tables of maternal and congenital counts, by region and year."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.inputs.tables.grid import Grid, Reading, read_grid
from syphsim.inputs.tables.periods import Period, is_total
from syphsim.inputs.tables.table import Table, find_table, time_columns
from syphsim.inputs.tables.timeline import read_timeline, regular

DATA = Path(__file__).parent / "data"
PAPER_TABLE, FINAL_RECORDS = DATA / "brazil-valentim-2010-2020.csv", DATA / "brazil-sinan-2007-2020.csv"
KINDS = ("congenital_treated", "congenital_untreated", "congenital_undiagnosed")
_OTHER_NAMES = {"region": ("regiao", "municipality", "municipio", "state", "uf"), "live_births": ("nascidos vivos",)}


@dataclass(frozen=True)
class Counts:
    """Arrays by region and year, NaN where the table has no value. `kinds` has the three of KINDS first."""

    file: Path
    regions: list[str] | None
    years: Array
    maternal: Array
    kinds: Array
    births: Array
    warnings: tuple[str, ...] = ()

    @property
    def congenital(self) -> Array:
        return self.kinds.sum(axis=0)

    def label(self, region: int, column: int) -> str:
        return f"{self.years[column]}" if self.regions is None else f"{self.regions[region]} {self.years[column]}"


def _optional(table: Table, name: str) -> int | None:
    return next((found[0] for known in (name, *_OTHER_NAMES[name]) if (found := table.matching(known))), None)


def _years_down(table: Table) -> Table:
    """A table with a row for each kind of count and the years across, turned on its side."""
    across = time_columns(table.columns)
    if not across or 0 in across:
        return table
    rows = [(table.header_line, [table.columns[index], *table.column(index)]) for index in across]
    header = (table.header_line, ["year", *table.column(0)])
    return find_table(Grid(table.grid.file, [header, *rows], table.grid.form, table.grid.delimiter), table.reading)


def load_counts(path: Path, reading: Reading) -> Counts:
    table = _years_down(find_table(read_grid(path, reading), reading))
    columns = [table.find(name) for name in ("maternal", *KINDS)]
    births, region = _optional(table, "live_births"), _optional(table, "region")
    columns += [] if births is None else [births]
    timeline = read_timeline(
        table, "year" if table.matching("year") else None, {*columns, *([] if region is None else [region])}
    )
    names = [""] * len(table.rows) if region is None else table.column(region)
    kept = [index for index, time in enumerate(timeline.times) if time is not None and not is_total(names[index])]
    if len(kept) < len(names):
        lines = sorted({row[0] for row in table.rows} - {table.rows[index][0] for index in kept})
        table.notes.append(f"Left out as totals, or as having no year: lines {listing(lines)}.")
    periods = regular([time for index in kept if isinstance(time := timeline.times[index], Period)])
    if not kept or len(periods) < len(kept) or any(period.unit != "year" for period in periods):
        raise table.fault(
            "the table must have a row for each calendar year.", "Add the counts up by year, written as 2019."
        )
    rows, years = [table.rows[index] for index in kept], np.array([period.year for period in periods])
    numbers = np.array([table.numbers([(row, column) for row in rows], counts=True) for column in columns])
    for position, index in np.argwhere((numbers < 0) | (numbers > 1e12) | (np.abs(numbers - numbers.round()) > 0))[:1]:
        cause = f"{table.columns[columns[position]]} is {numbers[position, index]:g}, which is not a count."
        raise table.fault(cause, "Give a whole number of 0 or more, or leave the cell empty.", rows[index])
    for total in table.totals[:1] if len(table.totals) == 1 else ():
        for column, parts in zip(columns, numbers, strict=True):
            table.check_total(parts, table.numbers([(total, column)], counts=True)[0], f"'{table.columns[column]}'")
    regions = {name: position for position, name in enumerate(dict.fromkeys(names[index] for index in kept))}
    span = np.arange(years.min(), years.max() + 1)
    if len(regions) * len(span) > limits.TABLE_CELLS // 5:
        raise table.fault("the table has too many regions and years.", "Check the years, or split the table.")
    where = np.array([regions[names[index]] for index in kept]) * len(span) + years - span[0]
    first: dict[int, int] = {}
    for spot, row in zip(where.tolist(), rows, strict=True):
        if first.setdefault(spot, row[0]) != row[0]:
            remedy = "Keep one row for each year. For several places, add a `region` column."
            raise table.fault(f"this year comes twice, on line {first[spot]} and on line {row[0]}.", remedy, row)
    grid = np.full((5, len(regions), len(span)), np.nan)
    grid.reshape(5, -1)[: len(columns), where] = numbers
    partial = [
        row[0] for row, gaps in zip(rows, np.isnan(numbers[:4]).T, strict=True) if gaps.any() and not (gaps[1:].all())
    ]
    if partial:
        table.notes.append(f"Some counts are missing on line {listing(partial)}, so those years are not learnt from.")
    return Counts(
        path, None if region is None else list(regions), span, grid[0], grid[1:4], grid[4], tuple(table.notes)
    )
