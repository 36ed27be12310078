"""Lengths of time that carry a unit, such as `6 months`, brought to the model's own."""

from __future__ import annotations

import re
from collections.abc import Collection

from syphsim.errors import InputError, Place
from syphsim.expr.expression import NAME, Code
from syphsim.model.calendar import DAYS, Calendar, unit_named

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
# The unit is only looked ahead at, since a word that is none may be the amount of the next.
_AMOUNT = re.compile(rf"(?<![\w.,])(?:{_NUMBER}(?![0-9.]) ?|{NAME.pattern} )(?=(?P<unit>[^\W\d]+)(?![\w.(']))")


def in_model_units(text: str, calendar: Calendar | None, place: Place | None, names: Collection[str]) -> str:
    """The text with each duration as a number. The amount may be one of the `names`."""
    pieces, done = [], 0
    for match in _AMOUNT.finditer(text):
        amount, unit = match[0].strip(), unit_named(match["unit"])
        is_name = bool(NAME.fullmatch(amount))
        # With a parameter called `days`, "2 days" is more likely a product that lacks its sign.
        if unit is None or match["unit"] in names or (is_name and amount not in names) or match.start() < done:
            continue
        written, before = text[match.start() : match.end("unit")], text[done : match.start()]
        if calendar is None:
            raise InputError(f"'{written}' is a length of time, and this value is not.", "Give a number.", place)
        if calendar.unit is None:
            remedy = "Add `time_unit: year` (or month, week, day) to the scenario: the unit that its rates are per."
            raise InputError(f"there is no `time_unit` to bring '{written}' to.", remedy, place)
        if before.rstrip().endswith(("/", "^", "**")):
            remedy = f"To divide by that time, write 1/({written}). For part of a {unit}, write 0.5 {unit}s."
            raise InputError(f"'{text[:60]}' can be read in two ways.", remedy, place)
        pieces += [before, f"({amount}*{DAYS[unit]!r}/{DAYS[calendar.unit]!r})"]
        done = match.end("unit")
    return "".join([*pieces, text[done:]])


def is_duration(code: Code, model_unit: str) -> bool:
    """Whether this is the code that a duration became."""
    conversion = (("mul", 2), ("number", DAYS[model_unit]), ("div", 2))
    return len(code) == 5 and code[2:] == conversion and code[1] in [("number", days) for days in DAYS.values()]
