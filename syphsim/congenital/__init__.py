from __future__ import annotations

"""From maternal to congenital cases: the study of Valentim et al. (2022), forecasts and SINAN records.

Each command has a module: `evaluate`, `forecast` and `importing`. The first two read a table of `counts`, and turn it
into the Petri net's `rates`. A forecast is made by `forecaster` and scored by `backtest`. An import counts `sinan`
records, and can add yearly `tabnet` tables.
"""
