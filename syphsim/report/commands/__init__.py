"""One module for each kind of result, with its summary, JSON, tables, plots and captions.

Each has a function `report`, which returns a `Report`. A result's class names its module: see `syphsim.reportable`.
None imports matplotlib until a plot is drawn.
"""
