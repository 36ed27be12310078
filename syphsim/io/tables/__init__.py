from __future__ import annotations

"""The one reader of surveillance tables. It is a pipeline, whose modules are best read in this order.

| Step | Module | Result |
| --- | --- | --- |
| File to cells | `grid` | `Grid`: the rows of a text file or workbook |
| Header | `header` | `Header`: where the column names are |
| Named columns | `table` | `DataTable`, with titles, totals and footnotes set apart |
| Selection | `selection` | The rows that `where` keeps |
| Time | `time_column`, `timeline` | `Timeline`: a time for each row |
| Layout | `layout` | `SeriesLayout`: the cells that hold the series |
| Numbers | `values` | Those cells as numbers |
| Totals and sums | `groups`, `additivity`, `subtotals`, `summing` | One value for each time |
| Series | `entries`, `series` | `Entries` in the table's order, then a `TimeSeries` or a `TimeAxis` |

`entries.read_entries` runs the steps from selection on. Every step uses `reading` (the user's options), `cells` (what
one cell holds) and `periods` (time labels). A step that assumes something calls `errors.warn`, so the caller must have
opened `collect_warnings`. Where two readings are plausible, it refuses the table and names the option that settles it.
"""
