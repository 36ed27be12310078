"""Which cells of a table hold a series, and how they are found in a wide table.

In a wide table the times head the columns, perhaps with several measures under each, as in `2019 N` and `2019 %`.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from syphsim.errors import listing, warn
from syphsim.io.tables import time_column
from syphsim.io.tables.cells import is_total, is_unknown, means_all
from syphsim.io.tables.grid import Row
from syphsim.io.tables.header import names_a_code, names_a_count, names_a_rate
from syphsim.io.tables.periods import Period, named_unit, parse_period
from syphsim.io.tables.reading import option
from syphsim.io.tables.selection import select_rows, selectable_rows
from syphsim.io.tables.table import CellRef, DataTable
from syphsim.io.tables.timeline import (
    financial_years,
    in_financial_year,
    title_year,
    warn_of_flags,
    with_financial_parts,
)
from syphsim.io.text import match_key

_Headings = dict[int, str]
"""The label of the time that heads each column."""


class DataPoint(NamedTuple):
    """One cell of a series with its time, before it is read as a number."""

    label: str
    time: Period | float | None
    row: Row
    column: int

    @property
    def line(self) -> int:
        """The line of the file that the cell is on."""
        return self.row[0]

    @property
    def cell(self) -> str:
        """The text of the cell."""
        return self.row[1][self.column]

    @property
    def cell_ref(self) -> CellRef:
        """The row and column of the cell."""
        return self.row, self.column


@dataclass(frozen=True)
class SeriesLayout:
    """Where a series is in its table."""

    points: list[DataPoint]
    total: CellRef | None  # the cell that should hold the sum of the points
    series_columns: set[int]  # those that give times or values, as opposed to groups
    time_header: str
    value_header: str
    description: dict[str, str] = field(default_factory=dict)  # how it was read, for the user
    summed_over: list[str] = field(default_factory=list)  # the names of the columns, once the points are added up
    row_totals: int | None = None  # in a wide table, the column that holds each row's sum


def is_wide(table: DataTable, time: str | None, value: str | None, filters: set[int]) -> bool:
    """Return whether the times run across the columns. `filters` are the columns that `where` names."""
    measures = _measures(table)
    if not measures:
        return False
    has_plain_times = "" in measures
    named_time = table.matching(time) if time else []
    if named_time and table.is_numeric(named_time[0]) and not has_plain_times:
        return False
    if value and any(table.is_numeric(index) for index in table.matching(value)):
        return False  # it names a column, so the times are elsewhere. T1 and T2 may be compartments
    if has_plain_times:
        return True
    headed = {index for headings in measures.values() for index in headings}
    return all(item.kind == time_column.PART_OF_YEAR for item in time_column.likely_times(table, headed | filters))


def wide_layout(table: DataTable, time: str | None, value: str | None) -> tuple[DataTable, SeriesLayout]:
    """Find the series in a wide table. Also return the table, cut down to the row that `value` names if it does."""
    names = table.names
    measures = _measures(table)
    measure, value_is_measure = _choose_measure(table, measures, value)
    headings = measures[measure]
    if len(set(headings.values())) < len(headings):
        cause = "the same times head several columns, with nothing to tell them apart."
        raise table.fault(cause, "Add what each holds to its name, as in `2019 cases`, or delete some.")
    headed = {index for columns in measures.values() for index in columns}
    unknown = [index for index, name in enumerate(names) if is_unknown(name) and index > 0]
    totals = _total_columns(table, measure, headed)
    others = [index for index in range(len(names)) if index not in (*headed, *unknown, *totals)]
    if time and table.find(time) not in others[:1]:
        cause = f"the times run across the columns, so '{time}' cannot hold them."
        raise table.fault(cause, f"Leave out {option('time')}.")
    if value and not value_is_measure:
        table = _select_named_row(table, value, others)
    points = _wide_points(table, headings, unknown, others[0] if others else None)
    numeric = [index for index in others[1:] if table.is_numeric(index) and not names_a_code(names[index])]
    if not totals and numeric and not names[numeric[-1]] and numeric[-1] > max(headings):
        totals = [numeric.pop()]  # an unnamed last column, which the check of the total will confirm or question
    stray = [table.columns[index] for index in numeric if not _is_total_of_a_measure(names[index], measures)]
    if stray:
        warn(
            f"These columns are left out, because their names are not times: {listing(stray)}. "
            f"{option('value')} chooses one."
        )
    label_columns = [index for index in others if index not in (*numeric, *totals)]
    row_totals = totals[0] if len(totals) == 1 else None
    layout = SeriesLayout(
        points,
        total=(table.rows[0], row_totals) if len(table.rows) == 1 and row_totals is not None else None,
        series_columns={*headed, *unknown, *totals, *numeric},
        time_header="",
        value_header=measure or " ".join(table.titles[:1]),
        description={"times": "across the columns", "values": _describe_rows(table, label_columns, measure)},
        row_totals=row_totals,
    )
    return table, layout


def _measures(table: DataTable) -> dict[str, _Headings]:
    """Group the columns that a time heads by the rest of their names. Each measure has two times or more."""
    plain = {index: name for index, name in enumerate(table.names) if parse_period(name) and not names_a_rate(name)}
    if len(set(map(parse_period, plain.values()))) < len(plain):
        plain = {}
    found: dict[str, _Headings] = defaultdict(dict, {"": dict(plain)})
    for index, name in enumerate(table.names):
        if index not in plain and (parts := _split_heading(name)):
            label, measure = parts
            found[measure][index] = label
    return {measure: headings for measure, headings in found.items() if len(set(headings.values())) > 1}


def _split_heading(name: str) -> tuple[str, str] | None:
    """Split `2019 N` or `cases_2019` into its time and its measure."""
    words = re.sub(r"(?<=[^\W\d_]{3})(?=\d{4}$)|_", " ", name).split()[:12]
    for length in range(len(words), 0, -1):
        for time, rest in ((words[:length], words[length:]), (words[-length:], words[:-length])):
            label = " ".join(time)
            if not re.search(r"[%(\[]", label) and parse_period(label):
                return label, " ".join(rest).strip("()[] -:")
    return None


def _choose_measure(table: DataTable, measures: dict[str, _Headings], value: str | None) -> tuple[str, bool]:
    """Return the measure to read, and whether `value` named it."""
    for measure in measures:
        if value and measure and (measure == value or match_key(measure) == match_key(value) != ""):
            return measure, True
    if len(measures) == 1:
        return next(iter(measures)), False
    likely = [measure for measure in measures if not measure or names_a_count(measure)]
    likely = likely or [measure for measure in measures if not names_a_rate(measure)]
    if len(likely) != 1:
        remedy = f"Name one with {option('value', 'NAME')}."
        if value:
            remedy += f" Pick the row with {option('where')}."
        raise table.fault(f"each time has several columns: {listing(measures)}.", remedy)
    others = listing(measure for measure in measures if measure != likely[0])
    rows = f", and {option('where')} then picks the row" if value else ""
    warn(f"Each time has several columns, and those for {others} are left out. {option('value')} chooses them{rows}.")
    return likely[0], False


def _total_columns(table: DataTable, measure: str, headed: set[int]) -> list[int]:
    """Return the columns that hold each row's sum: those named `Total`, or else those named like `All years`."""
    names = list(enumerate(table.names))
    totals = [index for index, name in names if is_total(name) or is_total(name.removesuffix(measure or " "))]
    return totals or [i for i, name in names if means_all(name) and i not in headed and table.is_numeric(i)]


def _is_total_of_a_measure(name: str, measures: Iterable[str]) -> bool:
    return any(is_total(match_key(name).removesuffix(match_key(measure))) for measure in measures)


def _select_named_row(table: DataTable, value: str, label_columns: list[int]) -> DataTable:
    """Select by the first column that has this label, or else by the first that has it as part of a label."""
    if not label_columns:
        remedy = f"Leave out {option('value')}: the table has one series."
        raise table.fault(f"no row or column is named '{value}'.", remedy)
    wanted = match_key(value)
    rows = selectable_rows(table)
    labels = {index: {match_key(content[index]) for _, content in rows} for index in label_columns}
    exact = [index for index in label_columns if wanted in labels[index]]
    partial = [index for index in label_columns if any(wanted in label for label in labels[index])]
    column = (exact or partial or label_columns)[0]
    return select_rows(table, {table.columns[column]: value})


def _wide_points(table: DataTable, headings: _Headings, unknown: list[int], corner: int | None) -> list[DataPoint]:
    """List the cells. The `corner` column may hold the other half of the time, as when months stand against years."""
    labels = list(headings.values())
    warn_of_flags(labels)
    parsed = financial_years(table, labels) or with_financial_parts(table, labels) or map(parse_period, labels)
    column_periods: dict[int, Period | None] = dict(zip(headings, parsed, strict=True))
    row_periods: list[Period | None] = [None] * len(table.rows)
    if corner is not None:
        row_labels = table.column(corner)
        unit = named_unit(table.names[corner])
        row_periods = financial_years(table, row_labels) or [parse_period(label, unit) for label in row_labels]
    points = []
    for row, row_period in zip(table.rows, row_periods, strict=True):
        for index in sorted([*headings, *unknown]):
            period = column_periods.get(index)
            label = headings.get(index, table.names[index])
            if period and row_period and (period.year is None) != (row_period.year is None):
                part, year = (period, row_period) if row_period.year else (row_period, period)
                label = f"{row[1][corner or 0]} {label}"
                period = in_financial_year(table, part, year, label, row)
            elif period and not period.year:
                period = period.within(title_year(table))
            points.append(DataPoint(label, period, row, index))
    return points


def _describe_rows(table: DataTable, label_columns: list[int], measure: str) -> str:
    rows = "the rows"
    if len(table.rows) == 1 and label_columns:
        _, content = table.rows[0]
        rows = f"the row '{listing(content[index] for index in label_columns)}'"
    return f"{rows}, under {measure}" if measure else rows
