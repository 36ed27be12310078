"""A scenario's `fit` section, and the `reported` series that a fit leaves in its place."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from syphsim.errors import Place
from syphsim.expr.expression import Expression
from syphsim.model.uncertainty import Distribution


@dataclass(frozen=True)
class DataSource:
    """One series to fit: where its data are, what in the model it observes, and its observation noise."""

    file: Path
    observes: Expression
    kind: str
    time: str | None = None
    value: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)
    period: float | None = None
    weight: float = 1.0
    name: str = ""
    place: Place | None = field(default=None, compare=False)
    method: str = "least-squares"
    scale: Expression | None = None  # its dispersion or sd, where that is stated
    out_of: str | None = None
    dated: str | None = None
    time_unit: str | None = None
    between_rows: bool = False  # whether each count lasts until the next row, or since the last
    replicates: bool | None = None
    kind_is_stated: bool = True
    points: tuple[tuple[float, float, int], ...] = ()  # the time, value and line of each, where it has no table

    @property
    def is_summed(self) -> bool:
        """Whether it is shown, and under least squares compared, as a running sum."""
        return self.kind in ("cumulative", "running-total")


@dataclass(frozen=True)
class FitPlan:
    """The parameters to estimate with their `bounds` and `priors`, and the series of `data` to fit them to."""

    bounds: Mapping[str, tuple[float, float]]
    data: tuple[DataSource, ...]
    priors: Mapping[str, Distribution] = field(default_factory=dict)

    @property
    def method(self) -> str:
        """The methods of its series, in words."""
        return " and ".join(dict.fromkeys(source.method for source in self.data))


@dataclass(frozen=True)
class Reported:
    """A series to project as it would be reported, with observation noise."""

    name: str
    observes: Expression
    kind: str
    method: str
    anchor: float  # the start of one of its periods, or for a level one of its times
    period: float
    scale: Expression | Distribution | None = None  # its dispersion or sd. Draws are paired with the scenario's
    out_of: float | None = None
