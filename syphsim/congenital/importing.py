"""Records and yearly tables, brought together as one congenital table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from syphsim.congenital import completeness, places
from syphsim.congenital.counts import KINDS, runs_of
from syphsim.congenital.sinan import FIELDS, RecordFile
from syphsim.congenital.yearly import read_yearly
from syphsim.errors import InputError, Place, listing
from syphsim.io.records import Records, read_records
from syphsim.io.tables.reading import Reading
from syphsim.reportable import Reportable

YEARS = ("birth", "notification")


@dataclass(frozen=True)
class Imported(Reportable, report="congenital_import"):
    """`report` counts, for each kind of record, those read and counted, and what was unknown, assumed or left out.

    `incomplete` says for each such year which counts are: maternal, congenital or both. `names` is by region code.
    """

    counts: pd.DataFrame
    report: dict[str, dict[str, int]]
    incomplete: dict[int, str]
    names: dict[str, str]
    files: list[Path]
    warnings: tuple[str, ...]

    @property
    def incomplete_years(self) -> list[int]:
        return list(self.incomplete)

    @property
    def table(self) -> pd.DataFrame:
        """The counts with their marks and names, as `forecast` reads them."""
        counts, marks = self.counts, self.counts["year"].map(self.incomplete)
        named = {"region_name": counts["region"].map(self.names)} if "region" in counts else {}
        return counts.assign(**named, incomplete=marks.notna(), incomplete_counts=marks)


@dataclass
class _Source:
    """Counts by region and year. In a `covered` year, a region with none has 0. Only `whole` years are complete."""

    counts: pd.DataFrame
    covered: set[int]
    whole: set[int]


@dataclass
class _Importer:
    by_birth: bool
    level: str | None
    reading: Reading
    where: Mapping[str, str]
    report: dict[str, dict[str, int]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    read_a_table: bool = False

    def records(self, files: Iterable[tuple[Path, Records]], group: str) -> _Source:
        report: Counter[str] = Counter(read=0, counted=0)
        by_file, seen = {}, set[str]()
        for path, records in files:
            file = RecordFile(path, records, group, self.reading, report)
            by_file[str(path) if path.name in by_file else path.name] = file.cases(self.by_birth, self.level, seen)
            self.warnings += file.warnings
        self.report[group] = {key: count for key, count in report.items() if count or key in ("read", "counted")}
        if not report["counted"]:
            raise InputError(f"no {group} record could be counted.", "Check that the files hold cases, with dates.")
        self.warnings += [] if seen else completeness.overlaps(by_file)
        cases = pd.concat(by_file.values(), ignore_index=True)
        counts = cases.groupby(["region", "year", "kind"]).size().unstack(fill_value=0)
        counts = counts.reindex(columns=list(KINDS) if group == "congenital" else ["maternal"], fill_value=0)
        return _Source(counts, completeness.covered_years(cases), completeness.whole_years(cases))

    def tables(self, paths: Sequence[Path], what: str, first_year: int) -> _Source:
        counts: dict[tuple[str, int], float] = {}
        self.read_a_table = True
        for path in paths:
            table = read_yearly(path, what, self.level, self.reading, self.where)
            if twice := sorted({year for _, year in counts.keys() & table.counts.keys()}):
                cause = f"an earlier table also gives {what.replace('_', ' ')} for {listing(twice)}."
                raise InputError(cause, "Give each place and year once.", Place(str(path)))
            counts |= table.counts
            self.names |= table.names
            self.warnings += table.warnings
        frame = pd.Series(counts, name=what).rename_axis(["region", "year"]).to_frame()
        totals = frame[what].groupby("year").sum(min_count=1).dropna()
        covered = {year for year in totals.index if year >= first_year}
        if not covered:
            cause = f"the table of {what.replace('_', ' ')} has no year from {first_year} on, when the records start."
            raise InputError(cause, "Export it for the same years.", Place(str(paths[0])))
        # TabNet gives a few misdated cases a year of their own, and the current year as far as it has gone.
        thin = {
            y
            for y in covered
            if totals[y] < completeness.STRAY * totals.get(y + 1, 0) or (y == max(covered) and _is_cut_short(totals, y))
        }
        return _Source(frame[frame.index.get_level_values("year").isin(covered)], covered, covered - thin)

    def maternal(self, paths: Sequence[Path], first_year: int) -> _Source:
        files = [(path, read_records(path, FIELDS, self.reading)) for path in paths]
        tables = [
            path for path, records in files if not records.columns and path.suffix.lower() not in (".dbf", ".dbc")
        ]
        if not tables:
            return self.records(files, "maternal")
        if len(tables) < len(files):
            raise InputError("--maternal has both records and a table.", "Give one kind.", Place(str(tables[0])))
        if self.by_birth:
            self.warnings.append(
                "The maternal table is by year of diagnosis or notification, and the congenital cases are by year of "
                "birth. `--year notification` matches them better."
            )
        return self.tables(tables, "maternal", first_year)


def _is_cut_short(totals: pd.Series, year: int) -> bool:
    last, before = totals[year], totals.get(year - 1, 0)
    return bool(last < 0.6 * before and before - last > 4 * np.sqrt(before + last))


def import_records(
    congenital: Sequence[Path],
    maternal: Sequence[Path],
    births: Sequence[Path],
    year: str,
    by: str | None,
    reading: Reading,
    where: Mapping[str, str],
) -> Imported:
    for option, given, allowed in (("year", year, YEARS), ("by", by, places.LEVELS)):
        if given is not None and given not in allowed:
            raise InputError(f"--{option} is '{given}'.", f"Use {' or '.join(allowed)}.")
    files = [path.resolve() for path in (*congenital, *maternal, *births)]
    if twice := [path.name for path in dict.fromkeys(files) if files.count(path) > 1]:
        raise InputError(f"{listing(twice)} is given twice, and would be counted twice.", "Give each file once.")
    importer = _Importer(year == "birth", by, reading, where)
    records = ((path, read_records(path, FIELDS, reading)) for path in congenital)
    sources = {"congenital": importer.records(records, "congenital")}
    first_year = min(sources["congenital"].covered)
    if maternal:
        sources["maternal"] = importer.maternal(maternal, first_year)
    if births:
        sources["live_births"] = importer.tables(births, "live_births", first_year)
    table = _joined(sources, importer.warnings)
    incomplete = _incomplete(sources)
    known = places.STATE_NAMES | importer.names
    names = {code: known[code] for code in table["region"].unique() if code in known}
    warnings = [*importer.warnings, *_advice(importer, incomplete, bool(maternal))]
    return Imported(
        table if by else table.drop(columns="region"), importer.report, incomplete, names, files, tuple(warnings)
    )


def _joined(sources: dict[str, _Source], warnings: list[str]) -> pd.DataFrame:
    """Every region has a row for each year that is covered. Another year has rows only where it has cases."""
    counted = [source for name, source in sources.items() if name != "live_births"]
    regions = sorted({region for source in counted for region in source.counts.index.get_level_values("region")})
    states = {code[:2] for code in sources["congenital"].counts.index.unique("region")}
    if beyond := [region for region in regions if region[:2] not in states and region != places.UNKNOWN]:
        warnings.append(
            f"No congenital record is from the state of {listing(beyond, 5)}, whose cases are counted as 0."
        )
    index = pd.MultiIndex.from_product(
        [regions, sorted(set().union(*(source.covered for source in counted)))], names=["region", "year"]
    )
    for source in counted:
        index = index.union(source.counts.index)
    years, table = index.get_level_values("year"), pd.DataFrame(np.nan, index, ["maternal", *KINDS])
    for name, source in sources.items():
        counts = source.counts.reindex(index)
        if name == "live_births":
            counts[~years.isin(source.whole)] = np.nan
        else:
            counts[years.isin(source.covered) & ~index.isin(source.counts.index)] = 0
        table[list(counts.columns)] = counts
    return table.astype("Int64").reset_index()


def _incomplete(sources: dict[str, _Source]) -> dict[int, str]:
    """A count that is absent needs no mark."""
    found: dict[int, str] = {}
    for name in sources.keys() & {"congenital", "maternal"}:
        source = sources[name]
        for year in (source.covered | set(source.counts.index.get_level_values("year"))) - source.whole:
            found[int(year)] = "both" if year in found else name
    return dict(sorted(found.items()))


def _advice(importer: _Importer, incomplete: dict[int, str], has_maternal: bool) -> list[str]:
    found = []
    if incomplete:
        found.append(
            f"The counts for {runs_of(incomplete)} are incomplete: the files cover only part of the notifications that "
            "belong there. counts.csv marks them, and `forecast` leaves them out."
        )
    if not has_maternal:
        found.append(
            "There are no maternal counts, so that column is empty. --maternal takes records or a TabNet table."
        )
    given = {
        "where": importer.where,
        **{name: getattr(importer.reading, name) for name in ("sum", "count", "decimal", "dash")},
    }
    if not importer.read_a_table and (idle := [f"--{name}" for name, value in given.items() if value]):
        found.append(f"{listing(idle)} applies to tables of maternal cases or births, and none was given.")
    return found
