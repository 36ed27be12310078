"""Tables whose fixed columns keep their names, whatever a user has called a compartment or a flow."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from syphsim.model.scenario import Scenario


def free_name(name: str, taken: Iterable[str]) -> str:
    used = set(taken)
    while name in used:
        name += "_"
    return name


def dated(scenario: Scenario, times: Iterable[float], column: str = "date") -> dict[str, list[str]]:
    """A column of dates, where the scenario is written with dates."""
    return {column: [scenario.calendar.date(time) for time in times]} if scenario.dated else {}


def frame(first: Mapping[str, Any], own: Mapping[str, Any], last: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """The user's `own` columns between fixed ones. One whose name is taken gets an underscore after it."""
    fixed = {*first, *(last or {})}
    renamed = {free_name(name, [*fixed, *own]) if name in fixed else name: column for name, column in own.items()}
    return pd.DataFrame({**first, **renamed, **(last or {})})
