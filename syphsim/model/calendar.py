"""Dates as times of a model, and back.

In years a date is a decimal year. In any other unit it counts from the run's start. A date is the start of its day.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from syphsim.errors import InputError, Place

DAYS = {
    "second": 1 / 86400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 365.25 / 12,
    "quarter": 365.25 / 4,
    "year": 365.25,
}
"""The mean length of each unit."""
FIRST_YEAR, LAST_YEAR = 1500, 2500  # a time in years outside these is a count of years, and no calendar year
_MONTHS = {"month": 1, "quarter": 3}
_OTHER_NAMES = {
    "hour": "hr hora heure",
    "day": "dia día jour 天 日",
    "week": "wk semana semaine 周",
    "month": "mes mês mese moi 月",
    "quarter": "qtr trimestre",
    "year": "yr ano año année annee 年",
}


def unit_named(text: str) -> str | None:
    """The unit of `DAYS` that a word names, in the singular or plural."""
    word = text.strip().lower()
    forms = {word, word.removesuffix("s")}
    return next((unit for unit in DAYS if forms & {unit, *_OTHER_NAMES.get(unit, "").split()}), None)


def iso(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds").removesuffix(" 00:00:00")


def _month_start(months: int) -> datetime:
    return datetime(months // 12, months % 12 + 1, 1)


def _periods(moment: datetime, months: int) -> float:
    """How many periods of so many calendar months have passed since the year 0."""
    whole = (12 * moment.year + moment.month - 1) // months
    opens, closes = _month_start(whole * months), _month_start((whole + 1) * months)
    return whole + (moment - opens) / (closes - opens)


def _moment(periods: float, months: int) -> datetime:
    whole = math.floor(periods)
    opens, closes = _month_start(whole * months), _month_start((whole + 1) * months)
    return opens + (periods - whole) * (closes - opens)


@dataclass(frozen=True)
class Calendar:
    """`unit` is one of `DAYS`, or None. `origin` is the date of t = 0, which years do not need."""

    unit: str | None = None
    origin: datetime | None = None

    def require(self, what: str, place: Place | None) -> str:
        """The unit, if dates can be placed by it. `what` opens the sentence that says why not."""
        if self.unit is None:
            remedy = "Add `time_unit: year` (or month, week, day) to the scenario: the unit that its rates are per."
            raise InputError(f"{what}, and there is no `time_unit` to place dates by.", remedy, place)
        if self.unit != "year" and self.origin is None:
            cause = f"{what}, but the `time_unit` is the {self.unit} and `start` is not a date to count from."
            raise InputError(cause, "Write the start as a date, such as `start: 2020-01-01`.", place)
        return self.unit

    def time(self, moment: datetime, place: Place | None = None) -> float:
        unit = self.require(f"{iso(moment)} is a date", place)
        if self.origin is None:
            return _periods(moment, 12)
        if unit in _MONTHS:
            return (_periods(moment, 1) - _periods(self.origin, 1)) / _MONTHS[unit]
        return (moment - self.origin) / timedelta(DAYS[unit])

    def moment(self, time: float) -> datetime | None:
        """To the nearest second, so that rounding cannot put a time on the day before. None if there is no date."""
        try:
            if self.unit == "year":
                exact = _moment(time, 12)
            elif self.unit is None or self.origin is None:
                return None
            elif self.unit in _MONTHS:
                exact = _moment(_periods(self.origin, 1) + time * _MONTHS[self.unit], 1)
            else:
                exact = self.origin + timedelta(time * DAYS[self.unit])
            return (exact + timedelta(seconds=0.5)).replace(microsecond=0)
        except (OverflowError, ValueError):
            return None

    def date(self, time: float) -> str:
        """The day on which a time falls, with the time of day where the unit is shorter than one."""
        moment = self.moment(float(time))
        if moment is None:
            return ""
        return moment.isoformat(" ") if DAYS[str(self.unit)] < 1 else moment.date().isoformat()
