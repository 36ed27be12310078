"""What a command has to show for a result, in every form."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from syphsim.report.blocks import Block, Page

if TYPE_CHECKING:
    import pandas as pd

    from syphsim.model.scenario import Scenario

# The module of `commands` that reports each kind of result. Its namesake in `plots` draws it.
_MODULES = {
    "RunResult": "run",
    "SweepResult": "sweep",
    "SensitivityResult": "sensitivity",
    "ThresholdResult": "threshold",
    "TargetSearch": "planning",
    "FitResult": "fit",
    "Calibration": "bayes",
    "Comparison": "compare",
    "Evaluation": "evaluate",
    "Forecast": "forecast",
    "Imported": "imported",
    "Reproduction": "r0",
    "NormalForm": "normal_form",
}


@dataclass(frozen=True)
class Report:
    """`data` is the JSON object, which is also written to `summary`. `inputs` are files that must not be replaced.

    One with a `title` has a web page, which also tells of its `scenarios` and of the `command` that made it.
    """

    data: dict[str, Any]
    compose: Callable[[Page], None]
    warnings: Sequence[str] = ()
    folder: str = ""
    summary: str = ""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    texts: Mapping[str, str] = field(default_factory=dict)
    figures: Callable[[], Iterable[tuple[str, Any]]] = tuple
    inputs: Sequence[Path] = ()
    title: str = ""
    scenarios: Sequence[Scenario] = ()
    command: str = ""

    @property
    def is_a_fit(self) -> bool:
        return "fitted.yaml" in self.texts

    def blocks(self) -> list[Block]:
        """The summary, which is composed only when it is wanted."""
        page = Page()
        self.compose(page)
        return page.blocks


def drawn_by(module: str, *arguments: object) -> Callable[[], Iterable[tuple[str, Any]]]:
    """The figures of a module of `plots`, which loads matplotlib only if they are wanted."""
    return lambda: importlib.import_module(f"syphsim.report.plots.{module}").figures(*arguments)


def report_for(result: object) -> Report:
    kind = type(result).__name__
    if kind not in _MODULES:
        raise TypeError(f"a {kind} has no files to write")
    return importlib.import_module(f"syphsim.report.commands.{_MODULES[kind]}").report(result)
