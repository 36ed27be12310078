"""The Python API, which the commands also use. `docs/python.md` describes it.

Each function returns a result, and none but `save` prints or writes. An analysis is imported when it is first
called, so that a command loads only what it needs. Examples that name a file run after `syphsim examples scenarios`.
"""

# `syphsim.__all__` lists these names.
# ruff: noqa: F401
from syphsim.api.counts import congenital_evaluate, congenital_forecast, congenital_import, read_series
from syphsim.api.exports import brief, export, save, schema
from syphsim.api.scenarios import (
    compare,
    fit,
    load,
    models,
    normal_form,
    r0,
    run,
    sensitivity,
    sweep,
    threshold,
)
from syphsim.io.tables.reading import Reading
from syphsim.model.scenario import Scenario
from syphsim.solvers.workers import Workers
