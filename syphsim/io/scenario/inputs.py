"""A value in any of its forms: arithmetic, a value by stratum, or a series, each written out or read from a table."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from syphsim import limits
from syphsim.errors import InputError, collect_warnings, counted, listing, shorten
from syphsim.expr.expression import Expression, SeriesExpression, constant, plain, series
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node, keyword_form
from syphsim.io.scenario.keys import (
    FLAG,
    NUMBER,
    TEXT,
    TEXTS,
    Key,
    KeyTable,
    ValueType,
    choice,
    mapping_of,
    schema_ref,
    suggesting,
    without_empty,
)
from syphsim.io.scenario.values import Vocabulary
from syphsim.io.strata.tables import LevelLabels, StratumQuery, label_columns, read_by_stratum
from syphsim.io.tables import entries as tables
from syphsim.io.tables.reading import Reading
from syphsim.io.tables.series import SHARES, Clock, time_axis_for
from syphsim.io.tables.summing import warn_of_several_columns
from syphsim.io.tables.table import DataTable, read_table
from syphsim.model.calendar import DAYS, unit_named
from syphsim.model.model import Label
from syphsim.model.strata import ByStratum, Strata, covers

CellReader = Callable[[Node], Expression]
Knot = tuple[Expression, Expression]
"""A time of a series, and its value then."""


def _read_unit(node: Node) -> str:
    return unit_named(node.text()) or node.keyword(DAYS, "units")


def _read_where(node: Node) -> dict[str, str]:
    """A column with no value picks the rows whose cell is empty."""
    return {column: "" if entry.value is None else entry.text() for column, entry in node.entries().items()}


def _text_suggesting(*words: str) -> ValueType:
    return replace(TEXT, schema=suggesting(words))


# How a table is to be read. These and `sum` are the fields of a `Reading`.
READING_KEYS = KeyTable(
    Key("decimal", _text_suggesting("point", "comma"), "The decimal mark"),
    Key("dates", _text_suggesting("dmy", "mdy"), "The order in 01/02/2024"),
    Key("encoding", TEXT, "Such as cp1252"),
    Key("sheet", TEXT, "The sheet of a workbook"),
    Key("year", TEXT, "For months or weeks that have none"),
    Key("year_starts", TEXT, "The month in which a financial year starts"),
    Key("dash", _text_suggesting("zero", "missing"), "What a lone - means"),
    Key("count", _text_suggesting("week", "month", "quarter", "year"), "Count the rows of a line list by this period"),
)
_TEXT_BY_NAME = mapping_of(TEXT.schema)
_FILE_KEYS = KeyTable(
    Key("file", ValueType(TEXT.schema, lambda node, _: node.path()), "A table, relative to this file"),
    Key(
        "where",
        ValueType(_TEXT_BY_NAME, lambda node, _: _read_where(node)),
        "Keep the rows in which these columns have these values",
    ),
    Key("labels", ValueType(_TEXT_BY_NAME), "The level that each of the table's labels stands for"),
    Key("columns", ValueType(_TEXT_BY_NAME), "The column that holds each dimension"),
    *READING_KEYS,
)
SERIES_KEYS = KeyTable(
    Key("value", TEXT, "The column of values"),
    Key("time", TEXT, "The column of times"),
    Key(
        "time_unit",
        ValueType(suggesting(DAYS), lambda node, _: _read_unit(node)),
        "The unit of times that are plain numbers",
    ),
    Key("dated", choice(SHARES), "Which part of its period a row's date names"),
    Key("sum", ValueType(FLAG.schema), "Add up the rows that share a time"),
    *_FILE_KEYS,
)
VALUE_KEYS = KeyTable(
    Key("value", ValueType(schema_ref("cells")), "Arithmetic, values by level, or with file a column"),
    Key("by", TEXTS, "The dimensions by which it differs"),
    Key("each", ValueType(schema_ref("cells")), "The count in each stratum"),
    Key("series", ValueType(schema_ref("series")), "Its value at some times, or a table of them"),
    Key("between", choice(["linear", "step"]), "How a series goes from one time to the next"),
    Key("reciprocal", FLAG, "False turns off the check that contacts balance"),
    *_FILE_KEYS,
)
LABEL_KEYS = KeyTable(
    Key("label", ValueType(TEXT.schema), "What summaries and plots call it"),
    Key("unit", ValueType(TEXT.schema), "Such as people, or per year. It converts nothing"),
)


def reading_options(item: Node, fields: Mapping[str, Node]) -> dict[str, Any]:
    """Return the arguments of the `Reading` that an entry's fields describe, or raise an InputError at its line."""
    options = READING_KEYS.read(fields, None)
    if "sum" in fields:
        options["sum"] = fields["sum"].flag()
    try:
        Reading(**options)
    except InputError as error:
        raise item.fault(error.cause, error.remedy) from None
    return options


def read_label(fields: Mapping[str, Node]) -> Label:
    """Return the `label` and `unit` among an entry's fields, each on one line."""
    text, unit = (" ".join(fields[key].text().split()) if key in fields else "" for key in LABEL_KEYS.names)
    return Label(text, unit)


def write_label(labels: Mapping[str, Label], name: str) -> dict[str, Any]:
    """Return the `label` and `unit` of a name as YAML data."""
    label = labels.get(name, Label())
    return without_empty({"label": label.text, "unit": label.unit})


class ValueReader:
    """Reads a value in any of its forms, with `cell` to read the arithmetic. Only a parameter may be a `series`."""

    def __init__(self, vocabulary: Vocabulary, cell: CellReader, series: bool = False) -> None:
        self._vocabulary = vocabulary
        self._strata = vocabulary.strata
        self._cell = cell
        self._may_be_series = series

    def __call__(self, node: Node) -> Expression:
        if isinstance(node.value, list) and self._strata:
            example = f"{{by: {next(iter(self._strata.levels))}, value: [...]}}"
            raise node.fault(f"{node.label} is a list, and does not say of which dimension.", f"Write {example}.")
        if not isinstance(node.value, dict) or not node.value:
            return self._cell(node)
        if dimension := self.dimension_named(node):
            return _by_stratum(node, (dimension,), self._cells(node, (dimension,)))
        found = self.from_fields(node, VALUE_KEYS.fields(node))
        if found is None:
            raise node.fault(f"{node.label} has no value.", "Give it `value`, `file` or `series`.")
        return found

    def by_name(self, section: Node | None, valid: Collection[str], kind: str) -> dict[str, Expression]:
        """Read a mapping from `valid` names to values, in the order in which they take effect.

        Within one file, I.child holds over I wherever the two stand.
        """
        entries = self._vocabulary.named(section, valid, kind)
        found: dict[str, Expression] = {}
        for key, node in entries.items():
            narrower = [
                other
                for other in (found if self._strata else ())
                if other.count(".") > key.count(".") and entries[other].place.file == node.place.file
                if covers(self._strata, key, other)
            ]
            found[key] = self(node)
            for other in narrower:
                found[other] = found.pop(other)  # which moves it to the end
        return found

    def dimension_named(self, node: Node) -> str | None:
        """Return the dimension whose levels are a mapping's keys, if any. Levels are unique, so it needs no `by`."""
        keys = [plain(key) for key in node.entries()]
        known = [self._strata.dimension_of[key] for key in keys if key in self._strata.dimension_of]
        keywords = {"by", "value", "each", "series"}.intersection(keys) - self._strata.dimension_of.keys()
        return known[0] if known and not keywords else None

    def split_label(self, node: Node) -> tuple[Label, Node]:
        """Return an entry's `label` and `unit`, and the entry without them. A level called `unit` stays a level."""
        if not isinstance(node.value, dict):
            return Label(), node
        dimension = self.dimension_named(node)
        levels = self._strata.of(dimension) if dimension else ()
        label_keys = [key for key in node.value if keyword_form(key) in LABEL_KEYS.names and key not in levels]
        label = replace(node, value={key: node.value[key] for key in label_keys})
        rest = replace(node, value={key: item for key, item in node.value.items() if key not in label_keys})
        return read_label(LABEL_KEYS.fields(label)), rest

    def from_fields(self, node: Node, fields: dict[str, Node]) -> Expression | None:
        """Return the value that an entry's fields give, or None if they give none."""
        self._require_one_source(node, fields)
        by = self._vocabulary.axes(fields["by"]) if "by" in fields else ()
        if self._size(by) > limits.YAML_VALUES:
            raise node.fault(f"{node.label} has {self._size(by):,} strata.", f"The limit is {limits.YAML_VALUES:,}.")
        if "series" in fields:
            return self._series(node, fields, by)
        if "file" in fields:
            cells = self._cells_from_table(node, fields, by)
        elif "each" in fields or "value" in fields:
            inner = replace(fields.get("each") or fields["value"], key=node.key)
            if not by and "each" not in fields:
                return self(inner)
            cells = self._cells(inner, by)
        else:
            return None
        reciprocal = fields["reciprocal"].flag() if "reciprocal" in fields else True
        return replace(_by_stratum(node, by, cells), each="each" in fields, reciprocal=reciprocal)

    def _require_one_source(self, node: Node, fields: dict[str, Node]) -> None:
        sources: list[str] = [key for key in ("each", "file", "series") if key in fields]
        if "value" in fields and "file" not in fields:
            sources.append("value")
        if len(sources) > 1:
            raise node.fault(f"{node.label} has both `{sources[0]}` and `{sources[1]}`.", "Keep one of them.")
        companions = {"between": "series", **dict.fromkeys(_FILE_KEYS.names, "file")}
        for key, companion in companions.items():
            if key in fields and companion not in fields:
                remedy = "Put it inside `series`, beside its `file`." if "series" in fields else "Leave it out."
                raise fields[key].fault(f"`{key}` goes with `{companion}`.", remedy)
        if "each" in fields and not self._strata:
            raise fields["each"].fault("`each` is for a model with `strata`.", "Give the value alone.")

    def _size(self, by: tuple[str, ...]) -> int:
        return math.prod(len(self._strata.of(axis)) for axis in by)

    def _cells(self, node: Node, by: tuple[str, ...]) -> list[Expression]:
        """Return a value for each stratum, in order. One value where there could be several serves them all."""
        if not by:
            return [self(node)]
        axis, rest = by[0], by[1:]
        levels = self._strata.of(axis)
        if isinstance(node.value, list):
            if len(node.value) != len(levels):
                count = counted(len(node.value), "value")
                cause = f"{node.label} has {count} for {axis}, which has {len(levels)} levels."
                raise node.fault(cause, f"Give one for each of {listing(levels)}. Write decimals with a point.")
            return [cell for item in node.items() for cell in self._cells(item, rest)]
        keywords = {"series", "each", "by"}.difference(levels)
        if not isinstance(node.value, dict) or keywords.intersection(map(keyword_form, node.value)):
            return [self(node)] * self._size(by)
        given = {plain(key): item for key, item in node.value.items()}
        for key, item in given.items():
            if key not in levels:
                raise item.fault(f"'{shorten(key)}' is not a level of {axis}.", f"Its levels are {listing(levels)}.")
        if missing := [level for level in levels if level not in given]:
            remedy = f"Give every level a value, or name one alone, as in {node.key}.{next(iter(given), levels[0])}."
            raise node.fault(f"{node.label} has no value for {listing(missing)}, of {axis}.", remedy)
        return [cell for level in levels for cell in self._cells(replace(given[level], key=node.key), rest)]

    def _query(self, fields: dict[str, Node], by: tuple[str, ...]) -> StratumQuery:
        labels = {}
        for key, item in fields["labels"].entries().items() if "labels" in fields else ():
            label, level = key, plain(item.text())
            if label in self._strata.dimension_of and level not in self._strata.dimension_of:  # written `level: label`
                label, level = item.text(), key
            self._strata.require_level(level, item.place)
            labels[label] = level
        column_nodes = values.named(fields.get("columns"), by, "dimension", "this value")
        columns = {axis: item.text() for axis, item in column_nodes.items()}
        value = fields["value"].text() if "value" in fields else None
        where = _read_where(fields["where"]) if "where" in fields else {}
        return StratumQuery(by, LevelLabels(self._strata, labels), columns, value, where)

    def _cells_from_table(self, node: Node, fields: dict[str, Node], by: tuple[str, ...]) -> list[Expression]:
        if not by:
            remedy = "Add `by` with its dimensions. For a value that changes in time, write {series: {file: ...}}."
            raise node.fault(f"{node.label} has a `file`, and does not say what its rows are.", remedy)
        path = fields["file"].path()
        reading = Reading(**reading_options(node, fields))
        numbers, notes = read_by_stratum(path, reading, self._query(fields, by), node.place)
        self._vocabulary.record_table(path, notes)
        return [constant(number, node.place) for number in numbers]

    def _series(self, node: Node, fields: dict[str, Node], by: tuple[str, ...]) -> Expression:
        if not self._may_be_series:
            raise node.fault(f"{node.label} cannot be a series.", "Make the series a parameter, and use its name here.")
        section = fields["series"]
        stepped = "between" in fields and fields["between"].keyword(("linear", "step"), "choices") == "step"
        keys = set(map(keyword_form, section.entries()))
        if "between" in keys:
            raise section.fault("`between` goes beside `series`.", "Write {series: {...}, between: step}.")
        if "file" in keys:
            cells = [_series_through(section, knots, stepped) for knots in self._knots_from_table(section, by)]
            return _by_stratum(node, by, cells) if by else cells[0]
        read_constant = ValueReader(self._vocabulary, self._cell)
        knots = []
        for key, item in section.entries().items():
            time = self._vocabulary.time(Node(key, item.place, "a time of the series"))
            item = replace(item, key=node.key)
            value = _by_stratum(item, by, read_constant._cells(item, by)) if by else read_constant(item)
            knots.append((time, value))
        return _series_through(section, knots, stepped)

    def _knots_from_table(self, section: Node, by: tuple[str, ...]) -> list[list[Knot]]:
        """Return the knots of each stratum's series."""
        fields = section.fields(SERIES_KEYS.names, required=["file"])
        path = fields["file"].path()
        query = self._query(fields, by)
        reading = Reading(**reading_options(section, fields))
        with collect_warnings() as table_warnings:
            table = read_table(path, reading, section.place)
            found = [self._knots(table, section, fields, *selection) for selection in self._selections(table, query)]
            table.warn_of_unused_options()
        self._vocabulary.record_table(path, table_warnings)
        return found

    def _selections(self, table: DataTable, query: StratumQuery) -> list[tuple[str | None, dict[str, str]]]:
        """Return each stratum's column of values, and the filter that picks its rows."""
        label_column = label_columns(table, query)
        found = []
        for stratum in self._strata.every(query.axes):
            value = query.value
            where = dict(query.where)
            for axis, level in stratum.items():
                labels = table.column(label_column[axis]) if axis in label_column else table.columns
                label = next((label for label in labels if query.labels.level(axis, label) == level), None)
                if label is None or (axis not in label_column and value):
                    remedy = f"Give it a column of the levels of {axis}, or one for each level. `labels` maps others."
                    raise table.fault(f"the table has no series for {axis} = {level}.", remedy)
                if axis in label_column:
                    where[table.columns[label_column[axis]]] = label
                else:
                    value = label
            found.append((value, where))
        return found

    def _knots(
        self, table: DataTable, section: Node, fields: dict[str, Node], value: str | None, where: Mapping[str, str]
    ) -> list[Knot]:
        entries = tables.read_entries(table, fields["time"].text() if "time" in fields else None, value, where)
        warn_of_several_columns(entries.table, entries.layout.summed_over)
        unit = _read_unit(fields["time_unit"]) if "time_unit" in fields else None
        calendar = self._vocabulary.calendar
        time_axis = time_axis_for(entries, unit, section.place, Clock(calendar, exact=True), by_month=False)
        share = SHARES[fields["dated"].keyword(SHARES, "choices")] if "dated" in fields else 0.0
        times = time_axis.to_time(time_axis.positions + share * time_axis.widths)
        if len(times) > limits.KNOTS:
            raise InputError(f"the series has {len(times):,} times.", f"The limit is {limits.KNOTS:,}.", section.place)
        known = np.isfinite(entries.values)
        pairs = zip(times[known], entries.values[known], strict=True)
        return [(constant(time, section.place), constant(number, section.place)) for time, number in pairs]


def _by_stratum(node: Node, by: tuple[str, ...], cells: list[Expression]) -> ByStratum:
    dated = any(cell.dated for cell in cells)
    text = f"by {listing(by)}" if by else f"{cells[0].text} each"
    return ByStratum(text, (), node.place, dated, max(2, *(cell.format for cell in cells)), by, tuple(cells))


def _series_through(section: Node, knots: list[Knot], stepped: bool) -> Expression:
    if not 0 < len(knots) <= limits.KNOTS:
        raise section.fault(f"the series has {len(knots):,} times.", f"It may have from 1 to {limits.KNOTS:,}.")
    if not any(time.names for time, _ in knots):
        knots = sorted(knots, key=lambda knot: values.evaluate(knot[0], "a time of the series"))
    return series(knots, stepped, section.place)


def write_value(expression: Expression, strata: Strata) -> Any:
    """Return a value as YAML data. Arithmetic stays as written, so what depends on a parameter still follows it."""
    if isinstance(expression, ByStratum):
        cells = _nested([write_value(cell, strata) for cell in expression.cells], expression.by, strata)
        data = {
            "by": expression.by[0] if len(expression.by) == 1 else list(expression.by),
            "each" if expression.each else "value": cells,
            "reciprocal": None if expression.reciprocal else False,
        }
        return without_empty(data)
    if isinstance(expression, SeriesExpression):
        knots = {write_value(time, strata): write_value(value, strata) for time, value in expression.knots}
        return {"series": knots, "between": "step"} if expression.stepped else {"series": knots}
    with contextlib.suppress(ValueError):
        if not expression.names:
            number = float(expression.text)
            return int(number) if number.is_integer() and abs(number) < 1e15 else number
    return expression.text


def write_values(expressions: Mapping[str, Expression], strata: Strata) -> dict[str, Any]:
    """Return values by name as YAML data."""
    return {name: write_value(expression, strata) for name, expression in expressions.items()}


def _nested(cells: list[Any], by: tuple[str, ...], strata: Strata) -> Any:
    """Nest cells by level. The rows of a matrix are labelled, and each is a list."""
    if not by:
        return cells[0]
    levels = strata.of(by[0])
    size = len(cells) // len(levels)
    rows = [cells[index * size : (index + 1) * size] for index in range(len(levels))]
    if len(by) == 2:
        return dict(zip(levels, rows, strict=True))
    return {level: _nested(row, by[1:], strata) for level, row in zip(levels, rows, strict=True)}


def values_by_name(read: Callable[[Node, Vocabulary], dict[str, Expression]]) -> ValueType:
    """Return the type of a mapping from names to values, with this reader."""
    return ValueType(mapping_of(schema_ref("value")), read, write_values)


def _read_counts(section: Node, vocabulary: Vocabulary) -> dict[str, Expression]:
    return ValueReader(vocabulary, vocabulary.count).by_name(section, vocabulary.compartments, "compartment")


COUNTS = values_by_name(_read_counts)
RATE = ValueType(
    schema_ref("value"), lambda node, vocabulary: ValueReader(vocabulary, vocabulary.any)(node), write_value
)
TIME_POINT = ValueType(NUMBER.schema, lambda node, vocabulary: vocabulary.time(node), write_value)
DURATION = ValueType(NUMBER.schema, lambda node, vocabulary: vocabulary.length(node), write_value)
