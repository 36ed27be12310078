"""A table of values by stratum. Every cell is found by its labels, and never by its position.

It has a column of labels for each dimension. One dimension may instead run along the header, as in a contact matrix.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from syphsim.errors import InputError, Place, collect_warnings, listing, shorten
from syphsim.expr.expression import plain
from syphsim.io.tables import cells
from syphsim.io.tables.cells import is_total
from syphsim.io.tables.grid import Grid, Row, read_grid
from syphsim.io.tables.header import unique_names
from syphsim.io.tables.reading import Reading, yaml_word
from syphsim.io.tables.selection import select_rows
from syphsim.io.tables.table import CellRef, DataTable
from syphsim.io.tables.values import read_numbers
from syphsim.io.text import normalize_label
from syphsim.model.strata import PRIME, Strata


def _normalized(label: str) -> str:
    return normalize_label(plain(label)).replace(" ", "")


class LevelLabels:
    """Maps a table's labels to levels. A label is a level's name, one listed under `strata`, or one `given` here."""

    def __init__(self, strata: Strata, given: Mapping[str, str]) -> None:
        self.strata = strata
        pairs = [(level, level) for level in strata.dimension_of]
        pairs += [(label, level) for level, labels in strata.labels.items() for label in labels]
        pairs += given.items()
        self._exact = {(strata.dimension_of[level], label): level for label, level in pairs}
        self._loose = {(strata.dimension_of[level], _normalized(label)): level for label, level in pairs}

    def level(self, axis: str, label: str) -> str | None:
        """Return the level of this axis that a label stands for, if any."""
        dimension = axis.removesuffix(PRIME)
        return self._exact.get((dimension, label)) or self._loose.get((dimension, _normalized(label)))

    def count(self, axis: str, labels: Sequence[str]) -> int:
        """Return how many levels of this axis the labels stand for."""
        return len({self.level(axis, label) for label in set(labels)} - {None})

    def unknown(self, axis: str, label: str, place: Place) -> InputError:
        """Return the error for a label that stands for no level."""
        levels = self.strata.of(axis)
        return InputError(
            f"the label '{shorten(label)}' is not a level of {axis.removesuffix(PRIME)}: {listing(levels)}.",
            f"Say which it is beside `file`, as in `labels: {{{yaml_word(label)}: {levels[0]}}}`. "
            "To leave rows out, use `where`.",
            place,
        )


@dataclass(frozen=True)
class StratumQuery:
    """What to take from a table. `columns` names the column of any dimension for which it cannot be inferred."""

    axes: tuple[str, ...]
    labels: LevelLabels
    columns: Mapping[str, str]
    value: str | None
    where: Mapping[str, str]


def read_by_stratum(path: Path, reading: Reading, query: StratumQuery, cited: Place) -> tuple[list[float], list[str]]:
    """Return a number for each stratum of the axes, in order, and the table's warnings."""
    with collect_warnings() as table_warnings:
        table = _labelled_table(read_grid(path, reading, cited), reading, query)
        filters = {table.find(name.removesuffix("!").strip()) for name in query.where}
        table = select_rows(table, query.where)
        label_column = label_columns(table, query)
        spots = _value_cells(table, query, label_column, filters)
        keys = [tuple(stratum.values()) for stratum in query.labels.strata.every(query.axes)]
        for key in keys:
            if key not in spots:
                raise table.fault(
                    f"the table has no value for {_describe_stratum(query, key)}.", "Give one for every level."
                )
        numbers = read_numbers(table, [spots[key] for key in keys]).tolist()
        for key, number in zip(keys, numbers, strict=True):
            if math.isnan(number):
                raise table.fault(
                    f"the cell for {_describe_stratum(query, key)} is empty.", "Give it a number.", spots[key][0]
                )
        table.warn_of_unused_options()
    return numbers, table_warnings


def _describe_stratum(query: StratumQuery, key: tuple[str, ...]) -> str:
    return " and ".join(f"{axis} = {level}" for axis, level in zip(query.axes, key, strict=True))


def _labelled_table(grid: Grid, reading: Reading, query: StratumQuery) -> DataTable:
    """Labels such as 5 or 0-4 look like data, so the header is found by width, and by the labels that are known."""
    wide = [row for row in grid.rows if len(row[1]) > 1]
    if not wide:
        remedy = f"It needs a column of labels for {query.axes[0]}, and the values beside them. {grid.encoding_hint}"
        raise InputError("no table with labels and numbers was found.", remedy.strip(), Place(grid.file))

    def labelled(content: list[str]) -> int:
        return sum(any(query.labels.level(axis, cell) for axis in query.axes) for cell in content)

    width = Counter(len(content) for _, content in wide).most_common(1)[0][0]
    first = next(
        position
        for position, (_, content) in enumerate(wide)
        if len(content) >= width or labelled(content) == len(content) == width - 1
    )
    (line, names), body = wide[first], wide[first + 1 :]
    names = [""] * (width - len(names)) + names  # R leaves out the corner cell
    if labelled(names) == len(query.axes) == width - 1 and labelled(names[:1]) and cells.is_quantity(names[-1]):
        names, body = [""] * width, wide[first:]  # there is no header
    rows = []
    for number, content in body:
        if len(content) > len(names):
            cause = f"this row has {len(content)} cells, and the header has {len(names)}."
            raise InputError(cause, "A comma in a number or a label needs quotes.", Place(grid.file, number))
        if labelled(content) or any(map(cells.is_quantity, content)):
            rows.append((number, content + [""] * (len(names) - len(content))))
    return DataTable(grid, reading, [], line, names, unique_names(names), rows, [], [])


def label_columns(table: DataTable, query: StratumQuery) -> dict[str, int]:
    """Return the column of labels for each dimension that has one."""
    found = {axis: table.find(name) for axis, name in query.columns.items()}
    holding = {
        axis: [i for i in range(len(table.columns)) if query.labels.count(axis, table.column(i))] for axis in query.axes
    }
    for axis in query.axes:
        named = [index for index in holding[axis] if _normalized(table.names[index]) == _normalized(axis)]
        if axis not in found and named and named[0] not in found.values():
            found[axis] = named[0]
    for axis in (axis for axis in query.axes if axis not in found):
        free = [index for index in holding[axis] if index not in found.values()]
        free = [index for index in free if not query.labels.level(axis, table.names[index])] or free[:1]
        best = max((query.labels.count(axis, table.column(index)) for index in free), default=0)
        free = [index for index in free if query.labels.count(axis, table.column(index)) == best]
        if len(free) > 1:
            first, second = (table.columns[index] for index in free[:2])
            remedy = f"Say which, as in `columns: {{{axis}: {first}}}`. The dimension with no prime is who is at risk."
            raise table.fault(f"the columns '{first}' and '{second}' could each be {axis}.", remedy)
        if free and not (found and query.labels.level(axis, table.names[free[0]])):
            found[axis] = free[0]
    return found


def _value_cells(
    table: DataTable, query: StratumQuery, label_column: dict[str, int], filters: set[int]
) -> dict[tuple[str, ...], CellRef]:
    rest = [index for index in range(len(table.columns)) if index not in {*label_column.values(), *filters}]
    value_columns = _value_columns(table, query, [axis for axis in query.axes if axis not in label_column], rest)
    found: dict[tuple[str, ...], CellRef] = {}
    for row in table.rows:
        row_levels = _stratum_of(table, query, label_column, row)
        if row_levels is None:
            continue
        for index, column_levels in value_columns.items():
            stratum = {**row_levels, **column_levels}
            key = tuple(stratum[axis] for axis in query.axes)
            if key in found:
                cause = f"{_describe_stratum(query, key)} has a value on line {found[key][0][0]}, and another here."
                raise table.fault(cause, "Keep one, or choose among the rows with `where`.", row)
            found[key] = (row, index)
    return found


def _stratum_of(table: DataTable, query: StratumQuery, label_column: dict[str, int], row: Row) -> dict[str, str] | None:
    """Return the levels that a row is labelled with, or None for a row of totals."""
    found = {}
    for axis, index in label_column.items():
        level = query.labels.level(axis, row[1][index])
        if level is None and is_total(row[1][index]):
            return None
        if level is None:
            raise query.labels.unknown(axis, row[1][index], table.place(row))
        found[axis] = level
    return found


def _value_columns(
    table: DataTable, query: StratumQuery, remaining: list[str], rest: list[int]
) -> dict[int, dict[str, str]]:
    """Each column of values, with the level that its header gives."""
    if not remaining:
        numeric = [table.find(query.value)] if query.value else table.value_columns(rest)
        if len(numeric) != 1:
            names = listing(table.columns[index] for index in numeric or rest)
            raise table.fault(f"the values could be in any of these columns: {names}.", "Name one with `value`.")
        return {numeric[0]: {}}
    if len(remaining) > 1 or not query.labels.count(remaining[0], table.names):
        raise _missing_labels(table, query, remaining)
    if query.value:
        raise table.fault(f"{remaining[0]} runs along the header, so `value` can choose nothing.", "Leave it out.")
    found = {}
    for index in rest:
        level = query.labels.level(remaining[0], table.names[index])
        if level:
            found[index] = {remaining[0]: level}
        elif table.is_numeric(index) and table.names[index] and not is_total(table.names[index]):
            raise query.labels.unknown(remaining[0], table.names[index], table.place())
    return found


def _missing_labels(table: DataTable, query: StratumQuery, remaining: list[str]) -> InputError:
    """Return an error that says which side of the table lacks labels. The `remaining` axes have no column."""
    along_header = [axis for axis in remaining if query.labels.count(axis, table.names)]
    axis = next((axis for axis in remaining if axis not in along_header), remaining[0])
    levels = listing(query.labels.strata.of(axis))
    is_values = bool(query.labels.count(axis, table.names[:1])) or all(map(cells.is_quantity, table.names))
    if len(remaining) < len(query.axes):
        side, fix = "columns", f"Write those of {axis} in the header"
        present = table.names[1:]
    else:
        side, fix = "rows", f"Write those of {axis} in a first column"
        present = [] if is_values else table.column(0)
    words = [cell for cell in dict.fromkeys(present) if cell and not query.labels.level(axis, cell)]
    remedy = f"A table is matched by its labels, and never by position. {fix}: {levels}."
    if not words:
        return table.fault(f"the {side} have no labels.", remedy)
    cause = f"no row or column is labelled with the levels of {axis}: {levels}. The {side} have {listing(words, 4)}."
    example = f"{yaml_word(words[0])}: {query.labels.strata.of(axis)[0]}"
    return table.fault(cause, f"{remedy} Or map its own beside `file`, as in `labels: {{{example}}}`.")
