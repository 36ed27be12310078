"""A value in any of its forms: arithmetic, a value by stratum, or a series, each written out or read from a table."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from syphsim import limits
from syphsim.errors import InputError, collect_warnings, counted, listing, shorten
from syphsim.expr.expression import Expression, constant, plain, series
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node, keyword_form
from syphsim.io.scenario.table_options import READING_KEYS, reading_of, unit_of, where_of
from syphsim.io.scenario.vocabulary import Vocabulary
from syphsim.io.strata.declaration import read_axes
from syphsim.io.strata.tables import Labels, Wanted, label_columns, read_by_stratum
from syphsim.io.tables import entries as tables
from syphsim.io.tables.series import SHARES, Clock, time_axis_for
from syphsim.io.tables.summing import warn_of_several_columns
from syphsim.io.tables.table import DataTable, read_table
from syphsim.model.model import Label
from syphsim.model.strata import ByStratum, Strata, covers

Cell = Callable[[Node], Expression]
_TABLE_KEYS = ("file", "where", "labels", "columns", *READING_KEYS)
VALUE_KEYS = ("value", "by", "each", "series", "between", "reciprocal", *_TABLE_KEYS)
SERIES_KEYS = ("value", "time", "time_unit", "dated", "sum", *_TABLE_KEYS)
LABEL_KEYS = ("label", "unit")


def read_label(fields: Mapping[str, Node]) -> Label:
    """The `label` and `unit` among an entry's fields, each on one line."""
    text, unit = (" ".join(fields[key].text().split()) if key in fields else "" for key in LABEL_KEYS)
    return Label(text, unit)


def read_entries(entries: Mapping[str, Node], read: Cell, strata: Strata) -> dict[str, Expression]:
    """In the order in which they take hold. Within one file, I.child holds over I wherever the two stand."""
    found: dict[str, Expression] = {}
    for key, node in entries.items():
        narrower = [
            other
            for other in (found if strata else ())
            if other.count(".") > key.count(".") and entries[other].place.file == node.place.file
            if covers(strata, key, other)
        ]
        found[key] = read(node)
        found |= {other: found.pop(other) for other in narrower}
    return found


class ValueReader:
    """`cell` reads the arithmetic. Only a parameter's own value may be a series."""

    def __init__(self, words: Vocabulary, cell: Cell, series: bool = False) -> None:
        self._words, self._strata, self._cell, self._may_be_series = words, words.strata, cell, series

    def __call__(self, node: Node) -> Expression:
        if isinstance(node.value, list) and self._strata:
            example = f"{{by: {next(iter(self._strata.levels))}, value: [...]}}"
            raise node.fault(f"{node.label} is a list, and does not say of which dimension.", f"Write {example}.")
        if not isinstance(node.value, dict) or not node.value:
            return self._cell(node)
        if dimension := self.dimension_named(node):
            return self._by_stratum(node, (dimension,), self._cells(node, (dimension,)))
        found = self.from_fields(node, node.fields(VALUE_KEYS))
        if found is None:
            raise node.fault(f"{node.label} has no value.", "Give it `value`, `file` or `series`.")
        return found

    def dimension_named(self, node: Node) -> str | None:
        """Levels are unique, so a mapping of them needs no `by`."""
        keys = [plain(key) for key in node.entries()]
        known = [self._strata.dimension_of[key] for key in keys if key in self._strata.dimension_of]
        keywords = {"by", "value", "each", "series"}.intersection(keys) - self._strata.dimension_of.keys()
        return known[0] if known and not keywords else None

    def split_label(self, node: Node) -> tuple[Label, Node]:
        """An entry's `label` and `unit`, and the entry without them. A level that is called `unit` stays a level."""
        if not isinstance(node.value, dict):
            return Label(), node
        dimension = self.dimension_named(node)
        levels = self._strata.of(dimension) if dimension else ()
        about = {key: item for key, item in node.value.items() if keyword_form(key) in LABEL_KEYS and key not in levels}
        rest = {key: item for key, item in node.value.items() if key not in about}
        return read_label(replace(node, value=about).fields(LABEL_KEYS)), replace(node, value=rest)

    def from_fields(self, node: Node, fields: dict[str, Node]) -> Expression | None:
        """None where they give no value."""
        self._require_one_source(node, fields)
        by = read_axes(fields["by"], self._strata) if "by" in fields else ()
        self._require_room(node, by)
        if "series" in fields:
            return self._series(node, fields, by)
        if "file" in fields:
            found = self._by_stratum(node, by, self._from_table(node, fields, by))
        elif "each" in fields or "value" in fields:
            inner = fields.get("each") or fields["value"]
            if not by and "each" not in fields:
                return self(replace(inner, key=node.key))
            found = self._by_stratum(node, by, self._cells(replace(inner, key=node.key), by))
        else:
            return None
        reciprocal = fields["reciprocal"].flag() if "reciprocal" in fields else True
        return replace(found, each="each" in fields, reciprocal=reciprocal)

    def _require_one_source(self, node: Node, fields: dict[str, Node]) -> None:
        sources: list[str] = [key for key in ("each", "file", "series") if key in fields]
        sources += ["value"] if "value" in fields and "file" not in fields else []
        if len(sources) > 1:
            raise node.fault(f"{node.label} has both `{sources[0]}` and `{sources[1]}`.", "Keep one of them.")
        for key, needs in (("between", "series"), *((key, "file") for key in _TABLE_KEYS)):
            if key in fields and needs not in fields:
                remedy = "Put it inside `series`, beside its `file`." if "series" in fields else "Leave it out."
                raise fields[key].fault(f"`{key}` goes with `{needs}`.", remedy)
        if "each" in fields and not self._strata:
            raise fields["each"].fault("`each` is for a model with `strata`.", "Give the value alone.")

    def _require_room(self, node: Node, by: tuple[str, ...]) -> None:
        size = math.prod(len(self._strata.of(axis)) for axis in by)
        if size > limits.YAML_VALUES:
            raise node.fault(f"{node.label} has {size:,} strata.", f"The limit is {limits.YAML_VALUES:,}.")

    def _by_stratum(self, node: Node, by: tuple[str, ...], cells: list[Expression]) -> ByStratum:
        dated = any(cell.dated for cell in cells)
        text = f"by {listing(by)}" if by else f"{cells[0].text} each"
        return ByStratum(text, (), node.place, dated, max(2, *(cell.format for cell in cells)), by, tuple(cells))

    def _cells(self, node: Node, by: tuple[str, ...]) -> list[Expression]:
        """In the order of the levels. One value where there could be several serves them all."""
        if not by:
            return [self(node)]
        levels, rest = self._strata.of(by[0]), by[1:]
        if isinstance(node.value, list):
            if len(node.value) != len(levels):
                cause = (
                    f"{node.label} has {counted(len(node.value), 'value')} for {by[0]}, which has {len(levels)} levels."
                )
                raise node.fault(cause, f"Give one for each of {listing(levels)}. Write decimals with a point.")
            return [cell for item in node.items() for cell in self._cells(item, rest)]
        if not isinstance(node.value, dict) or {"series", "each", "by"} & set(map(keyword_form, node.value)) - {
            *levels
        }:
            return [self(node)] * math.prod(len(self._strata.of(axis)) for axis in by)
        given = {plain(key): item for key, item in node.value.items()}
        for key, item in given.items():
            if key not in levels:
                raise item.fault(f"'{shorten(key)}' is not a level of {by[0]}.", f"Its levels are {listing(levels)}.")
        if missing := [level for level in levels if level not in given]:
            remedy = f"Give every level a value, or name one alone, as in {node.key}.{next(iter(given), levels[0])}."
            raise node.fault(f"{node.label} has no value for {listing(missing)}, of {by[0]}.", remedy)
        return [cell for level in levels for cell in self._cells(replace(given[level], key=node.key), rest)]

    def _wanted(self, fields: dict[str, Node], by: tuple[str, ...]) -> Wanted:
        labels = {}
        for label, item in fields["labels"].entries().items() if "labels" in fields else ():
            turned = label in self._strata.dimension_of and plain(item.text()) not in self._strata.dimension_of
            label, level = (item.text(), label) if turned else (label, plain(item.text()))
            self._strata.require_level(level, item.place)
            labels[label] = level
        columns = values.named(fields.get("columns"), by, "dimension", "this value")
        value = fields["value"].text() if "value" in fields else None
        named = {axis: item.text() for axis, item in columns.items()}
        return Wanted(by, Labels(self._strata, labels), named, value, where_of(fields))

    def _from_table(self, node: Node, fields: dict[str, Node], by: tuple[str, ...]) -> list[Expression]:
        if not by:
            remedy = "Add `by` with its dimensions. For a value that changes in time, write {series: {file: ...}}."
            raise node.fault(f"{node.label} has a `file`, and does not say what its rows are.", remedy)
        path = fields["file"].path()
        numbers, notes = read_by_stratum(path, reading_of(node, fields), self._wanted(fields, by), node.place)
        self._words.sources.note(path, notes)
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
            courses = [self._course(section, knots, stepped) for knots in self._knots_from_table(section, by)]
            return self._by_stratum(node, by, courses) if by else courses[0]
        plain_value = ValueReader(self._words, self._cell)
        knots = []
        for key, item in section.entries().items():
            time = self._words.time(Node(key, item.place, "a time of the series"))
            item = replace(item, key=node.key)
            knots.append((time, self._by_stratum(item, by, plain_value._cells(item, by)) if by else plain_value(item)))
        return self._course(section, knots, stepped)

    def _course(self, section: Node, knots: list[tuple[Expression, Expression]], stepped: bool) -> Expression:
        if not 0 < len(knots) <= limits.KNOTS:
            raise section.fault(f"the series has {len(knots):,} times.", f"It may have from 1 to {limits.KNOTS:,}.")
        if not any(time.names for time, _ in knots):
            knots = sorted(knots, key=lambda knot: values.evaluate(knot[0], "a time of the series"))
        return series(knots, stepped, section.place)

    def _knots_from_table(self, section: Node, by: tuple[str, ...]) -> list[list[tuple[Expression, Expression]]]:
        """For each stratum."""
        fields = section.fields(SERIES_KEYS, required=["file"])
        path, wanted = fields["file"].path(), self._wanted(fields, by)
        with collect_warnings() as table_warnings:
            table = read_table(path, reading_of(section, fields), section.place)
            found = [self._knots(table, section, fields, *choice) for choice in self._choices(table, wanted)]
            table.warn_of_unused_options()
        self._words.sources.note(path, table_warnings)
        return found

    def _choices(self, table: DataTable, wanted: Wanted) -> list[tuple[str | None, dict[str, str]]]:
        """The column of values and the rows that are each stratum's."""
        down, found = label_columns(table, wanted), []
        for stratum in self._strata.every(wanted.axes):
            value, where = wanted.value, dict(wanted.where)
            for axis, level in stratum.items():
                labels = table.column(down[axis]) if axis in down else table.columns
                label = next((label for label in labels if wanted.labels.level(axis, label) == level), None)
                if label is None or (axis not in down and value):
                    remedy = f"Give it a column of the levels of {axis}, or one for each level. `labels` maps others."
                    raise table.fault(f"the table has no series for {axis} = {level}.", remedy)
                if axis in down:
                    where[table.columns[down[axis]]] = label
                else:
                    value = label
            found.append((value, where))
        return found

    def _knots(
        self, table: DataTable, section: Node, fields: dict[str, Node], value: str | None, where: Mapping[str, str]
    ) -> list[tuple[Expression, Expression]]:
        entries = tables.read_entries(table, fields["time"].text() if "time" in fields else None, value, where)
        warn_of_several_columns(entries.table, entries.layout.summed_over)
        unit = unit_of(fields["time_unit"]) if "time_unit" in fields else None
        time_axis = time_axis_for(entries, unit, section.place, Clock(self._words.calendar, exact=True), by_month=False)
        share = SHARES[fields["dated"].keyword(SHARES, "choices")] if "dated" in fields else 0.0
        times, known = time_axis.to_time(time_axis.positions + share * time_axis.widths), np.isfinite(entries.values)
        if len(times) > limits.KNOTS:
            raise InputError(f"the series has {len(times):,} times.", f"The limit is {limits.KNOTS:,}.", section.place)
        pairs = zip(times[known], entries.values[known], strict=True)
        return [(constant(time, section.place), constant(number, section.place)) for time, number in pairs]
