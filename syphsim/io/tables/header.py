"""The header of a table: where it is, on one row or two, and what its names say about the columns."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from syphsim.errors import listing, warn
from syphsim.io.tables import cells
from syphsim.io.tables.grid import Row, without_trailing_blanks
from syphsim.io.tables.periods import named_unit, parse_period
from syphsim.io.text import match_key

_COUNT_NAMES = re.compile(
    "total|n|no|nr|number|numero|cases|casos|(case)?counts?|(num|obs)?value|valor|发病数|病例数|報告数"
)
_RATE_NAMES = re.compile(
    r"%|\b(rates?|taxas?|tasas?|per|por|percent\w*|share|incidence|prevalence|mean|ratio)\b|率", re.I
)
_CODE_NAMES = re.compile(r"cod|fips|ibge|(?<![a-z])(id|iso|no)(?![a-z])", re.IGNORECASE)
_REVISION_NAMES = re.compile(
    r"modif|updat|publi(sh|ca)|extract|extra[cç]|download|revis|releas|export|print|ac?tuali[sz]|miseajour|"
    r"(daten)?stand$|created|refresh|vintage|edition|^versi?[oa][no]|更新"
)


@dataclass(frozen=True)
class Header:
    """The column names, which take up the rows from position `first` to just before position `body`."""

    names: list[str]
    first: int
    body: int


def find_header(rows: list[Row]) -> Header | None:
    """Find the column names, joining two rows where they belong together. Return None if there are none."""
    position = _find_names_row(rows)
    if position is None:
        position = _find_names_row_with_numbers(rows)
        return None if position is None else Header(rows[position][1], position, position + 1)
    for upper in (position - 1, position):
        if upper >= 0 and upper + 2 < len(rows) and _belong_together(rows[upper], rows[upper + 1]):
            return Header(_join_names(rows[upper][1], rows[upper + 1][1]), upper, upper + 2)
    return Header(rows[position][1], position, position + 1)


def holds_data(content: list[str]) -> bool:
    """Return whether a row has several cells, one of which is a number or a time."""
    return len(content) > 1 and any(cells.is_quantity(cell) or parse_period(cell) for cell in content)


def _is_datum(cell: str) -> bool:
    return bool(cells.is_quantity(cell) or parse_period(cell))


def _count_filled(content: list[str]) -> int:
    return sum(map(bool, content))


def _find_names_row(rows: list[Row]) -> int | None:
    """Return the position of the fullest row of names just before the data."""
    for position, (_, content) in enumerate(rows[:500]):
        if not _could_be_names(content):
            continue
        filled = _count_filled(content)
        width = len(content)
        if position and _belong_together(rows[position - 1], rows[position]):
            width = max(width, len(rows[position - 1][1]))
        below = [later for _, later in rows[position + 1 : position + 8]]
        following = next((later for later in below if holds_data(later) or _count_filled(later) >= filled), None)
        if following is None or not holds_data(following) or _starts_a_preamble(rows[position : position + 30]):
            continue
        if _could_be_names(following) and _count_filled(following) > filled:
            continue
        narrowest = min(len(later) for later in below if holds_data(later))
        if width >= narrowest - 1:
            return position
    return None


def _could_be_names(content: list[str]) -> bool:
    """Return whether a row holds words, and no numbers except times that run across in order."""
    periods = [index for index, cell in enumerate(content) if parse_period(cell)]
    if _count_filled(content) < 2:
        return False
    if periods and len({content[index] for index in periods}) == 1:
        return False
    if any(cells.is_number(cell) and index not in periods for index, cell in enumerate(content)):
        return False
    if 0 in periods and len(content) == 2:  # a year, and a count that looks like one
        return False
    years = list(dict.fromkeys(int(content[index]) for index in periods if content[index].isdecimal()))
    return years in (sorted(years), sorted(years, reverse=True))


def _starts_a_preamble(rows: list[Row]) -> bool:
    """Return whether these are lines such as `Last Updated Date,2023-10-26`, above a wider header and its data."""
    width = 0
    for position, (_, content) in enumerate(rows):
        if width and _count_filled(content) > width and _could_be_names(content):
            return any(holds_data(below) and len(below) > width for _, below in rows[position + 1 :])
        if width and (cells.is_number(content[0]) or parse_period(content[0]) or len(content) > 3):
            return False
        width = max(width, len(content))
    return False


def _find_names_row_with_numbers(rows: list[Row]) -> int | None:
    """Return the position of a header that contains a number. It shows by words that stand above numbers or times."""
    position = next((index for index, (_, content) in enumerate(rows) if holds_data(content)), len(rows))
    if position + 2 >= len(rows):
        return None
    below = [later for _, later in rows[position + 1 : position + 20] if holds_data(later)]
    if len(below) < 2:
        return None
    names = []
    for index, cell in enumerate(rows[position][1]):
        is_word = not (_is_datum(cell) or cells.is_missing(cell))
        if is_word and all(index < len(later) and _is_datum(later[index]) for later in below):
            names.append(cell)
    return position if len(names) > 1 or any(map(named_unit, names)) else None


def _belong_together(upper_row: Row, lower_row: Row) -> bool:
    """Return whether the lower row needs the one above it: for its gaps, its repeated names, or its months' years."""
    upper_line, upper = upper_row
    lower_line, lower = lower_row
    if lower_line != upper_line + 1 or not any(upper[1:]) or not _could_be_names(lower):
        return False
    if any(cells.is_number(name) and not parse_period(name) for name in (*upper, *lower)):
        return False
    if time_columns(upper) and any(map(cells.is_percent, lower)) and lower[0]:  # a labelled row of percentages
        return False
    names = [name for name in lower if name]
    has_repeats = len(set(names)) < len(names)
    if len(upper) > len(lower) + 1:  # the last columns, such as totals, have no second name
        return has_repeats and not all(upper[1 : len(lower)])
    fills_a_gap = any(top and not bottom for top, bottom in zip_longest(upper, lower))
    lacks_years = any(period and not period.year for period in map(parse_period, names))
    return fills_a_gap or has_repeats or (lacks_years and any(map(parse_period, upper)))


def _join_names(upper: list[str], lower: list[str]) -> list[str]:
    """Join two rows of names. A merged cell is written once, and holds for the columns to its right."""
    names = []
    group = ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        if bottom and top != bottom:
            group = top or group
            names.append(f"{group} {bottom}".strip())
        else:
            group = ""
            names.append(top)
    return names


# Notes beside the table


def without_side_notes(rows: list[Row]) -> list[Row]:
    """Cut off what stands to the right of an empty column, if it is there for few of the rows."""
    data = [content for _, content in rows if holds_data(content)][:5000]
    filled = {index for content in data for index, cell in enumerate(content) if cell}
    first = next((position for position, (_, content) in enumerate(rows) if holds_data(content)), 0)
    named = {index for _, content in rows[max(first - 2, 0) : first] for index, cell in enumerate(content) if cell}
    width = max(map(len, data), default=0)
    for gap in range(min(filled, default=0) + 2, width):
        if gap not in filled and gap not in named and 2 * sum(len(content) > gap for content in data) <= len(data):
            return _cut_columns(rows, gap)
    return rows


def without_side_block(rows: list[Row]) -> list[Row]:
    """Cut off labelled numbers that start on the header's row, right beside it, and end before the table does."""
    position = _find_names_row_with_numbers(rows) if _find_names_row(rows) is None else None
    if position is None:
        return rows
    body = [content for _, content in rows[position + 1 :] if holds_data(content)]
    edge = next((index for index, name in enumerate(rows[position][1]) if cells.is_quantity(name)), 0)
    if edge < 2 or all(len(content) > edge for content in body):
        return rows
    column_before = [content[edge - 1] for content in body if len(content) >= edge]
    if not any(map(cells.is_quantity, column_before)):  # it holds the block's labels
        edge -= 1
    return _cut_columns(rows, edge)


def _cut_columns(rows: list[Row], edge: int) -> list[Row]:
    beside = [cell for _, content in rows for cell in content[edge:] if cell]
    warn(f"Left out as notes beside the table: {listing(beside, 4)}.")
    return [(line, without_trailing_blanks(content[:edge])) for line, content in rows if any(content[:edge])]


# What the names say


def unique_names(names: list[str]) -> list[str]:
    """Give every column a name to choose it by: `column 4` for one with none, and `Total (2)` for a second."""
    counts = Counter(names)
    seen: Counter[str] = Counter()
    found = []
    for position, name in enumerate(names, 1):
        seen[name] += 1
        if not name:
            found.append(f"column {position}")
        else:
            found.append(f"{name} ({seen[name]})" if counts[name] > 1 else name)
    return found


def time_columns(names: list[str]) -> list[int]:
    """Return the columns that are headed by times, if there are several and each is different."""
    found = {index: period for index, name in enumerate(names) if (period := parse_period(name))}
    return list(found) if 2 <= len(found) == len(set(found.values())) else []


def names_a_count(name: str) -> bool:
    """Return whether a column's name is a usual one for a count, such as `cases` or `n`."""
    return bool(_COUNT_NAMES.fullmatch(match_key(name)))


def names_a_rate(name: str) -> bool:
    """Return whether a column's name says that it holds rates, percentages or averages."""
    return bool(_RATE_NAMES.search(name.replace("_", " ")))


def names_a_code(name: str) -> bool:
    """Return whether a column's name says that its numbers only identify something."""
    return bool(_CODE_NAMES.search(name))


def names_a_revision(header: str) -> bool:
    """Return whether a column's name says that it holds when a row was published or revised."""
    return bool(_REVISION_NAMES.search(match_key(header)))
