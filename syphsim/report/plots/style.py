"""The look that every plot shares. Colours are the colour-blind-safe set of Okabe and Ito."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, MaxNLocator

from syphsim.arrays import Array
from syphsim.errors import shorten
from syphsim.expr.parser import stem
from syphsim.io.text import inert
from syphsim.model.model import Label
from syphsim.model.scenario import Scenario
from syphsim.report.labels import label_of, measure_label, total_label, with_unit, written_name
from syphsim.report.plots.calendar_axis import mark_dates

BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#666666"
COLOURS = (BLUE, ORANGE, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#000000")
Figures = Iterator[tuple[str, Figure]]
_STYLE: Any = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#EBEBEB",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.8,
    "savefig.dpi": 140,
    "text.usetex": False,
    "text.parse_math": True,
}


@contextmanager
def drawing() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a missing glyph or a crowded layout still gives a plot
        yield


def as_png(figure: Figure) -> bytes:
    with drawing():
        figure.savefig(image := io.BytesIO(), format="png", pil_kwargs={"compress_level": 3})
    return image.getvalue()


def text(value: object, width: int = 60, lines: int = 2) -> str:
    """A user's text as plain text: wrapped, cut short, and never mathtext or a hidden legend entry."""
    wrapped = textwrap.fill(shorten(" ".join(inert(value).split()), width * lines), width).replace("$", r"\$")
    return f" {wrapped}" if wrapped.startswith("_") else wrapped


class _Ticks(Formatter):
    """Plain numbers, with no offset or power of ten tucked in a corner."""

    def __init__(self, grouped: bool) -> None:
        self._grouped = grouped

    def format_ticks(self, values: Any) -> list[str]:
        top = max(map(abs, values), default=0)
        size, suffix = 1.0, ""
        if 1e6 <= top < 1e13:
            size, suffix = (1e9, "bn") if top >= 1e9 else (1e6, "M")
        form = ",.12g" if self._grouped else ".12g"
        return [f"{value / size:{form}}{suffix}" if abs(value) > 1e-12 * top else "0" for value in values]

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]


def panels(
    count: int, title: str, columns: int = 0, size: tuple[float, float] = (4.4, 3.1)
) -> tuple[Figure, list[Any]]:
    columns = columns or (2 if count == 4 else min(count, 3))
    rows, size = math.ceil(count / columns), (7.2, 4.2) if count == 1 else size
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.7), layout="constrained")
    figure.suptitle(text(title, int(10 * size[0] * columns)), x=0.01, ha="left", fontweight="bold", fontsize=11)
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for ax in axes:
        for axis, grouped in ((ax.xaxis, False), (ax.yaxis, True)):
            axis.set_major_locator(MaxNLocator(6 if count == 1 else 5, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(_Ticks(grouped))
    return figure, axes


def legend(figure: Figure, axes: list[Any]) -> None:
    """One legend under all the panels, clear of every curve."""
    entries = {label: handle for ax in axes for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)}
    for across in range(len(entries), 0, -1):
        drawn = figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=across)
        if across == 1 or drawn.get_window_extent().width < 0.96 * figure.bbox.width:
            return
        drawn.remove()


def described(scenario: Scenario, name: str, width: int = 44) -> str:
    """For a title or legend: a quantity's label, or else its name with any description."""
    return text(label_of(scenario.model, name).text or _name_and_description(scenario, name), width)


def _name_and_description(scenario: Scenario, name: str) -> str:
    model = scenario.model.written or scenario.model
    parameter = model.parameters.get(stem(name))
    about = parameter.description if parameter else model.compartments.get(stem(name))
    return f"{name}: {about}" if about else name


def named_axis(scenario: Scenario, name: str, width: int = 36) -> str:
    """For an axis that alone identifies a parameter or compartment: its name, label and unit."""
    label = label_of(scenario.model, name)
    return _axis(f"{name}: {label.text}" if label.text else _name_and_description(scenario, name), label.unit, width)


def level_axis(scenario: Scenario, name: str, width: int = 32) -> str:
    """For the axis of a compartment or definition that the panel's title or legend identifies."""
    model, label = scenario.model, label_of(scenario.model, name)
    is_compartment = written_name(model, name) in (model.written or model).compartments
    if not is_compartment or model.may_be_negative(name):
        return _axis(label.text or name, label.unit, width)
    return text({"": "Number", "people": "Number of people"}.get(label.unit, label.unit), width)


def series_title(scenario: Scenario, name: str, observed: str) -> str:
    """A data series' own name, or the label of the quantity that it is only named after."""
    model = scenario.model
    label = label_of(model, observed).text or total_label(model, observed).text
    return text(label if label and name == observed else name, 44)


def measure_axis(scenario: Scenario, measure: str, width: int = 30) -> str:
    """A measure's label and unit, or else its name."""
    label = measure_label(scenario.model, measure)
    return _axis(label.text or measure, label.unit, width)


def _axis(words: str, unit: str, width: int) -> str:
    """The unit is wrapped apart from the words, so that cutting a long label short never loses it."""
    whole = with_unit(Label(words, unit))
    if len(whole) <= width or whole == words:
        return text(whole, width)
    return f"{text(words, width)}\n{text(f'({unit})', width)}"


def time_axis(ax: Any, scenario: Scenario, shade: bool = True, span: tuple[float, float] | None = None) -> None:
    """Label the time, and shade the interventions. The `span` shown is the run's, unless it is given."""
    first, last = span or (scenario.start, scenario.end)
    unit, in_years = scenario.model.time_unit, scenario.on_calendar and scenario.calendar.unit == "year"
    if in_years and last - first > 4:
        ax.set_xlabel("Year")
        ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    elif scenario.on_calendar and scenario.calendar.moment(scenario.end):
        ax.set_xlabel("Date")
        mark_dates(ax.xaxis, scenario.calendar)
    else:
        ax.set_xlabel(text(f"Time ({unit}s)" if unit else "Time"))
    ax.set_xlim(first, last)
    items = scenario.interventions if shade else ()
    for index, item in enumerate(items[:50]):
        begins, ends = scenario.window(item)
        few = len(items) <= 3
        colour = ("#999999", "#E69F00", "#CC79A7")[index if few else 0]
        ax.axvspan(
            begins,
            min(ends, max(scenario.end, begins)),
            color=colour,
            alpha=0.14,
            linewidth=0.6,
            label=text(item.name, 30, 1) if few else "interventions",
        )


def from_zero(ax: Any) -> None:
    """Start the axis at zero, unless that would flatten a large count's small change."""
    low, high = ax.dataLim.intervaly
    if 0 <= low < 0.6 * high or (low == high > 0) or (0 < high - low < 1e-7 * low):
        ax.set_ylim(0, 1.06 * high)


def histogram(ax: Any, values: Array, **style: Any) -> None:
    """Whole numbers get bins of whole width, so that none holds more possible values than its neighbour."""
    values = values[np.isfinite(values)]
    if not len(values):
        return
    low, high, count = values.min(), values.max(), int(np.clip(np.sqrt(len(values)), 8, 50))
    if (values == values.round()).all() and high < 1e14:
        width = math.ceil((high - low + 1) / count)
        bins = np.arange(low - 0.5, high + width, width)
        ax.set_xlim(low - 1.5 * width, high + 1.5 * width)
        ax.locator_params(axis="x", integer=True)
    else:
        pad = 0 if high - low > 1e-7 * abs(high) else 0.01 * abs(high)
        bins = np.linspace(low - pad, high + pad, count + 1)
    ax.stairs(np.histogram(values, bins)[0], bins, fill=True, **({"color": BLUE, "alpha": 0.75} | style))
