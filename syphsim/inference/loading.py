"""A fit's series, read from tables or from the scenario itself, and checked against the run."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import InputError, Place, collect_warnings, counted, listing, warn
from syphsim.inference.observations import Observations
from syphsim.inference.timing import Timing
from syphsim.io.numbers import parse_number
from syphsim.io.tables.entries import read_entries
from syphsim.io.tables.periods import Period, counted_unit, named_unit
from syphsim.io.tables.reading import Reading
from syphsim.io.tables.table import DataTable, read_table
from syphsim.model.calendar import DAYS, repeated
from syphsim.model.fit import DataSource, FitPlan
from syphsim.model.likelihoods import FIT_METHODS, ValueRule
from syphsim.model.scenario import Scenario

_RUNNING = re.compile(r"cumul|(?<![a-z])a?cum(?![a-z])|running|to.?date|so.?far|累计|累計", re.IGNORECASE)
_REPLICATE = re.compile(r"rep(l|eat|$|_)|sample|amostra|trial|run|batch|survey|study|id$", re.IGNORECASE)
_TESTED = re.compile(r"test|exam|screen|sampl|amostr|total|denom|size|^n$", re.IGNORECASE)


def load_observations(scenario: Scenario, plan: FitPlan, holdout: int) -> tuple[Observations, bool]:
    """The observations, with the last `holdout` times of each series held out, and whether any series has dates."""
    loaders = [(_InlineLoader if source.points else _TableLoader)(scenario, source) for source in plan.data]
    _require_one_unit(scenario, loaders)
    parts = []
    for loader in loaders:
        with collect_warnings() as about_the_series:
            parts.append(loader.load(holdout))
        warn(*(f"{loader.source.file.name}: {warning}" for warning in about_the_series))
    return Observations.joined(parts), any(loader.unit == "calendar" for loader in loaders)


def _require_one_unit(scenario: Scenario, loaders: Sequence[_SeriesLoader]) -> None:
    units = {"year" if loader.unit == "calendar" else loader.unit for loader in loaders} - {None}
    if scenario.calendar.unit is None and len(units) > 1:
        cause = f"the series are in {listing(sorted(f'{unit}s' for unit in units))}, and the model has no `time_unit`."
        raise InputError(
            cause, "Add the unit that its rates are per, such as `time_unit: day`.", loaders[0].source.place
        )


class _SeriesLoader(ABC):
    """Reads one series, and checks it against the run. `unit` is that of its times, where a table shows one."""

    def __init__(self, scenario: Scenario, source: DataSource) -> None:
        self.scenario, self.source = scenario, source
        self.method = FIT_METHODS[source.method]
        self.unit: str | None = None

    @abstractmethod
    def load(self, holdout: int) -> Observations:
        """The series' rows in time order, with those of its last `holdout` times held out."""

    def _checked(self, data: Observations, holdout: int) -> Observations:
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
            warn(f"{early} before the start ({scenario.when(scenario.start)}) left out.")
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
        within_tested = ValueRule(data.values > data.tested, "more than were tested.", "Check `value` and `out_of`.")
        for rule in [within_tested, *self.method.value_rules(data.values, data.tested)]:
            if rule.broken.any():
                row = int(rule.broken.argmax())
                cause = f"the value for {data.labels[row]} is {data.values[row]:g}, which is {rule.fault}"
                raise self._fault(data, row, cause, rule.remedy)


class _InlineLoader(_SeriesLoader):
    """For points that are written in the scenario, under `values`."""

    def load(self, holdout: int) -> Observations:
        source, when = self.source, self.scenario.when
        if self.method.needs_denominator or source.kind == "running-total":
            what = source.method if self.method.needs_denominator else "running totals"
            raise InputError(f"written `values` cannot be {what}.", "Use a table.", source.place)
        if source.kind != "level" and source.period is None:
            raise InputError("counts that are written as `values` need a `period`.", "Give its length.", source.place)
        times, values, lines = np.array(source.points).T
        if source.kind == "level":
            ends = times
            reading = f"The first is compared with the model at {when(times[0])}."
        else:
            ends = repeated(self.scenario.date_calendar, times, source.period or 0, 1)
            reading = f"The first counts from {when(times[0])} to {when(ends[0])}."
        tested = np.full(len(times), np.nan)
        labels = np.array([when(time) for time in times])
        data = Observations.of_series(source, times, ends, values, tested, labels, lines.astype(int))
        return self._checked(replace(data, readings=(reading,)), holdout)


class _TableLoader(_SeriesLoader):
    """For a series in a `file`."""

    def __init__(self, scenario: Scenario, source: DataSource) -> None:
        reading = Reading(**source.reading)
        with collect_warnings() as self._table_warnings:
            table = read_table(source.file, reading, source.place)
            super().__init__(scenario, source)
            self.entries = read_entries(
                table,
                source.time,
                source.value or self._positives_column(table),
                source.where,
                repeats=True,
                counts=self.method.is_discrete,
            )
        on_calendar = isinstance(self.entries.times[0], Period)
        self.unit = "calendar" if on_calendar else counted_unit(self.entries.time_header)

    def load(self, holdout: int) -> Observations:
        warn(*self._table_warnings)
        self._check_repeats()
        self._check_percentages()
        timing = Timing(self.entries, self.source, self.scenario)
        self._detect_running_totals(timing)
        data = self._rows(timing)
        data = self._by_period(data) if self.source.kind == "running-total" else data
        data = self._checked(data, holdout)
        self.entries.table.warn_of_unused_options()
        return replace(data, readings=(self._describe(data, timing),))

    def _rows(self, timing: Timing) -> Observations:
        """The rows that have a value, in time order."""
        entries, kind = self.entries, self.source.kind
        if kind in ("level", "running-total"):
            times = ends = timing.instants() if kind == "level" else timing.total_instants()
        else:
            times, ends = timing.periods()
        tested = self._tested()
        labels = np.array(entries.labels)
        lines = np.array([line for line, _ in entries.rows])
        usable = np.isfinite(entries.values)
        if np.isfinite(tested).any():
            untested = usable & (np.isnan(tested) | ((tested == 0) & (entries.values == 0)))
            if untested.any():
                warn(f"left out, as nobody is given as tested: {listing(labels[untested])}.")
            usable &= ~untested
        order = np.argsort(times, kind="stable")
        data = Observations.of_series(self.source, times, ends, entries.values, tested, labels, lines)
        return data.only(order[usable[order]])

    def _positives_column(self, table: DataTable) -> str | None:
        """With `out_of` and no `value`: the one other column of numbers, after that of the times."""
        if not self.source.out_of or parse_number(self.source.out_of):
            return None
        tested = table.find(self.source.out_of)
        numeric = [i for i in range(len(table.columns)) if i != tested and table.is_numeric(i)]
        others = [table.columns[i] for i in numeric if not named_unit(table.columns[i])]
        return others[0] if len(others) == 1 else None

    def _tested(self) -> Array:
        entries, out_of = self.entries, self.source.out_of
        if out_of and (number := parse_number(out_of)) and not entries.table.matching(out_of):
            return np.full(len(entries.rows), max(number.values()))
        if out_of:
            return entries.counts_in(entries.table.find(out_of))
        return self._likely_tested() if self.method.needs_denominator else np.full(len(entries.rows), np.nan)

    def _likely_tested(self) -> Array:
        entries, table = self.entries, self.entries.table
        used = (entries.time_header, entries.value_header)
        others = [i for i, name in enumerate(table.columns) if name not in used and table.is_numeric(i)]
        columns = {table.columns[index]: entries.counts_in(index) for index in others}
        likely = [name for name in columns if _TESTED.search(name) and not (columns[name] < entries.values).any()]
        if len(likely) != 1:
            remedy = f"Name their column with `out_of`, or give a number. The columns are: {listing(table.columns)}."
            raise InputError(f"a {self.source.method} series needs the number tested.", remedy, self.source.place)
        warn(f"those tested are taken from the column '{likely[0]}'. `out_of` names it, or another.")
        return columns[likely[0]]

    def _check_repeats(self) -> None:
        """Rows at one time are separate observations, unless they look like parts of a whole."""
        entries, source, table = self.entries, self.source, self.entries.table
        if len(set(entries.times)) == len(entries.times) or (source.replicates and not source.is_summed):
            return
        is_share = bool(source.out_of) or self.method.needs_denominator
        names = [table.columns[index] for index in entries.group_columns]
        labelled = [name for name in names if not table.is_numeric(table.columns.index(name))]
        groups = [name for name in (labelled if is_share else names) if not _REPLICATE.search(name)]
        is_measured = is_share or (source.kind == "level" and self.method.is_likelihood and not self.method.is_discrete)
        confirm = "If each row is a separate observation of the whole, give `replicates: true`."
        if source.is_summed or source.replicates is False or (groups and not is_measured):
            error = entries.several_series_error()
            remedy = error.remedy if source.is_summed else f"{error.remedy} {confirm}"
            raise InputError(error.cause, remedy.strip(), error.place)
        if groups:
            warn(f"rows for each {listing(groups)} are all compared with one value. `where` picks one. {confirm}")
        elif not names and source.kind != "level" and not is_share:
            warn(f"some times have several rows, which are not added up. `sum: true` adds them. {confirm}")

    def _check_percentages(self) -> None:
        source = self.source
        if "percentages" not in self.entries.layout.description:
            return
        if self.method.is_discrete:
            cause = f"'{source.file.name}' holds percentages, and a {source.method} fit needs counts."
            raise InputError(cause, "Name a column of counts with `value`, or use `method: normal`.", source.place)
        if re.search(r"(?<![\w.])100(\.0*)?(?![\w.])", source.observes.text):
            warn("10% is read as 0.1, but `observes` has a 100 in it. It should give a fraction too.")

    def _detect_running_totals(self, timing: Timing) -> None:
        source, header = self.source, self.entries.value_header
        ordered = self.entries.values[np.argsort(timing.time_axis.positions)]
        rises = np.diff(ordered[np.isfinite(ordered)])
        if source.kind in ("level", "running-total") or source.out_of or len(rises) < 2 or (rises < 0).any():
            return
        named = _RUNNING.search(header)
        if named and (source.kind == "cumulative" or not source.kind_is_stated):
            self.source = timing.source = replace(source, kind="running-total")
            warn(
                f"'{header}' is read as a running total, as its name says and as it never falls. "
                "`kind: running-total` confirms that, and `kind: count` reads each row as one period's count."
            )
        elif named or (source.kind == "cumulative" and len(rises) >= 4):
            warn(
                f"the values never fall, and `kind: {source.kind}` reads each as one period's count. "
                "If they are running totals already, give `kind: running-total`."
            )

    def _by_period(self, totals: Observations) -> Observations:
        """Each total less the one before. The first counts from the start of the run, unless one is as early."""
        start = self.scenario.start
        early = int((totals.ends <= start + 1e-9 * self.scenario.horizon).sum())
        starts = np.append(start, totals.ends[:-1])
        increments = np.diff(totals.values, prepend=0.0)
        counts = replace(totals, times=starts, values=increments).only(np.arange(early, len(increments)))
        is_dated = self.source.dated is not None or isinstance(self.entries.times[0], Period)
        if early == 1 and totals.values[0] and not is_dated:
            warn(
                f"the total of {totals.values[0]:g} at {totals.labels[0]} is from before the run, and is taken off. "
                "If each total includes the period that starts at its row, give `dated: start`."
            )
        rates = counts.values / (counts.ends - counts.times)
        if not early and len(rates) > 2 and rates[0] > 5 * rates[1:3].max():
            warn(
                f"the first total, {counts.values[0]:g}, is taken to count from the start of the run, but is far above "
                "what follows. If it holds earlier cases, move `start` to the end of its row."
            )
        if (falls := np.flatnonzero(counts.values < 0)).size:
            cause = f"the running total falls at {counts.labels[falls[0]]}."
            remedy = "Correct it or leave it empty. For a count in each period, use `kind: count`."
            if self.method.is_discrete:
                raise self._fault(counts, falls[0], cause, remedy)
            warn(f"{cause} {remedy}")
        return counts

    def _describe(self, data: Observations, timing: Timing) -> str:
        when, first = self.scenario.when, f"The row for {data.labels[0]}"
        if self.source.kind == "level":
            reading = f"{first} is compared with the model at {when(data.times[0])}."
        else:
            verb = "adds what happened" if self.source.kind == "running-total" else "counts"
            reading = f"{first} {verb} from {when(data.times[0])} to {when(data.ends[0])}."
        how = self.entries.layout.description
        summed = f"The values are summed over {how['summed over']}." if "summed over" in how else ""
        percent = f"Percentages are {how['percentages']}." if "percentages" in how else ""
        return " ".join(filter(None, (reading, timing.time_axis.note, summed, percent)))
