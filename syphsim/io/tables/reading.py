"""The options that settle what a table leaves open, and how a message tells the user to give them."""

from __future__ import annotations

import json
import re
import shlex
from dataclasses import dataclass

from syphsim.errors import InputError
from syphsim.io.tables.periods import month_number

_CHOICES = {
    "decimal": ("point", "comma", ".", ","),
    "dates": ("dmy", "mdy"),
    "dash": ("zero", "missing"),
    "count": ("week", "month", "quarter", "year"),
}


@dataclass(frozen=True)
class Reading:
    """Options for reading a table. `decimal` is point or comma, `dates` dmy or mdy, and `dash` zero or missing.

    `year` is the year of months that have none, and `year_starts` the first month of a financial year such as 2012/13.
    With `sum`, rows that share a time are added up. `count` counts a line list by week, month, quarter or year.
    """

    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    year: str | None = None
    year_starts: str | None = None
    dash: str | None = None
    sum: bool = False
    count: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in _CHOICES.items():
            if (value := getattr(self, name)) and value.lower() not in allowed:
                *most, last = filter(str.isalpha, allowed)
                raise InputError(f"{name} is '{value}'.", f"It must be {', '.join(most)} or {last}.")
        if self.year and not re.fullmatch(r"[12][0-9]{3}", str(self.year)):
            raise InputError(f"year is '{self.year}'.", "Give it in four digits.")
        if self.year_starts and not month_number(str(self.year_starts)):
            raise InputError(f"year_starts is '{self.year_starts}'.", "Give a month, such as july or 7.")
        if self.sum and self.count:
            raise InputError(
                "both sum and count are given.", "Use sum for a column of counts, and count for a line list."
            )


def option(name: str, example: str = "", quoted: bool = False) -> str:
    """Say how to give a reading option, on the command line and in a fit. Text from the table is `quoted`."""
    example = shell_word(example) if quoted else example
    return f"--{name.replace('_', '-')}{' ' if example else ''}{example} (`{name}:` in a fit)"


def shell_word(text: str) -> str:
    """Quote text for a shell: with double quotes, which every shell takes, unless it would expand the text."""
    return shlex.quote(text) if re.search(r'["`\\]|\$(?![) ])|!(?!=)', text) else f'"{text}"'


def yaml_word(text: str) -> str:
    """Quote text for a YAML flow mapping, unless it is safe as it stands."""
    is_plain = re.fullmatch(r"\w([\w .+/-]*[\w+])?", text) and text.lower() != "null"
    return text if is_plain else json.dumps(text, ensure_ascii=False)
