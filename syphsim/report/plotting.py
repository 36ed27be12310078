"""The style, layout and axis labels that all plots share. Colours are the colour-blind-safe set of Okabe and Ito.

Importing this module does not import matplotlib, so a report that draws nothing does not wait for it.
"""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import listing, shorten
from syphsim.expr.parser import stem
from syphsim.io.text import sanitize
from syphsim.model.model import Label
from syphsim.model.scenario import Scenario
from syphsim.report.labels import label_of, measure_label, total_label, with_unit, written_name
from syphsim.report.report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#666666"
COLOURS = (BLUE, ORANGE, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#000000")
SCENARIO_COLOURS = ("black", *COLOURS[:-1])  # the baseline is black
PALE_GREY = "#D9D9D9"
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


class RenderedPlot(NamedTuple):
    """A plot as a PNG image, with its caption and its alternative text for screen readers."""

    file: str
    png: bytes
    caption: str
    alt_text: str


def render_plots(report: Report) -> list[RenderedPlot]:
    """Draw each of a report's plots in the shared style."""
    with plot_style():
        return [
            RenderedPlot(plot.file, as_png(plot.figure), plot.caption, _alt_text(plot.figure))
            for plot in report.plots()
        ]


@contextmanager
def plot_style() -> Iterator[None]:
    """Apply the shared style to the figures that are made within the block."""
    import matplotlib

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a missing glyph or a crowded layout still gives a plot
        yield


def as_png(figure: Figure) -> bytes:
    """Return a figure as a PNG image."""
    image = io.BytesIO()
    with plot_style():
        figure.savefig(image, format="png", pil_kwargs={"compress_level": 3})
    return image.getvalue()


def _alt_text(figure: Figure) -> str:
    """Describe a figure by its title, what its panels plot, and what its legends list."""
    panels = []
    for ax in figure.axes:
        subject = ax.get_title("left") or ax.get_title() or ax.get_ylabel()
        panels.append(f"{subject} against {ax.get_xlabel()}" if ax.get_xlabel() else subject)
    legends = [*figure.legends, *filter(None, (ax.get_legend() for ax in figure.axes))]
    entries = dict.fromkeys(entry.get_text() for each in legends for entry in each.get_texts())
    sentences = [title.get_text() for title in figure.texts[:1]]
    if any(panels):
        sentences.append(f"It plots {listing(dict.fromkeys(filter(None, panels)))}")
    if entries:
        sentences.append(f"Its legend lists {listing(entries)}")
    return " ".join(f"{'. '.join(sentences)}.".replace("\\$", "$").split())


# Layout


def panels(
    count: int, title: str, columns: int = 0, size: tuple[float, float] = (4.4, 3.1)
) -> tuple[Figure, list[Any]]:
    """Return a titled figure and its `count` axes. The `size` of each is in inches, and a lone panel is larger."""
    from matplotlib.figure import Figure

    from syphsim.report import ticks

    columns = columns or (2 if count == 4 else min(count, 3))
    rows = math.ceil(count / columns)
    width, height = (7.2, 4.2) if count == 1 else size
    figure = Figure(figsize=(width * columns, height * rows + 0.7), layout="constrained")
    figure.suptitle(plot_text(title, int(10 * width * columns)), x=0.01, ha="left", fontweight="bold", fontsize=11)
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    tick_count = 6 if count == 1 else 5
    for ax in axes:
        ticks.mark_numbers(ax.xaxis, tick_count, grouped=False)
        ticks.mark_numbers(ax.yaxis, tick_count, grouped=True)
    return figure, axes


def legend(figure: Figure, axes: list[Any]) -> None:
    """Add one legend under all the panels, with as many columns as fit."""
    entries = {label: handle for ax in axes for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)}
    for columns in range(len(entries), 0, -1):
        added = figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)
        if columns == 1 or added.get_window_extent().width < 0.96 * figure.bbox.width:
            return
        added.remove()


def time_axis(ax: Any, scenario: Scenario, shade: bool = True, span: tuple[float, float] | None = None) -> None:
    """Label the x axis with times, and `shade` the interventions. It covers the run, unless a `span` is given."""
    from syphsim.report import ticks

    first, last = span or (scenario.start, scenario.end)
    unit = scenario.model.time_unit
    in_years = scenario.on_calendar and scenario.calendar.unit == "year"
    if in_years and last - first > 4:
        ax.set_xlabel("Year")
        ticks.mark_years(ax.xaxis)
    elif scenario.on_calendar and scenario.calendar.moment(scenario.end):
        ax.set_xlabel("Date")
        ticks.mark_dates(ax.xaxis, scenario.calendar)
    else:
        ax.set_xlabel(plot_text(f"Time ({unit}s)" if unit else "Time"))
    ax.set_xlim(first, last)
    if shade:
        _shade_interventions(ax, scenario)


def _shade_interventions(ax: Any, scenario: Scenario) -> None:
    colours = ("#999999", "#E69F00", "#CC79A7")
    named = len(scenario.interventions) <= len(colours)
    for index, item in enumerate(scenario.interventions[:50]):
        begins, ends = scenario.window(item)
        ends = min(ends, max(scenario.end, begins))
        label = plot_text(item.name, 30, 1) if named else "interventions"
        ax.axvspan(begins, ends, color=colours[index if named else 0], alpha=0.14, linewidth=0.6, label=label)


def log_axis(ax: Any, which: str) -> None:
    """Make the "x" or "y" axis logarithmic."""
    from syphsim.report import ticks

    ax.set(**{f"{which}scale": "log"})
    ticks.mark_powers(ax.xaxis if which == "x" else ax.yaxis)


def start_at_zero(ax: Any) -> None:
    """Start the y axis at zero, unless that would flatten a small change in a large count."""
    low, high = ax.dataLim.intervaly
    if 0 <= low < 0.6 * high or (low == high > 0) or (0 < high - low < 1e-7 * low):
        ax.set_ylim(0, 1.06 * high)


def viridis(count: int, brightest: float) -> Array:
    """Return colours for ordered curves, from the dark end of the viridis map up to the share `brightest`."""
    from matplotlib import colormaps

    return colormaps["viridis"](np.linspace(0, brightest, count))


def histogram(ax: Any, values: Array) -> None:
    """Draw a histogram. Whole numbers get bins of whole width, so that each bin holds as many possible values."""
    values = values[np.isfinite(values)]
    if not len(values):
        return
    low, high = values.min(), values.max()
    count = int(np.clip(np.sqrt(len(values)), 8, 50))
    if (values == values.round()).all() and high < 1e14:
        width = math.ceil((high - low + 1) / count)
        bins = np.arange(low - 0.5, high + width, width)
        ax.set_xlim(low - 1.5 * width, high + 1.5 * width)
        ax.locator_params(axis="x", integer=True)
    else:
        pad = 0 if high - low > 1e-7 * abs(high) else 0.01 * abs(high)
        bins = np.linspace(low - pad, high + pad, count + 1)
    ax.stairs(np.histogram(values, bins)[0], bins, fill=True, color=BLUE, alpha=0.75)


# Titles and axis labels


def plot_text(value: object, width: int = 60, lines: int = 2) -> str:
    """Wrap and shorten a user's text for a plot, so that it is never read as mathtext or hidden from a legend."""
    wrapped = textwrap.fill(shorten(" ".join(sanitize(value).split()), width * lines), width).replace("$", r"\$")
    return f" {wrapped}" if wrapped.startswith("_") else wrapped


def quantity_title(scenario: Scenario, name: str, width: int = 44) -> str:
    """Return a quantity's label for a title or legend, or else its name with any description."""
    return plot_text(label_of(scenario.model, name).text or _name_and_description(scenario, name), width)


def series_title(scenario: Scenario, name: str, observed: str) -> str:
    """Return a data series' name, or the label of the quantity that it observes if it is only named after that."""
    model = scenario.model
    label = label_of(model, observed).text or total_label(model, observed).text
    return plot_text(label if label and name == observed else name, 44)


def named_axis(scenario: Scenario, name: str, width: int = 36) -> str:
    """Return the name, label and unit of a parameter or compartment, for an axis that alone identifies it."""
    label = label_of(scenario.model, name)
    return _axis_label(
        f"{name}: {label.text}" if label.text else _name_and_description(scenario, name), label.unit, width
    )


def level_axis(scenario: Scenario, name: str, width: int = 32) -> str:
    """Return the axis label for a compartment or definition that the panel's title or legend identifies."""
    model = scenario.model
    label = label_of(model, name)
    is_compartment = written_name(model, name) in model.spec.compartments
    if not is_compartment or model.may_be_negative(name):
        return _axis_label(label.text or name, label.unit, width)
    return plot_text({"": "Number", "people": "Number of people"}.get(label.unit, label.unit), width)


def measure_axis(scenario: Scenario, measure: str, width: int = 30) -> str:
    """Return a measure's label and unit for an axis, or else its name."""
    label = measure_label(scenario.model, measure)
    return _axis_label(label.text or measure, label.unit, width)


def _axis_label(words: str, unit: str, width: int) -> str:
    """Join words and a unit. The unit is wrapped separately, so that shortening a long label never loses it."""
    whole = with_unit(Label(words, unit))
    if len(whole) <= width or whole == words:
        return plot_text(whole, width)
    return f"{plot_text(words, width)}\n{plot_text(f'({unit})', width)}"


def _name_and_description(scenario: Scenario, name: str) -> str:
    model = scenario.model.spec
    parameter = model.parameters.get(stem(name))
    description = parameter.description if parameter else model.compartments.get(stem(name))
    return f"{name}: {description}" if description else name
