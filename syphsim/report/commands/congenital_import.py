"""The report of `congenital import`."""

from __future__ import annotations

from syphsim.congenital.importing import Imported
from syphsim.report.formatting import number
from syphsim.report.report import Report, Summary

_MAX_YEARS = 30


def report(result: Imported) -> Report:
    """Return the report of an import of SINAN records."""
    data = {
        "counts": result.counts,
        "records": result.report,
        "incomplete_years": result.incomplete_years,
        "incomplete": result.incomplete,
        "region_names": result.names,
    }
    return Report(
        data,
        lambda summary: _summarise(summary, result),
        result.warnings,
        folder="congenital-import",
        json_file="import.json",
        tables={"counts.csv": result.table},
        inputs=result.files,
    )


def _summarise(summary: Summary, result: Imported) -> None:
    for kind, counts in result.report.items():
        summary.lead(f"Counted {counts['counted']:,} of {counts['read']:,} {kind} records.")
        for reason, count in sorted(counts.items()):
            if ":" in reason:
                summary.say(f"{count:>8,}  {reason}")
    summary.heading("Counts by year" + (", over all regions" if "region" in result.counts else ""))
    sums = result.counts.drop(columns="region", errors="ignore").groupby("year").sum(min_count=1).astype(float)
    marks = {
        year: "incomplete" if which == "both" else f"{which} incomplete" for year, which in result.incomplete.items()
    }
    rows = [
        [str(year), *(number(value, 4) for value in row[:4]), marks.get(year, "")]
        for year, row in zip(sums.index, sums.to_numpy(), strict=True)
    ]
    columns = ["year", "maternal", "treated", "untreated", "undiagnosed", ""]
    summary.table(columns, rows[-_MAX_YEARS:], text_columns=(5,), max_rows=_MAX_YEARS)
    if len(rows) > _MAX_YEARS:
        summary.note(f"counts.csv also has {len(rows) - _MAX_YEARS} earlier years.", indent=2)
