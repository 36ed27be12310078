"""Tables whose times head the columns, perhaps with several measures under each."""

from __future__ import annotations

import re
from collections import defaultdict

from syphsim.errors import listing
from syphsim.io.tables import time_column
from syphsim.io.tables.periods import Period, is_total, is_unknown, means_all, named_unit, parse_period
from syphsim.io.tables.points import Layout, Point, names_a_code, names_a_count, names_a_rate
from syphsim.io.tables.reading import option
from syphsim.io.tables.selection import select_rows, selectable_rows
from syphsim.io.tables.table import Table
from syphsim.io.tables.timeline import (
    financial_years,
    in_financial_year,
    note_flags,
    title_year,
    with_financial_parts,
)
from syphsim.io.text import loose

Headings = dict[int, str]
"""The label of the time that heads each column."""


def _split(name: str) -> tuple[str, str] | None:
    """`2019 N` or `cases_2019` as its time and its measure."""
    words = re.sub(r"(?<=[^\W\d_]{3})(?=\d{4}$)|_", " ", name).split()[:12]
    for length in range(len(words), 0, -1):
        for time, rest in ((words[:length], words[length:]), (words[-length:], words[:-length])):
            label = " ".join(time)
            if not re.search(r"[%(\[]", label) and parse_period(label):
                return label, " ".join(rest).strip("()[] -:")
    return None


def measures(table: Table) -> dict[str, Headings]:
    """The columns that are headed by a time, by what else their names say. Each measure has two times or more."""
    whole = {index: name for index, name in enumerate(table.names) if parse_period(name) and not names_a_rate(name)}
    plain = whole if len(set(map(parse_period, whole.values()))) == len(whole) else {}
    found: dict[str, Headings] = defaultdict(dict, {"": dict(plain)})
    for index, name in enumerate(table.names):
        if index not in plain and (parts := _split(name)):
            found[parts[1]][index] = parts[0]
    return {measure: headings for measure, headings in found.items() if len(set(headings.values())) > 1}


def runs_across(table: Table, time: str | None, value: str | None, filters: set[int]) -> bool:
    found = measures(table)
    if not found or (time and table.matching(time) and table.is_numeric(table.matching(time)[0]) and "" not in found):
        return False
    if value and any(table.is_numeric(index) for index in table.matching(value)):
        return False  # it names a column, so the times are elsewhere. T1 and T2 may be compartments
    headed = {index for headings in found.values() for index in headings}
    return "" in found or not any(
        item.kind != time_column.PART for item in time_column.time_like(table, headed | filters)
    )


def _measure(table: Table, found: dict[str, Headings], value: str | None) -> tuple[str, bool]:
    """The measure to read, and whether `value` named it."""
    named = [
        measure for measure in found if value and measure and (measure == value or loose(measure) == loose(value) != "")
    ]
    if named or len(found) == 1:
        return (named or list(found))[0], bool(named)
    likely = [measure for measure in found if not measure or names_a_count(measure)]
    likely = likely or [measure for measure in found if not names_a_rate(measure)]
    if len(likely) != 1:
        remedy = f"Name one with {option('value', 'NAME')}." + f" Pick the row with {option('where')}." * bool(value)
        raise table.fault(f"each time has several columns: {listing(found)}.", remedy)
    others = listing(measure for measure in found if measure != likely[0])
    rows = f", and {option('where')} then picks the row" if value else ""
    table.notes.append(f"Of each time's columns, those of {others} are left out. {option('value')} chooses them{rows}.")
    return likely[0], False


def _row_named(table: Table, value: str, labels: list[int]) -> Table:
    holding = [i for i in labels if any(loose(value) in loose(row[1][i]) for row in selectable_rows(table))]
    holding.sort(key=lambda index: all(loose(value) != loose(row[1][index]) for row in selectable_rows(table)))
    if not labels:
        raise table.fault(
            f"no row or column is named '{value}'.", f"Leave out {option('value')}: the table has one series."
        )
    return select_rows(table, {table.columns[(holding or labels)[0]]: value})


def read_across(table: Table, time: str | None, value: str | None) -> tuple[Table, Layout]:
    """Also gives the table cut down to the row that `value` names, if it names one."""
    found, names = measures(table), table.names
    measure, value_used = _measure(table, found, value)
    headings, headed = found[measure], {index for columns in found.values() for index in columns}
    if len(set(headings.values())) < len(headings):
        cause = "the same times head several columns, with nothing to tell them apart."
        raise table.fault(cause, "Add what each holds to its name, as in `2019 cases`, or delete some.")
    unknown = [index for index, name in enumerate(names) if is_unknown(name) and index > 0]
    sums = [index for index, name in enumerate(names) if is_total(name) or is_total(name.removesuffix(measure or " "))]
    sums = sums or [i for i, name in enumerate(names) if means_all(name) and i not in headed and table.is_numeric(i)]
    labels = [index for index in range(len(names)) if index not in (*headed, *unknown, *sums)]
    if time and table.find(time) not in labels[:1]:
        raise table.fault(
            f"the times run across the columns, so '{time}' cannot hold them.", f"Leave out {option('time')}."
        )
    table = _row_named(table, value, labels) if value and not value_used else table
    points = _points(table, headings, unknown, labels[0] if labels else None)
    figures = [index for index in labels[1:] if table.is_numeric(index) and not names_a_code(names[index])]
    if not sums and figures and not names[figures[-1]] and figures[-1] > max(headings):
        sums = [figures.pop()]  # an unnamed last column, which the check of the total will confirm or question
    other_totals = [
        index for index in figures if any(is_total(loose(names[index]).removesuffix(loose(other))) for other in found)
    ]
    if stray := [table.columns[index] for index in figures if index not in other_totals]:
        table.notes.append(f"Left out, as no time heads them: {listing(stray)}. {option('value')} chooses one.")
    one, texts = len(table.rows) == 1, [index for index in labels if index not in (*figures, *sums)]
    what = f"the row '{listing(table.rows[0][1][index] for index in texts)}'" if one and texts else "the rows"
    total = (table.rows[0], sums[0]) if one and len(sums) == 1 else None
    how = {"times": "across the columns", "values": what + f", under {measure}" * bool(measure)}
    timed, header = {*headed, *unknown, *sums, *figures}, measure or " ".join(table.titles[:1])
    return table, Layout(points, total, timed, "", header, how, row_totals=sums[0] if len(sums) == 1 else None)


def _points(table: Table, headings: Headings, unknown: list[int], corner: int | None) -> list[Point]:
    """The first column may hold the other half of the time, as where months stand against years."""
    note_flags(table, list(headings.values()))
    labels = list(headings.values())
    parsed = financial_years(table, labels) or with_financial_parts(table, labels) or map(parse_period, labels)
    periods: dict[int, Period | None] = dict(zip(headings, parsed, strict=True))
    points = []
    halves: list[Period | None] = [None] * len(table.rows)
    if corner is not None:
        down, unit = table.column(corner), named_unit(table.names[corner])
        halves = financial_years(table, down) or [parse_period(label, unit) for label in down]
    for row, own in zip(table.rows, halves, strict=True):
        for index in sorted([*headings, *unknown]):
            period, label = periods.get(index), headings.get(index, table.names[index])
            if period and own and (period.year is None) != (own.year is None):
                part, year = (period, own) if own.year else (own, period)
                label = f"{row[1][corner or 0]} {label}"
                period = in_financial_year(table, part, year, label, row)
            elif period and not period.year:
                period = period.within(title_year(table))
            points.append(Point(label, period, row, index))
    return points
