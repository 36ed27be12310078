"""An axis in the model's time that is marked with dates."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from matplotlib import dates
from matplotlib.ticker import Formatter, Locator

from syphsim.model.calendar import Calendar


class _RoundDates(Locator):
    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar

    def __call__(self) -> list[float]:
        low, high = sorted(self.axis.get_view_interval()) if self.axis else (0.0, 0.0)
        first, last = self._calendar.moment(low), self._calendar.moment(high)
        if first is None or last is None:
            return []
        ticks = dates.AutoDateLocator(minticks=3, maxticks=6).tick_values(first, last)
        times = [self._calendar.time(dates.num2date(tick).replace(tzinfo=None)) for tick in ticks]
        return [time for time in times if low <= time <= high]


class _DateLabels(Formatter):
    """As short as the ticks allow, with the year under the first of each."""

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar

    def format_ticks(self, values: Any) -> list[str]:
        moments: list[datetime] = [self._calendar.moment(float(value)) or datetime.min for value in values]
        if any(moment.time() != datetime.min.time() for moment in moments):
            upper, lower = "%H:%M", "%d %b %Y"
        elif any(moment.day != 1 for moment in moments):
            upper, lower = "%d %b", "%Y"
        elif any(moment.month != 1 for moment in moments):
            upper, lower = "%b", "%Y"
        else:
            return [str(moment.year) for moment in moments]
        labels, above = [], ""
        for moment in moments:
            under = moment.strftime(lower)
            labels.append(moment.strftime(upper).removeprefix("0") + ("" if under == above else f"\n{under}"))
            above = under
        return labels

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]


def mark_dates(axis: Any, calendar: Calendar) -> None:
    axis.set_major_locator(_RoundDates(calendar))
    axis.set_major_formatter(_DateLabels(calendar))
