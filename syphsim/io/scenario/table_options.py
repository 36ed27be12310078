"""The keys with which a scenario says how a table is to be read."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from syphsim.errors import InputError
from syphsim.io.scenario.document import Node
from syphsim.io.tables.reading import Reading
from syphsim.model.calendar import DAYS, unit_named

READING_KEYS = ("decimal", "dates", "encoding", "sheet", "year", "year_starts", "dash", "count")


def reading_options(fields: Mapping[str, Node]) -> dict[str, Any]:
    options: dict[str, Any] = {key: fields[key].text() for key in READING_KEYS if key in fields}
    return options | ({"sum": fields["sum"].flag()} if "sum" in fields else {})


def reading_of(item: Node, fields: Mapping[str, Node]) -> Reading:
    options = reading_options(fields)
    try:
        return Reading(**options)
    except InputError as error:
        raise item.fault(error.cause, error.remedy) from None


def where_of(fields: Mapping[str, Node]) -> dict[str, str]:
    """A column with no value picks the rows whose cell is empty."""
    entries = fields["where"].entries() if "where" in fields else {}
    return {column: "" if node.value is None else node.text() for column, node in entries.items()}


def unit_of(node: Node) -> str:
    return unit_named(node.text()) or node.keyword(DAYS, "units")
