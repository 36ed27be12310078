"""The report of `congenital import`."""

from __future__ import annotations

from syphsim.congenital.importing import Imported
from syphsim.report.blocks import Page
from syphsim.report.report import Report
from syphsim.report.words import number

_MOST_YEARS = 30


def report(result: Imported) -> Report:
    def show(page: Page) -> None:
        for kind, counts in result.report.items():
            page.lead(f"Counted {counts['counted']:,} of {counts['read']:,} {kind} records.")
            for what, count in sorted(counts.items()):
                if ":" in what:
                    page.say(f"{count:>8,}  {what}")
        page.heading("Counts by year" + (", over all regions" if "region" in result.counts else ""))
        sums = result.counts.drop(columns="region", errors="ignore").groupby("year").sum(min_count=1).astype(float)
        marks = {
            year: "incomplete" if which == "both" else f"{which} incomplete"
            for year, which in result.incomplete.items()
        }
        rows = [
            [str(year), *(number(value, 4) for value in row[:4]), marks.get(year, "")]
            for year, row in zip(sums.index, sums.to_numpy(), strict=True)
        ]
        page.table(
            ["year", "maternal", "treated", "untreated", "undiagnosed", ""],
            rows[-_MOST_YEARS:],
            words=(5,),
            most=_MOST_YEARS,
        )
        if len(rows) > _MOST_YEARS:
            page.note(f"counts.csv also has {len(rows) - _MOST_YEARS} earlier years.", indent=2)

    data = {"counts": result.counts, "records": result.report, "incomplete_years": result.incomplete_years}
    data |= {"incomplete": result.incomplete, "region_names": result.names}
    tables = {"counts.csv": result.table}
    return Report(data, show, result.warnings, "congenital-import", "import.json", tables, inputs=result.files)
