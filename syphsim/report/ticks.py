"""Tick marks and tick labels for plots: plain numbers, calendar dates and logarithmic axes.

This module imports matplotlib, so `plotting` loads it only when a plot is drawn.
"""

from __future__ import annotations

from datetime import datetime
from typing import Any

from matplotlib import dates
from matplotlib.ticker import Formatter, Locator, LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from syphsim.model.calendar import Calendar

_ROUND_STEPS = [1, 2, 5, 10]


def mark_numbers(axis: Any, count: int, grouped: bool) -> None:
    """Mark an axis with about `count` round numbers, with thousands separators if `grouped`."""
    axis.set_major_locator(MaxNLocator(count, steps=_ROUND_STEPS))
    axis.set_major_formatter(_NumberFormatter(grouped))


def mark_years(axis: Any) -> None:
    """Mark an axis with whole years."""
    axis.set_major_locator(MaxNLocator(6, steps=_ROUND_STEPS, integer=True))


def mark_dates(axis: Any, calendar: Calendar) -> None:
    """Mark an axis in the model's time with round dates."""
    axis.set_major_locator(_DateLocator(calendar))
    axis.set_major_formatter(_DateFormatter(calendar))


def mark_powers(axis: Any) -> None:
    """Mark a logarithmic axis with a few powers of ten, written as plain numbers."""
    axis.set(major_locator=LogLocator(numticks=5), minor_locator=NullLocator())
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))


class _NumberFormatter(Formatter):
    """Plain numbers, with no offset or power of ten tucked in a corner."""

    def __init__(self, grouped: bool) -> None:
        self._grouped = grouped

    def format_ticks(self, values: Any) -> list[str]:
        top = max(map(abs, values), default=0)
        size, suffix = 1.0, ""
        if 1e6 <= top < 1e13:
            size, suffix = (1e9, "bn") if top >= 1e9 else (1e6, "M")
        form = ",.12g" if self._grouped else ".12g"
        return [f"{value / size:{form}}{suffix}" if abs(value) > 1e-12 * top else "0" for value in values]

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]


class _DateLocator(Locator):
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


class _DateFormatter(Formatter):
    """Dates that are as short as the ticks allow, with each year shown under its first tick only."""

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
        labels = []
        previous = ""
        for moment in moments:
            under = moment.strftime(lower)
            labels.append(moment.strftime(upper).removeprefix("0") + ("" if under == previous else f"\n{under}"))
            previous = under
        return labels

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]
