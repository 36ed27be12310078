"""A table with a row for each case, counted by period."""

from __future__ import annotations

from collections import Counter

from syphsim import limits
from syphsim.errors import counted, listing
from syphsim.io.tables.grid import Row
from syphsim.io.tables.periods import FINENESS, Period
from syphsim.io.tables.points import names_a_count
from syphsim.io.tables.reading import option
from syphsim.io.tables.table import Table
from syphsim.io.tables.timeline import Timeline

_NUMBERING = {"week": "{}-W{:02}", "month": "{}-{:02}", "quarter": "{}Q{}", "year": "{}"}


def _containing(period: Period, unit: str) -> Period:
    if period.unit == unit:
        return period
    day = period.opens()
    if unit == "week":
        return Period("week", *day.isocalendar()[:2])
    return Period(unit, day.year, (day.month - 1) // round(12 * Period(unit, day.year).length) + 1)


def _next(period: Period) -> Period:
    opens = period.opens(later=1)
    return _containing(Period("day", opens.year, opens.timetuple().tm_yday), period.unit)


def count_rows(table: Table, timeline: Timeline, unit: str) -> list[tuple[str, Period, int, Row]]:
    """Each period from the first case to the last: its label, its count, and a row to point at."""
    cases: Counter[Period] = Counter()
    rows: dict[Period, Row] = {}
    for label, time, row in zip(timeline.labels, timeline.times, table.rows, strict=True):
        if time is not None:
            if (
                not isinstance(time, Period)
                or time.unit not in ("day", unit, *_nested_in(unit))
                or time.first_month > 1
            ):
                cause = f"'{label}' does not fall in one {unit} of the calendar."
                raise table.fault(cause, f"Name a column of dates with {option('time', 'COLUMN')}.", row)
            period = _containing(time, unit)
            cases[period] += 1
            rows.setdefault(period, row)
    if not cases:
        raise table.fault("no row has a date.", f"Name a column of dates with {option('time', 'COLUMN')}.")
    _note_doubts(table, len(table.rows) - cases.total())
    periods, last = [min(cases, key=Period.opens)], max(map(Period.opens, cases))
    while periods[-1].opens() < last and len(periods) < limits.OUTPUT_ROWS:
        periods.append(_next(periods[-1]))
    periods = sorted({*periods, *cases}, key=Period.opens)
    return [(_NUMBERING[unit].format(p.year, p.index), p, cases[p], rows.get(p, table.rows[0])) for p in periods]


def _nested_in(unit: str) -> list[str]:
    return [finer for finer in ("quarter", "month") if FINENESS.index(finer) > FINENESS.index(unit)]


def _note_doubts(table: Table, undated: int) -> None:
    if undated:
        table.notes.append(f"Left out, as they have no date: {counted(undated, 'row')}.")
    counts = [name for index, name in enumerate(table.columns) if names_a_count(name) and table.is_numeric(index)]
    if counts:
        table.notes.append(
            f"Each row is counted as one case, whatever its {listing(counts)}. To add that up, use {option('sum')}."
        )
