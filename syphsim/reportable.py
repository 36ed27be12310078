"""The base class of results, which links each one to its report.

This is the only link that points up the layers. It is followed by name, and only when a result is shown or saved.
"""

from __future__ import annotations

import importlib
from typing import Any, ClassVar


class Reportable:
    """A result that can be printed, saved, and shown in a notebook.

    A subclass names its module in `syphsim.report.commands`, as in `class SweepResult(Reportable, report="sweep")`.
    That module's `report(result)` returns a `Report`.
    """

    report_module: ClassVar[str]

    def __init_subclass__(cls, *, report: str) -> None:
        super().__init_subclass__()
        cls.report_module = f"syphsim.report.commands.{report}"

    def figures(self) -> dict[str, Any]:
        """Return the matplotlib figures that its command draws, by name. They are made anew at each call."""
        return importlib.import_module("syphsim.report.notebook").figures(self)

    def _repr_html_(self) -> str | None:
        return importlib.import_module("syphsim.report.notebook").as_html(self)
