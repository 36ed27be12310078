"""Selecting rows with `where`, and suggesting selections in messages.

A suggestion is written so that it can be typed as it stands, in a shell or in a fit.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from syphsim.errors import choices, listing, shorten, warn
from syphsim.io.tables import cells
from syphsim.io.tables.grid import Row, padded
from syphsim.io.tables.reading import option, shell_word, yaml_word
from syphsim.io.tables.table import DataTable
from syphsim.io.text import match_key, normalize_label

STACKED_COLUMNS = "the columns"
"""The name of the column that is made when groups that stood side by side are stacked. `value` chooses among them."""
_MOST_LISTED = 12


def select_rows(table: DataTable, where: Mapping[str, str]) -> DataTable:
    """Keep the rows with these values, of which `a|b` gives several. A name that ends in ! drops them instead."""
    columns = filter_columns(table, where)
    for index, (name, value) in zip(columns, where.items(), strict=True):
        table = _filter_rows(table, index, value, keep=not name.endswith("!"))
    return table


def filter_columns(table: DataTable, where: Mapping[str, str]) -> list[int]:
    """Return the column that each condition of `where` names."""
    return [table.find(name.removesuffix("!").strip()) for name in where]


def selectable_rows(table: DataTable) -> list[Row]:
    """Return the rows that `where` can pick, including the totals and any row of percentages below the counts."""
    return table.rows + table.totals + _percent_rows(table)


def _percent_rows(table: DataTable) -> list[Row]:
    width = len(table.columns)
    return [
        (line, padded(content, width))
        for line, content in table.footnotes
        if len(content) <= width and any(map(cells.is_percent, content))
    ]


def _filter_rows(table: DataTable, index: int, value: str, keep: bool) -> DataTable:
    name = table.columns[index]
    present = list(dict.fromkeys(content[index] for _, content in selectable_rows(table)))
    alternatives = _alternatives(value, present)
    if keep and len(alternatives) > 1:
        table.listed.add(name)
    labels = {label for each in alternatives for label in _matching_labels(table, index, each.strip(), present)}

    def select(rows: list[Row]) -> list[Row]:
        return [(line, content) for line, content in rows if (content[index] in labels) == keep]

    rows = select(table.rows)
    totals = select(table.totals)
    selected = rows or totals or select(_percent_rows(table))
    if not selected:
        raise table.fault(
            f"every row has {name} = {shorten(value)}.", "Change the condition so that some rows are kept."
        )
    return replace(
        table,
        rows=selected,
        totals=totals if rows and keep else [],  # a Total covers all the rows, so it cannot check some of them
        conditions=table.conditions | {name if keep else f"{name}!": value},
    )


def _alternatives(value: str, present: list[str]) -> list[str]:
    """Split `a|b` into its labels, any of which may contain a bar itself."""
    pieces = value.split("|")
    found = []
    while pieces:
        length = next((n for n in range(min(len(pieces), 8), 1, -1) if "|".join(pieces[:n]) in present), 1)
        found.append("|".join(pieces[:length]))
        del pieces[:length]
    return found


def _matching_labels(table: DataTable, index: int, value: str, present: list[str]) -> list[str]:
    """Return the table's spellings of one value. A place may be given without its code, or by its code alone."""
    tests = (
        lambda label: normalize_label(label) == normalize_label(value),
        lambda label: shorten(label) == value,  # as a message cuts it short
        lambda label: match_key(label) == match_key(value) != "",
        lambda label: match_key(value) in filter(None, map(match_key, re.split(r"(?<=\d)\s+", label, maxsplit=1))),
    )
    for test in tests:  # from the strictest
        if found := list(filter(test, present)):
            break
    else:
        raise table.fault(f"no row has {table.columns[index]} = {shorten(value)}.", choices(value, present, "values"))
    if len(set(map(normalize_label, found))) > 1:
        raise table.fault(f"'{value}' could be {listing(found)}.", "Give the value exactly as the file has it.")
    if len(found) > 1:
        warn(f"{listing(found)} are taken to be the same {table.columns[index]}.")
    return found


# Suggestions


def pick_rows_option(table: DataTable, labels: Mapping[int, str]) -> str:
    """Write the options that keep the rows with these labels, which are given by column."""
    conditions = {table.columns[index]: label for index, label in labels.items()}
    value = conditions.pop(STACKED_COLUMNS, None)
    options = []
    if conditions:
        options.append(_where_option(table, conditions))
    if value:
        options.append(option("value", value, quoted=True))
    return " and ".join(options)


def keep_option(table: DataTable, index: int, labels: Sequence[str]) -> str:
    """Write the option that keeps the rows with any of these labels in one column."""
    return pick_rows_option(table, {index: "|".join(labels)})


def drop_option(table: DataTable, index: int, labels: Sequence[str]) -> str:
    """Write the option that drops the rows with these labels, as well as those that were already dropped."""
    name = table.columns[index]
    if name == STACKED_COLUMNS or name in table.conditions:
        return keep_option(table, index, [label for label in dict.fromkeys(table.column(index)) if label not in labels])
    earlier = [table.conditions[f"{name}!"]] if f"{name}!" in table.conditions else []
    return _where_option(table, {f"{name}!": "|".join([*earlier, *labels])})


def list_all_advice(table: DataTable, index: int, labels: Sequence[str]) -> str:
    """Write a clause on how to confirm that every one of these groups is to be added."""
    if len(labels) > _MOST_LISTED:
        return "list the groups to add, with | between them"
    return f"list them all, as {keep_option(table, index, labels)}"


def pick_or_list_advice(table: DataTable, index: int, labels: Sequence[str], whole: str | None = None) -> str:
    """Write the remedy for groups that should perhaps not be added together. `whole` labels their total."""
    one = keep_option(table, index, labels[:1] if whole is None else [whole])
    return f"Pick one, for example with {one}. If they do add up, {list_all_advice(table, index, labels)}."


def _where_option(table: DataTable, conditions: Mapping[str, str]) -> str:
    typed = " ".join(f"--where {shell_word(f'{name}={label}')}" for name, label in conditions.items())
    keys = ", ".join(f"{yaml_word(name)}: {yaml_word(label)}" for name, label in conditions.items())
    instead = " in place of the present one" if conditions.keys() & table.conditions.keys() else ""
    return f"{typed} (`where: {{{keys}}}` in a fit){instead}"
