"""The report of `congenital import`."""

from __future__ import annotations

from syphsim.congenital.sinan import Imported
from syphsim.report.report import Report
from syphsim.report.screen import Screen
from syphsim.report.words import number


def report(result: Imported) -> Report:
    def show(screen: Screen) -> None:
        for kind, counts in result.report.items():
            screen.lead(f"Counted {counts['counted']:,} of {counts['read']:,} {kind} records.")
            for what, count in sorted(counts.items()):
                if ":" in what:
                    screen.say(f"{count:>8,}  {what}")
        screen.heading("Counts by year" + (", over all regions" if "region" in result.counts else ""))
        sums = result.counts.drop(columns="region", errors="ignore").groupby("year").sum(min_count=1).astype(float)
        rows = [
            [str(year), *(number(value, 4) for value in row), "incomplete" * (year in result.incomplete_years)]
            for year, row in zip(sums.index, sums.to_numpy(), strict=True)
        ]
        screen.table(["year", "maternal", "treated", "untreated", "undiagnosed", ""], rows, words=(5,), most=60)

    data = {"counts": result.counts, "records": result.report, "incomplete_years": result.incomplete_years}
    tables = {"counts.csv": result.counts}
    return Report(data, show, result.warnings, "congenital-import", "import.json", tables, inputs=result.files)
