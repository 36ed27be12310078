"""The `congenital import` study: joining SINAN records and yearly tables into one congenital table.

It also works out which years the files cover completely, and whether two files hold the same cases.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from syphsim.congenital.counts import KINDS, is_sudden_fall, year_ranges
from syphsim.congenital.sinan import CODE_DIGITS, FIELDS, STATE_NAMES, UNKNOWN_PLACE, RecordFile
from syphsim.congenital.tabnet import read_yearly
from syphsim.errors import InputError, Place, collect_warnings, listing, warn
from syphsim.io.records import Records, read_records
from syphsim.io.tables.reading import Reading
from syphsim.reportable import Reportable

YEARS = ("birth", "notification")
_STRAY_SHARE = 0.1  # a year with less than this share of a neighbour's records is only its overflow
_SPILL_SHARE = 0.02  # a year that lacks this share of its cases is incomplete
_BUSY_MONTH, _THIN_SHARE = (
    30,
    0.2,
)  # where a usual month has this many records, one with this share of them is cut short
_LONGEST_PAUSE = 10  # days at either end of a year, in files that have records on most days


@dataclass(frozen=True)
class Imported(Reportable, report="congenital_import"):
    """The `counts` by year, and a `report` of the records that were read, counted, assumed or left out.

    `incomplete` says which counts of a year are incomplete: maternal, congenital or both. `names` is by region code.
    """

    counts: pd.DataFrame
    report: dict[str, dict[str, int]]
    incomplete: dict[int, str]
    names: dict[str, str]
    files: list[Path]
    warnings: tuple[str, ...]

    @property
    def incomplete_years(self) -> list[int]:
        """The years in which some count is incomplete."""
        return list(self.incomplete)

    @property
    def table(self) -> pd.DataFrame:
        """The counts with their marks and names, as `forecast` reads them."""
        table = self.counts
        if "region" in table:
            table = table.assign(region_name=table["region"].map(self.names))
        marks = table["year"].map(self.incomplete)
        return table.assign(incomplete=marks.notna(), incomplete_counts=marks)


@dataclass(frozen=True)
class _CountSource:
    """Counts by region and year. In a `covered` year, a region with no row has 0. Only some years are `complete`."""

    counts: pd.DataFrame
    covered: set[int]
    complete: set[int]


def import_records(
    congenital: Sequence[Path],
    maternal: Sequence[Path],
    births: Sequence[Path],
    year: str,
    by: str | None,
    reading: Reading,
    where: Mapping[str, str],
) -> Imported:
    """Count the cases in these files by `year` of birth or of notification, and optionally `by` place of residence."""
    for name, given, allowed in (("year", year, YEARS), ("by", by, CODE_DIGITS)):
        if given is not None and given not in allowed:
            raise InputError(f"--{name} is '{given}'.", f"Use {' or '.join(allowed)}.")
    files = [path.resolve() for path in (*congenital, *maternal, *births)]
    if twice := [path.name for path in dict.fromkeys(files) if files.count(path) > 1]:
        raise InputError(f"{listing(twice)} is given twice, and would be counted twice.", "Give each file once.")
    importer = _Importer(year == "birth", by, reading, where)
    with collect_warnings() as warnings:
        records = ((path, read_records(path, FIELDS, reading)) for path in congenital)
        sources = {"congenital": importer.count_records(records, "congenital")}
        first_year = min(sources["congenital"].covered)
        if maternal:
            sources["maternal"] = importer.read_maternal(maternal, first_year)
        if births:
            sources["live_births"] = importer.read_tables(births, "live_births", first_year)
        table = _join_sources(sources)
        incomplete = _incomplete_years(sources)
        if incomplete:
            warn(
                f"The counts for {year_ranges(incomplete)} are incomplete: the files cover only part of the "
                "notifications that belong there. counts.csv marks them, and `forecast` leaves them out."
            )
        if not maternal:
            warn("There are no maternal counts, so that column is empty. --maternal takes records or a TabNet table.")
        importer.warn_of_unused_options()
    known = STATE_NAMES | importer.names
    names = {code: known[code] for code in table["region"].unique() if code in known}
    if not by:
        table = table.drop(columns="region")
    return Imported(table, importer.report, incomplete, names, files, tuple(warnings))


@dataclass
class _Importer:
    """Reads each kind of input with the same options, and gathers the report and the names of places."""

    by_birth: bool
    level: str | None
    reading: Reading
    where: Mapping[str, str]
    report: dict[str, dict[str, int]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    has_read_a_table: bool = False

    def count_records(self, files: Iterable[tuple[Path, Records]], group: str) -> _CountSource:
        """Count the `congenital` or `maternal` cases in these files, and add them to the report."""
        report: Counter[str] = Counter(read=0, counted=0)
        seen: set[str] = set()
        by_file: dict[str, pd.DataFrame] = {}
        for path, records in files:
            name = str(path) if path.name in by_file else path.name
            file = RecordFile(path, records, group, self.reading, report)
            by_file[name] = file.cases(self.by_birth, self.level, seen)
        self.report[group] = {key: count for key, count in report.items() if count or key in ("read", "counted")}
        if not report["counted"]:
            raise InputError(f"no {group} record could be counted.", "Check that the files hold cases, with dates.")
        if not seen:  # without notification numbers, repeats could not be dropped
            _warn_of_overlapping_files(by_file)
        cases = pd.concat(by_file.values(), ignore_index=True)
        counts = cases.groupby(["region", "year", "kind"]).size().unstack(fill_value=0)
        counts = counts.reindex(columns=list(KINDS) if group == "congenital" else ["maternal"], fill_value=0)
        covered = _covered_years(cases)
        return _CountSource(counts, covered, _complete_years(cases, covered))

    def read_tables(self, paths: Sequence[Path], what: str, first_year: int) -> _CountSource:
        """Read yearly tables of `maternal` cases or `live_births`, from `first_year` on."""
        self.has_read_a_table = True
        subject = what.replace("_", " ")
        counts: dict[tuple[str, int], float] = {}
        for path in paths:
            table = read_yearly(path, what, self.level, self.reading, self.where)
            if twice := sorted({year for _, year in counts.keys() & table.counts.keys()}):
                cause = f"an earlier table also gives {subject} for {listing(twice)}."
                raise InputError(cause, "Give each place and year once.", Place(str(path)))
            counts |= table.counts
            self.names |= table.names
        frame = pd.Series(counts, name=what).rename_axis(["region", "year"]).to_frame()
        totals = frame[what].groupby("year").sum(min_count=1).dropna()
        covered = {year for year in totals.index if year >= first_year}
        if not covered:
            cause = f"the table of {subject} has no year from {first_year} on, when the records start."
            raise InputError(cause, "Export it for the same years.", Place(str(paths[0])))
        # TabNet gives a few misdated cases a year of their own, and the current year as far as it has gone.
        partial = {year for year in covered if totals[year] < _STRAY_SHARE * totals.get(year + 1, 0)}
        last = max(covered)
        if is_sudden_fall(totals.get(last - 1, 0), totals[last]):
            partial.add(last)
        return _CountSource(frame[frame.index.get_level_values("year").isin(covered)], covered, covered - partial)

    def read_maternal(self, paths: Sequence[Path], first_year: int) -> _CountSource:
        """Read maternal files, which are either all records or all yearly tables."""
        files = [(path, read_records(path, FIELDS, self.reading)) for path in paths]
        tables = [
            path for path, records in files if not records.columns and path.suffix.lower() not in (".dbf", ".dbc")
        ]
        if not tables:
            return self.count_records(files, "maternal")
        if len(tables) < len(files):
            raise InputError("--maternal has both records and a table.", "Give one kind.", Place(str(tables[0])))
        if self.by_birth:
            warn(
                "The maternal table is by year of diagnosis or notification, and the congenital cases are by year of "
                "birth. `--year notification` matches them better."
            )
        return self.read_tables(tables, "maternal", first_year)

    def warn_of_unused_options(self) -> None:
        """Warn of options that only apply to tables, if none was read."""
        given = ["--where"] if self.where else []
        given += [f"--{name}" for name in ("sum", "count", "decimal", "dash") if getattr(self.reading, name)]
        if given and not self.has_read_a_table:
            warn(f"No table of maternal cases or births was given, so these options have no effect: {listing(given)}.")


def _join_sources(sources: dict[str, _CountSource]) -> pd.DataFrame:
    """Give every region a row for each year that is covered. Any other year has rows only where it has cases."""
    of_cases = [source for name, source in sources.items() if name != "live_births"]
    regions = sorted({region for source in of_cases for region in source.counts.index.get_level_values("region")})
    states = {code[:2] for code in sources["congenital"].counts.index.unique("region")}
    if elsewhere := [region for region in regions if region[:2] not in states and region != UNKNOWN_PLACE]:
        warn(f"No congenital record is from the state of {listing(elsewhere, 5)}, whose cases are counted as 0.")
    covered = sorted({year for source in of_cases for year in source.covered})
    index = pd.MultiIndex.from_product([regions, covered], names=["region", "year"])
    for source in of_cases:
        index = index.union(source.counts.index)
    years = index.get_level_values("year")
    table = pd.DataFrame(np.nan, index, ["maternal", *KINDS])
    for name, source in sources.items():
        counts = source.counts.reindex(index)
        if name == "live_births":
            counts[~years.isin(source.complete)] = np.nan
        else:
            counts[years.isin(source.covered) & ~index.isin(source.counts.index)] = 0
        table[list(counts.columns)] = counts
    return table.astype("Int64").reset_index()


# Completeness and overlap


def _incomplete_years(sources: dict[str, _CountSource]) -> dict[int, str]:
    """Say which counts of each year are incomplete. A count that is absent needs no mark."""
    found: dict[int, str] = {}
    for name in sources.keys() & {"congenital", "maternal"}:
        source = sources[name]
        for year in (source.covered | set(source.counts.index.get_level_values("year"))) - source.complete:
            found[int(year)] = "both" if year in found else name
    return dict(sorted(found.items()))


def _covered_years(cases: pd.DataFrame) -> set[int]:
    """Return the years of notification that the files are for, without those that have only stray records."""
    sizes = cases["notified"].fillna(cases["year"]).astype(int).value_counts()
    covered = set()
    for year, size in sizes.items():
        largest_nearby = max(sizes.get(year + step, 0) for step in (-1, 0, 1))
        if size >= _STRAY_SHARE * largest_nearby and size >= 0.01 * sizes.max():
            covered.add(year)
    return covered


def _complete_years(cases: pd.DataFrame, covered: set[int]) -> set[int]:
    """Return the years that have all their cases.

    By birth, a year also needs the notifications of the year after (babies) or before (mothers), if many fall there.
    """
    shifts = cases["notified"] - cases["year"]
    needed_steps = [step for step in (-1, 1) if (shifts == step).mean() >= _SPILL_SHARE]
    complete = set()
    for year in covered:
        dates = cases.loc[cases["date"].dt.year == year, "date"]
        if _spans_the_year(dates, year, covered) and all(year + step in covered for step in needed_steps):
            complete.add(year)
    return complete


def _spans_the_year(dates: pd.Series, year: int, covered: set[int]) -> bool:
    """Return whether a year's notifications start in time, go on to its end and lack no month."""
    if dates.empty:  # the records give only their year
        return True
    by_month = np.bincount(dates.dt.month, minlength=13)[1:]
    typical = np.median(by_month[by_month > 0])
    if typical >= _BUSY_MONTH and by_month.min() < _THIN_SHARE * typical:
        return False
    # The days with no record at each end of the year, by the step to the year beside that end.
    pauses = {-1: dates.dt.day_of_year.min() - 1, 1: 365 - dates.dt.day_of_year.max()}
    # Among few records, a quiet January is chance. Among many, or with none for three months, it is not.
    longest = _LONGEST_PAUSE if dates.nunique() > 180 else float(np.clip(3 * 365 / len(dates), 30, 60))
    return all(pause <= longest for step, pause in pauses.items() if year + step not in covered or len(dates) >= 100)


def _warn_of_overlapping_files(files: Mapping[str, pd.DataFrame]) -> None:
    """Warn of files with records of the same days and places. Files of different states or years have few."""
    by_day_and_place = {
        name: cases.groupby([cases["date"].astype("int64"), cases["notified"].fillna(0), "place"]).size()
        for name, cases in files.items()
    }
    for (first, first_counts), (second, second_counts) in itertools.combinations(by_day_and_place.items(), 2):
        both = pd.concat([first_counts, second_counts], axis=1, join="inner")
        if not len(both):
            continue
        shared = both.min(axis=1)
        smaller_file = min(first_counts.sum(), second_counts.sum())
        if shared.sum() >= max(0.02 * smaller_file, 1) and shared.sum() >= 0.3 * both.max(axis=1).sum():
            years = listing(sorted({int(year) for _, year, _ in shared.index if year}))
            warn(
                f"{first} and {second} overlap: both have records of the same days and places in {years}, so up to "
                f"{shared.sum():,} may be counted twice. If one is a copy or a later version, leave the other out."
            )
