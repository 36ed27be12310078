"""The rows of a table that `where` keeps."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from syphsim.errors import choices, listing, shorten
from syphsim.io.tables import cells
from syphsim.io.tables.grid import Row
from syphsim.io.tables.table import Table
from syphsim.io.text import loose, spelling


def select_rows(table: Table, where: Mapping[str, str]) -> Table:
    """The rows with these values, of which `a|b` gives several. A name that ends in ! drops them instead."""
    columns = {name: table.find(name.removesuffix("!").strip()) for name in where}
    for name, value in where.items():
        table = _filtered(table, columns[name], value, keep=not name.endswith("!"))
    return table


def selectable_rows(table: Table) -> list[Row]:
    """The rows that `where` can pick, among them the totals and any row of percentages below the counts."""
    return table.rows + table.totals + _percent_rows(table)


def _percent_rows(table: Table) -> list[Row]:
    width = len(table.columns)
    found = [row for row in table.footnotes if len(row[1]) <= width and any(map(cells.is_percent, row[1]))]
    return [(line, content + [""] * (width - len(content))) for line, content in found]


def _filtered(table: Table, index: int, value: str, keep: bool) -> Table:
    name = table.columns[index]
    present = list(dict.fromkeys(content[index] for _, content in selectable_rows(table)))
    values = _alternatives(value, present)
    if keep and len(values) > 1:
        table.listed.add(name)
    labels = {label for each in values for label in _labels(table, index, each.strip(), present)}
    rows, totals, percents = (
        [row for row in part if (row[1][index] in labels) == keep]
        for part in (table.rows, table.totals, _percent_rows(table))
    )
    if not (rows or totals or percents):
        raise table.fault(f"every row has {name} = {shorten(value)}.", "Leave some in.")
    return replace(
        table,
        rows=rows or totals or percents,
        totals=totals if rows and keep else [],  # a Total is that of all the rows, and no check on some of them
        conditions=table.conditions | {name if keep else f"{name}!": value},
    )


def _alternatives(value: str, present: list[str]) -> list[str]:
    """`a|b` as its labels, any of which may have a bar of its own."""
    pieces, found = value.split("|"), []
    while pieces:
        length = next((n for n in range(min(len(pieces), 8), 1, -1) if "|".join(pieces[:n]) in present), 1)
        found.append("|".join(pieces[:length]))
        del pieces[:length]
    return found


def _labels(table: Table, index: int, value: str, present: list[str]) -> list[str]:
    """The ways in which one value is spelt. A place may be given without its code, or by its code alone."""
    tests = (
        lambda label: spelling(label) == spelling(value),
        lambda label: shorten(label) == value,  # as a message cuts it short
        lambda label: loose(label) == loose(value) != "",
        lambda label: loose(value) in filter(None, map(loose, re.split(r"(?<=\d)\s+", label, maxsplit=1))),
    )
    found = next(filter(None, (list(filter(test, present)) for test in tests)), [])
    if not found:
        raise table.fault(f"no row has {table.columns[index]} = {shorten(value)}.", choices(value, present, "values"))
    if len(set(map(spelling, found))) > 1:
        raise table.fault(f"'{value}' could be {listing(found)}.", "Give the value exactly as the file has it.")
    if len(found) > 1:
        table.notes.append(f"{listing(found)} are taken to be one {table.columns[index]}.")
    return found
