"""The functions that take a table of counts, or records."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from syphsim.api.arguments import AS_FOUND, EVERY_CORE, File, seed_from
from syphsim.io.tables.reading import Reading
from syphsim.solvers.workers import Workers

if TYPE_CHECKING:
    from syphsim.congenital.evaluate import Evaluation
    from syphsim.congenital.forecast import Forecast
    from syphsim.congenital.importing import Imported
    from syphsim.io.tables.series import Series


def read_series(
    file: File,
    *,
    time: str | None = None,
    value: str | None = None,
    where: Mapping[str, str] | None = None,
    reading: Reading = AS_FOUND,
    sum: bool = False,
    count: str | None = None,
) -> Series:
    """One time series from a surveillance table, as `fit` would read it.

    Args:
        file: CSV or a workbook.
        time: The column of times, if it cannot be told.
        value: The column, or row, of values.
        where: Keeps the rows with these values, by column.
        reading: Settles what the table leaves open.
        sum: Adds up the rows that share a time.
        count: Counts a line list by `week`, `month`, `quarter` or `year`.

    Returns:
        The `times` and `values` in order, and the labels of those that are `missing`.

    Example:
        >>> syphsim.read_series("scenarios/china/china-2010-2020.csv").labels[:2]
        ['2010', '2011']
    """
    from syphsim.io.tables.entries import read_entries
    from syphsim.io.tables.series import as_series
    from syphsim.io.tables.table import read_table

    reading = replace(reading, sum=sum or reading.sum, count=count or reading.count)
    return as_series(read_entries(read_table(Path(file), reading), time, value, where or {}))


def congenital_evaluate(
    file: File | None = None,
    *,
    train: tuple[int, int] | None = None,
    pumlc: Sequence[float] = (),
    runs: int = 100,
    seed: int | None = None,
    workers: Workers = EVERY_CORE,
    reading: Reading = AS_FOUND,
    where: Mapping[str, str] | None = None,
) -> Evaluation:
    """The study of Valentim et al. (2022).

    Args:
        file: A congenital table. The default is their Table 1.
        train: The first and last years to learn from. The default leaves the last two to test.
        pumlc: Chances that an untreated case is passed on. The default is their five.
        runs: Of the net, for each test year.
        seed: For those runs.
        workers: Where many runs go.
        reading: Settles what the table leaves open.
        where: Keeps the rows with these values, by column.

    Returns:
        The `results` for each pumlc, and a table of all the `arrangements`.

    Example:
        >>> len(syphsim.congenital_evaluate(pumlc=[0.8], runs=10).arrangements)
        64
    """
    from syphsim.congenital import counts, evaluate

    table = counts.load_counts(Path(file or counts.PAPER_TABLE), reading, where)
    return evaluate.evaluate(table, train, pumlc or evaluate.PUMLCS, runs, seed_from(seed), workers)


def congenital_forecast(
    file: File | None = None,
    *,
    years: int | None = None,
    diagnosed: float | None = None,
    treated: float | None = None,
    pumlc: float = 0.8,
    backtest: int = 8,
    seed: int | None = None,
    reading: Reading = AS_FOUND,
    where: Mapping[str, str] | None = None,
) -> Forecast:
    """Congenital cases in coming years.

    Args:
        file: A congenital table. The default is Brazil's final records to 2023.
        years: How many ahead. The default is those that have only a maternal count, or else three.
        diagnosed: A what-if share of mothers diagnosed in prenatal care.
        treated: A what-if share of those who are treated.
        pumlc: The chance that an untreated case is passed on.
        backtest: From how many past years to repeat the forecast.
        seed: Has no effect, as nothing is drawn at random.
        reading: Settles what the table leaves open.
        where: Keeps the rows with these values, by column.

    Returns:
        A `table` with a row for each region and year, and the `backtest`.

    Example:
        >>> syphsim.congenital_forecast(years=2).table["year"].tolist()
        [2024, 2025]
    """
    from syphsim.congenital import counts, coverage, forecast

    seed_from(seed)
    table = counts.load_counts(Path(file or counts.FINAL_RECORDS), reading, where)
    return forecast.forecast(table, years, coverage.Coverage(diagnosed, treated, pumlc), backtest)


def congenital_import(
    congenital: Sequence[File],
    maternal: Sequence[File] = (),
    *,
    year: str = "birth",
    by: str | None = None,
    reading: Reading = AS_FOUND,
    births: Sequence[File] = (),
    where: Mapping[str, str] | None = None,
) -> Imported:
    r"""Count SINAN records into a congenital table.

    Args:
        congenital: SIFC files.
        maternal: SIFG files, or yearly TabNet tables.
        year: Whether a case counts in the year of `birth` or of `notification`.
        by: `state` or `municipality` of residence.
        reading: Settles what the table leaves open.
        births: Yearly tables of live births.
        where: Keeps the rows of those tables that have these values.

    Returns:
        The `counts`, the `incomplete_years`, and a `report` that accounts for every record.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("sifc.csv").write_text("DT_NOTIFIC,ANTSIFIL_N,TRA_ESQUEM\n2020-03-01,1,1")
        >>> syphsim.congenital_import(["sifc.csv"]).counts["congenital_treated"].tolist()
        [1]
    """
    from syphsim.congenital.importing import import_records

    files = [[*map(Path, paths)] for paths in (congenital, maternal, births)]
    return import_records(files[0], files[1], files[2], year, by, reading, where or {})
