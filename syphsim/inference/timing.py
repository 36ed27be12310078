"""When each row of a series is compared with the model: at an instant, or over a period."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, listing, warn
from syphsim.io.tables.entries import Entries
from syphsim.io.tables.series import SHARES, Clock, time_axis_for
from syphsim.model.calendar import repeated
from syphsim.model.fit import DataSource
from syphsim.model.scenario import Scenario

_CLOSES = re.compile(r"(?<![a-z])(end|ends|ended|ending|fim|fin|final|until|through|w/e)(?![a-z])", re.IGNORECASE)
_LEAST_RUN = 3  # this many equal, longer steps in a row are a longer period, and no run of missing rows


@dataclass
class Timing:
    """Works out times in the model's unit, in the order of the entries. It warns of what was left open."""

    entries: Entries
    source: DataSource
    scenario: Scenario

    def __post_init__(self) -> None:
        source, scenario = self.source, self.scenario
        clock = Clock(scenario.calendar, scenario.dated, scenario.start if scenario.on_calendar else 0.0)
        self.time_axis = time_axis_for(
            self.entries, source.time_unit, source.place, clock, by_month=source.kind != "level"
        )
        closes = self.time_axis.closing or _CLOSES.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.entries.time_header))
        self.dated = self.source.dated or ("end" if closes else "start")

    def _anchors(self, dated: str) -> Array:
        return self.time_axis.positions + SHARES[dated] * self.time_axis.widths

    def instants(self) -> Array:
        """For levels. A date is its own time, and a named period has a start, a middle and an end."""
        source, time_axis = self.source, self.time_axis
        if source.period or source.between_rows:
            warn("`period` has no effect on a level.")
        if time_axis.kind != "period" and source.dated not in (None, "start"):
            warn("`dated` has no effect here, as a level is compared at its row's own time.")
        return time_axis.to_time(self._anchors(self.dated if time_axis.kind == "period" else "start"))

    def total_instants(self) -> Array:
        """For running totals: the time up to which each row has counted."""
        if self.source.dated == "start" or (self.source.period and self.dated == "start"):
            return self.periods()[1]
        opens_a_month = self.time_axis.kind == "date" and self.time_axis.in_months and not self.time_axis.closing
        return self.time_axis.to_time(self._anchors("start" if opens_a_month else "end"))

    def periods(self) -> tuple[Array, Array]:
        """For counts: when each row's period starts and ends."""
        time_axis, share, anchors = self.time_axis, SHARES[self.dated], self._anchors(self.dated)
        if time_axis.converted and not self.source.dated and self.dated == "start" and time_axis.positions.min() == 1:
            first = self.scenario.when(time_axis.to_time(time_axis.positions).min())
            warn(f"its first count, numbered 1, is taken to start at {first}. If it starts at 0, give `dated: end`.")
        if self.source.period:
            given, calendar = time_axis.to_time(anchors), self.scenario.date_calendar
            earlier, later = (repeated(calendar, given, self.source.period, steps) for steps in (-1, 1))
            return given - share * (given - earlier), given + (1 - share) * (later - given)
        lengths = self._lengths()
        if time_axis.kind == "period" and self.dated != "start" and np.allclose(lengths, time_axis.widths):
            warn(
                f"the row {self.entries.labels[0]} names a whole period, which `dated` cannot move. "
                "If it ends on another day, write that date in its place."
            )
        starts = anchors - share * lengths
        return time_axis.to_time(starts), time_axis.to_time(starts + lengths)

    def _lengths(self) -> Array:
        time_axis = self.time_axis
        distinct, first, rows = np.unique(time_axis.positions, return_index=True, return_inverse=True)
        steps, labels = np.diff(distinct), [self.entries.labels[index] for index in first]
        if not len(steps) and time_axis.kind != "period":
            cause = f"the spacing of the rows of '{self.source.file.name}' does not show how long a count's period is."
            raise InputError(cause, "Give it as `period`, in the model's time unit.", self.source.place)
        if not len(steps):
            return time_axis.widths
        if self.source.between_rows or (time_axis.kind != "period" and self._is_uneven(steps)):
            return self._between_rows(steps)[rows]
        widths = time_axis.widths[first]
        lengths = widths if np.ptp(widths) else np.full(len(distinct), steps.min())
        if time_axis.kind == "period" and lengths[0] > widths[0]:
            warn(
                f"each count is taken to cover all the time between rows, such as {labels[0]} to {labels[1]}. "
                "If it covers less, give `period`."
            )
        if gaps := [f"between {labels[i]} and {labels[i + 1]}" for i in np.flatnonzero(steps > 1.5 * lengths[:-1])]:
            warn(
                f"there is a gap, with no row, {listing(gaps, 5)}. It is treated as missing, not as zero. "
                "If a row's count covers that time too, give `period: between-rows`."
            )
        return lengths[rows]

    def _is_uneven(self, steps: Array) -> bool:
        """Whether the periods differ in length, as opposed to rows being missing. If unclear, it warns."""
        multiples = steps / steps.min()
        whole = np.abs(multiples - multiples.round()).max() < 0.02
        runs = [len(list(run)) for size, run in itertools.groupby(multiples.round()) if size > 1]
        uneven = not whole or (bool(runs) and min(runs) >= _LEAST_RUN)
        if uneven and multiples.max() > 1.5:
            reach = "since the row before" if self.dated == "end" else "until the next row"
            warn(
                f"the rows are unevenly spaced, and each count is taken to cover the time {reach}. "
                "`period: between-rows` confirms that. If rows are missing, give `period` the length of one."
            )
        return uneven

    def _between_rows(self, steps: Array) -> Array:
        """The row at the open end gets its neighbour's length, or the next of a pattern such as 3, 4, 3, 4."""
        cycles = range(1, min(len(steps) // 2, 7) + 1)
        cycle = next((size for size in cycles if np.allclose(steps[size:], steps[:-size])), 1)
        before, after = np.append(steps[cycle - 1], steps), np.append(steps, steps[-cycle])
        return before + (1 - SHARES[self.dated]) * (after - before)
