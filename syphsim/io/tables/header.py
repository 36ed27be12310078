"""Where a table's names are, on one row or two, and what beside it is only a note."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from syphsim.errors import listing
from syphsim.io.tables import cells
from syphsim.io.tables.grid import Row
from syphsim.io.tables.periods import named_unit, parse_period


@dataclass(frozen=True)
class Header:
    """It takes up the rows from position `first` to just before `body`."""

    names: list[str]
    first: int
    body: int


def holds_data(content: list[str]) -> bool:
    return len(content) > 1 and any(cells.is_figure(cell) or parse_period(cell) for cell in content)


def time_columns(names: list[str]) -> list[int]:
    """The columns that are headed by times, each a different one, if the table runs across."""
    found = {index: period for index, name in enumerate(names) if (period := parse_period(name))}
    return list(found) if 2 <= len(found) == len(set(found.values())) else []


def _could_head(content: list[str]) -> bool:
    across = [index for index, cell in enumerate(content) if parse_period(cell)]
    across = across if len({content[index] for index in across}) > 1 else []
    if sum(map(bool, content)) < 2 or any(cells.is_number(cell) and i not in across for i, cell in enumerate(content)):
        return False
    years = list(dict.fromkeys(int(content[index]) for index in across if content[index].isdecimal()))
    in_order = years in (sorted(years), sorted(years, reverse=True))
    return (
        in_order and not (0 in across and len(content) == 2) and (bool(across) or not any(map(parse_period, content)))
    )


def _names_row(rows: list[Row]) -> int | None:
    """The position of the header: the fullest row of names just before the data."""
    for position, (_, content) in enumerate(rows[:500]):
        if not _could_head(content):
            continue
        filled, width = sum(map(bool, content)), len(content)
        if position and _belong_together(rows[position - 1], rows[position]):
            width = max(width, len(rows[position - 1][1]))
        below = [later for _, later in rows[position + 1 : position + 8]]
        first = next((later for later in below if holds_data(later) or sum(map(bool, later)) >= filled), None)
        if first is None or not holds_data(first) or _opens_a_preamble(rows[position : position + 30]):
            continue
        outdone = _could_head(first) and sum(map(bool, first)) > filled
        if not outdone and width >= min(len(later) for later in below if holds_data(later)) - 1:
            return position
    return None


def _opens_a_preamble(rows: list[Row]) -> bool:
    """Whether these are lines such as `Last Updated Date,2023-10-26`, above a wider header with data below it."""
    width = 0
    for position, (_, content) in enumerate(rows):
        if width and sum(map(bool, content)) > width and _could_head(content):
            return any(holds_data(below) and len(below) > width for _, below in rows[position + 1 :])
        if width and (cells.is_number(content[0]) or parse_period(content[0]) or len(content) > 3):
            return False
        width = max(width, len(content))
    return False


def _numbered_names_row(rows: list[Row]) -> int | None:
    """The position of a header that has a number in it. Its words show it, where numbers or times stand below them."""
    position = next((index for index, (_, content) in enumerate(rows) if holds_data(content)), len(rows))
    if position + 2 >= len(rows):
        return None
    content, below = rows[position][1], [later for _, later in rows[position + 1 : position + 20] if holds_data(later)]
    words = [index for index, cell in enumerate(content) if not (_is_datum(cell) or cells.is_missing(cell))]
    headed = [i for i in words if len(below) > 1 and all(_is_datum("".join(later[i : i + 1])) for later in below)]
    named = len(headed) > 1 or any(named_unit(content[index]) for index in headed)
    return position if named else None


def _is_datum(cell: str) -> bool:
    return bool(cells.is_figure(cell) or parse_period(cell))


def without_side_block(rows: list[Row], notes: list[str]) -> list[Row]:
    """Cuts off labelled figures that start on the header's row, right beside it, and end before the table does."""
    position = _numbered_names_row(rows) if _names_row(rows) is None else None
    if position is None:
        return rows
    names, body = rows[position][1], [content for _, content in rows[position + 1 :] if holds_data(content)]
    edge = next((index for index, name in enumerate(names) if cells.is_figure(name)), 0)
    if edge < 2 or all(len(content) > edge for content in body):
        return rows
    edge -= not any(cells.is_figure(cell) for content in body for cell in content[edge - 1 : edge])  # its labels
    return _cut(rows, edge, notes)


def find_header(rows: list[Row]) -> Header | None:
    position = _names_row(rows)
    if position is None:
        position = _numbered_names_row(rows)
        return None if position is None else Header(rows[position][1], position, position + 1)
    for upper in (position - 1, position):
        if upper >= 0 and upper + 2 < len(rows) and _belong_together(rows[upper], rows[upper + 1]):
            return Header(_joined(rows[upper][1], rows[upper + 1][1]), upper, upper + 2)
    return Header(rows[position][1], position, position + 1)


def _belong_together(upper_row: Row, lower_row: Row) -> bool:
    """Whether the lower row needs the one above it: for its gaps, its repeated names, or its months' years."""
    (above, upper), (below, lower) = upper_row, lower_row
    named = [name for name in lower if name]
    is_data = any(cells.is_number(name) and not parse_period(name) for name in (*upper, *lower))
    is_data = is_data or (bool(time_columns(upper)) and any(map(cells.is_percent, lower)) and bool(lower[0]))
    if below != above + 1 or is_data or not any(upper[1:]) or not _could_head(lower):
        return False
    if len(upper) > len(lower) + 1:  # the last columns, such as totals, have no second name
        return len(set(named)) < len(named) and not all(upper[1 : len(lower)])
    fills_a_gap = any(top and not bottom for top, bottom in zip_longest(upper, lower))
    lacks_years = any((period := parse_period(name)) and not period.year for name in named)
    return fills_a_gap or len(set(named)) < len(named) or (lacks_years and any(map(parse_period, upper)))


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A merged cell is written once, and holds for the columns to its right."""
    names, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        names.append(f"{top or group} {bottom}".strip() if bottom and top != bottom else top)
        group = (top or group) if bottom and top != bottom else ""
    return names


def distinct(names: list[str]) -> list[str]:
    """Names by which every column can be chosen: `column 4` for one with none, and `Total (2)` for a second."""
    counts, seen, found = Counter(names), Counter[str](), []
    for position, name in enumerate(names, 1):
        seen[name] += 1
        numbered = f"{name} ({seen[name]})" if counts[name] > 1 else name
        found.append(numbered if name else f"column {position}")
    return found


def without_side_notes(rows: list[Row], notes: list[str]) -> list[Row]:
    """Cuts off what stands to the right of an empty column, if it is there for few of the rows."""
    data = [content for _, content in rows if holds_data(content)][:5000]
    filled = Counter(index for content in data for index, cell in enumerate(content) if cell)
    first = next((position for position, (_, content) in enumerate(rows) if holds_data(content)), 0)
    named = {index for _, content in rows[max(first - 2, 0) : first] for index, cell in enumerate(content) if cell}
    width = max(map(len, data), default=0)
    for gap in range(min(filled, default=0) + 2, width):
        if not filled[gap] and gap not in named and 2 * sum(len(content) > gap for content in data) <= len(data):
            return _cut(rows, gap, notes)
    return rows


def _cut(rows: list[Row], edge: int, notes: list[str]) -> list[Row]:
    beside = [cell for _, content in rows for cell in content[edge:] if cell]
    notes.append(f"Left out as notes beside the table: {listing(beside, 4)}.")
    return [(line, trimmed(content[:edge])) for line, content in rows if any(content[:edge])]


def trimmed(content: list[str]) -> list[str]:
    return content[: max((index + 1 for index, cell in enumerate(content) if cell), default=0)]
