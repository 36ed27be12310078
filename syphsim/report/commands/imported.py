"""The report of `congenital import`."""

from __future__ import annotations

from syphsim.congenital.importing import Imported
from syphsim.report.report import Report
from syphsim.report.screen import Screen
from syphsim.report.words import number

_MOST_YEARS = 30


def report(result: Imported) -> Report:
    def show(screen: Screen) -> None:
        for kind, counts in result.report.items():
            screen.lead(f"Counted {counts['counted']:,} of {counts['read']:,} {kind} records.")
            for what, count in sorted(counts.items()):
                if ":" in what:
                    screen.say(f"{count:>8,}  {what}")
        screen.heading("Counts by year" + (", over all regions" if "region" in result.counts else ""))
        sums = result.counts.drop(columns="region", errors="ignore").groupby("year").sum(min_count=1).astype(float)
        marks = {
            year: "incomplete" if which == "both" else f"{which} incomplete"
            for year, which in result.incomplete.items()
        }
        rows = [
            [str(year), *(number(value, 4) for value in row[:4]), marks.get(year, "")]
            for year, row in zip(sums.index, sums.to_numpy(), strict=True)
        ]
        screen.table(
            ["year", "maternal", "treated", "untreated", "undiagnosed", ""],
            rows[-_MOST_YEARS:],
            words=(5,),
            most=_MOST_YEARS,
        )
        if len(rows) > _MOST_YEARS:
            screen.say(f"counts.csv also has {len(rows) - _MOST_YEARS} earlier years.", "dim", 2)

    data = {"counts": result.counts, "records": result.report, "incomplete_years": result.incomplete_years}
    data |= {"incomplete": result.incomplete, "region_names": result.names}
    tables = {"counts.csv": result.table}
    return Report(data, show, result.warnings, "congenital-import", "import.json", tables, inputs=result.files)
