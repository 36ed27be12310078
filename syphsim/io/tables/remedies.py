"""Choices of rows for a message, written so that they can be typed as they stand, in a shell or in a fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from syphsim.io.tables.reading import option, shell_word, yaml_word
from syphsim.io.tables.table import Table

COLUMNS = "the columns"  # the name for groups that stood side by side, which `value` chooses among
_MOST_LISTED = 12


def picking(table: Table, labels: Mapping[int, str]) -> str:
    """Keeps the rows with these labels, by column."""
    conditions = {table.columns[index]: label for index, label in labels.items()}
    value = conditions.pop(COLUMNS, None)
    parts = [_where(table, conditions)] if conditions else []
    return " and ".join(parts + ([option("value", value, quoted=True)] if value else []))


def keeping(table: Table, index: int, labels: Sequence[str]) -> str:
    """Keeps the rows with any of these labels."""
    return picking(table, {index: "|".join(labels)})


def dropping(table: Table, index: int, labels: Sequence[str]) -> str:
    """Drops the rows with these labels, as well as those that were dropped already."""
    name = table.columns[index]
    if name == COLUMNS or name in table.conditions:
        return keeping(table, index, [label for label in dict.fromkeys(table.column(index)) if label not in labels])
    earlier = [table.conditions[f"{name}!"]] if f"{name}!" in table.conditions else []
    return _where(table, {f"{name}!": "|".join([*earlier, *labels])})


def listing_all(table: Table, index: int, labels: Sequence[str]) -> str:
    """A clause on how to say that every one of these groups is to be added."""
    if len(labels) > _MOST_LISTED:
        return "list the groups to add, with | between them"
    return f"list them all, as {keeping(table, index, labels)}"


def one_or_all(table: Table, index: int, labels: Sequence[str], whole: str | None = None) -> str:
    """The remedy for groups that should perhaps not be added together. `whole` is the label of their total."""
    one = keeping(table, index, labels[:1] if whole is None else [whole])
    return f"Pick one, for example with {one}. If they do add up, {listing_all(table, index, labels)}."


def _where(table: Table, conditions: Mapping[str, str]) -> str:
    typed = " ".join(f"--where {shell_word(f'{name}={label}')}" for name, label in conditions.items())
    keys = ", ".join(f"{yaml_word(name)}: {yaml_word(label)}" for name, label in conditions.items())
    instead = " in place of the present one" if conditions.keys() & table.conditions.keys() else ""
    return f"{typed} (`where: {{{keys}}}` in a fit){instead}"
