"""One series of a fit, checked against its scenario. As it stands, it reads points that are written in the scenario."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from syphsim.analysis.fit.observations import Observations
from syphsim.errors import InputError, Place, counted
from syphsim.model.calendar import DAYS
from syphsim.model.recurrence import repeated
from syphsim.model.scenario import DataSource, Scenario

COUNTED = ("poisson", "negative-binomial", "binomial")


class Series:
    """`unit` is that of its times, where a table shows one."""

    def __init__(self, scenario: Scenario, source: DataSource) -> None:
        self.scenario, self.source, self.warnings = scenario, source, list[str]()
        self.unit: str | None = None

    def load(self, holdout: int) -> Observations:
        source, when = self.source, self.scenario.when
        times, values, lines = np.array(source.written).T
        if source.method == "binomial" or source.kind == "running-total":
            raise InputError("written `values` cannot be binomial, or running totals.", "Use a table.", source.place)
        if source.kind != "level" and source.period is None:
            raise InputError("counts that are written as `values` need a `period`.", "Give its length.", source.place)
        ends = times if source.kind == "level" else repeated(self.scenario.date_calendar, times, source.period or 0, 1)
        reading = f"The first is compared with the model at {when(times[0])}."
        if source.kind != "level":
            reading = f"The first counts from {when(times[0])} to {when(ends[0])}."
        nothing, labels = np.zeros(len(times), int), np.array(list(map(when, times)))
        rows = (nothing, times, ends, values, times * np.nan, nothing.astype(bool), labels, lines.astype(int))
        return self.checked(Observations((source,), (reading,), *rows), holdout)

    def checked(self, data: Observations, holdout: int) -> Observations:
        data = self._within_run(data)
        self._check_values(data)
        moments = np.unique(data.times)
        if not 0 <= holdout < len(moments):
            cause = (
                f"a holdout of {holdout} does not suit the {counted(len(moments), 'point')} of '{self.source.name}'."
            )
            raise InputError(cause, "Hold out fewer, so that some are left to fit.")
        held_out = data.times > moments[-holdout - 1]
        return replace(data, held_out=held_out)

    def _fault(self, data: Observations, row: int, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, Place(str(self.source.file), int(data.lines[row])))

    def _within_run(self, data: Observations) -> Observations:
        scenario, slack = self.scenario, 1e-9 * self.scenario.horizon
        # A run that ends on 31 December can still be fitted to that year's count.
        dated_end = scenario.end_expression and scenario.end_expression.dated
        last = scenario.end + (1.003 / DAYS[scenario.calendar.unit or "year"] if dated_end else 0)
        kept, late = data.times >= scenario.start - slack, np.flatnonzero(data.ends > last + slack)
        if len(late) or not kept.any():
            raise self._outside(data, late[0] if len(late) else 0)
        if not kept.all():
            early = counted(int((~kept).sum()), "row")
            self.warnings.append(f"{early} before the start ({scenario.when(scenario.start)}) left out.")
        times, ends = (np.clip(part, scenario.start, last) for part in (data.times, data.ends))
        return replace(data, times=times, ends=ends).only(kept)

    def _outside(self, data: Observations, row: int) -> InputError:
        when = self.scenario.when
        span = f"the run goes from {when(self.scenario.start)} to {when(self.scenario.end)}"
        if not len(data.times):
            return InputError(
                f"no row of '{self.source.file.name}' is left to fit: {span}.", "Move `start`.", self.source.place
            )
        remedy = (
            f"Make `start` and `horizon` cover the data, which go from {when(data.times[0])} to {when(data.ends[-1])}."
        )
        if self.unit not in (None, "calendar") and self.scenario.calendar.unit not in (None, self.unit):
            remedy += (
                f" They are read as {self.source.time_unit or self.unit}s: the series' `time_unit` can say otherwise."
            )
        return self._fault(data, row, f"the row for {data.labels[row]} is outside the horizon: {span}.", remedy)

    def _check_values(self, data: Observations) -> None:
        method, values = self.source.method, data.values
        whole = f"a {method} fit needs whole counts of 0 or more."
        other = "Correct it, or use `method: least-squares` for rates and averages."
        rules = [(values > data.tested, "more than were tested.", "Check `value` and `out_of`.")]
        if method in COUNTED:
            rules += [
                (values < 0, f"negative, and {whole}", other),
                (values % 1 != 0, f"fractional, and {whole}", other),
            ]
        if method == "binomial":
            rules.append((data.tested % 1 != 0, "out of a number that is not whole.", "Check `out_of`."))
        if method == "lognormal":
            remedy = "Leave the cell empty, or use `method: normal`, or `negative-binomial` for counts."
            rules.append((values <= 0, "not above 0, as lognormal errors need.", remedy))
        for broken, fault, remedy in rules:
            for row in np.flatnonzero(broken)[:1]:
                raise self._fault(
                    data, row, f"the value for {data.labels[row]} is {values[row]:g}, which is {fault}", remedy
                )
