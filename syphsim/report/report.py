"""A report: everything that a command shows or writes for one result.

Its summary is data, a list of blocks. The terminal and the web page render the same blocks, and must treat all text in
them as plain text.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from syphsim.reportable import Reportable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from syphsim.model.scenario import Scenario

MAX_ROWS = 24
MEANING = "meaning"  # the heading of a last column that explains the names in the first
Role = Literal["plain", "lead", "note", "warning", "error"]


class Plot(NamedTuple):
    """A figure, the name of its PNG file, and the caption that explains it on the web page."""

    file: str
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Report:
    """Everything that a command shows or writes for one result.

    Attributes:
        data: The JSON object.
        compose: Adds the blocks of the summary. It is called only if the summary is shown.
        warnings: The result's warnings.
        folder: The name of the default folder under `outputs`.
        json_file: The file for `data`. Without it, the report writes no files.
        tables: The CSV files, by name.
        texts: Any other text files, by name.
        plots: Draws the figures. It is called only if they are wanted.
        inputs: The files that were read, which must not be overwritten.
        title: The heading of the web page. Without it, there is no page.
        scenarios: The scenarios whose assumptions and models the page describes.
        command: The command line, which the page shows.
    """

    data: dict[str, Any]
    compose: Callable[[Summary], None]
    warnings: Sequence[str] = ()
    folder: str = ""
    json_file: str = ""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    texts: Mapping[str, str] = field(default_factory=dict)
    plots: Callable[[], Iterable[Plot]] = tuple
    inputs: Sequence[Path] = ()
    title: str = ""
    scenarios: Sequence[Scenario] = ()
    command: str = ""

    @property
    def is_fit(self) -> bool:
        """Whether this reports a fit, and so has a fitted scenario."""
        return "fitted.yaml" in self.texts

    def blocks(self) -> list[Block]:
        """Compose the summary, and return its blocks."""
        summary = Summary()
        self.compose(summary)
        return summary.blocks


def report_for(result: object) -> Report:
    """Return a result's report, from the module that its class names."""
    if not isinstance(result, Reportable):
        raise TypeError(f"a {type(result).__name__} has no files to write")
    return importlib.import_module(result.report_module).report(result)


@dataclass(frozen=True)
class Heading:
    """The start of a section. On the web page, the blocks before the first heading are the answer."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    """Text that may be wrapped. An `indent` ties it to the block above."""

    text: str
    role: Role = "plain"
    indent: int = 0


@dataclass(frozen=True)
class Verbatim:
    """A path, formula or message that stays on one line, so that it can be copied and searched for."""

    text: str
    role: Role = "plain"


@dataclass(frozen=True)
class TableBlock:
    """A table of numbers, except for the `text_columns`. The terminal shows only `max_rows` rows."""

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    text_columns: tuple[int, ...]
    max_rows: int


Block = Heading | Paragraph | Verbatim | TableBlock


@dataclass
class Summary:
    """The blocks of a summary, collected in reading order."""

    blocks: list[Block] = field(default_factory=list)

    def heading(self, text: str) -> None:
        """Start a section."""
        self.blocks.append(Heading(text))

    def lead(self, text: str, indent: int = 0) -> None:
        """Add a main finding, which is emphasised."""
        self.blocks.append(Paragraph(text, "lead", indent))

    def say(self, text: str, indent: int = 0) -> None:
        """Add an ordinary paragraph."""
        self.blocks.append(Paragraph(text, "plain", indent))

    def note(self, text: str, indent: int = 0) -> None:
        """Add a side remark, which is dimmed."""
        self.blocks.append(Paragraph(text, "note", indent))

    def verbatim(self, text: str) -> None:
        """Add text that is never wrapped."""
        self.blocks.append(Verbatim(text))

    def table(
        self,
        columns: Sequence[str],
        rows: Iterable[Sequence[str]],
        text_columns: Sequence[int] = (0,),
        max_rows: int = MAX_ROWS,
        meanings: Sequence[str] = (),
    ) -> None:
        """Add a table. The `meanings`, one for each row, become its last column unless all are empty."""
        if any(meanings):
            rows = [(*row, meaning) for row, meaning in zip(rows, meanings, strict=True)]
            text_columns = (*text_columns, len(columns))
            columns = (*columns, MEANING)
        self.blocks.append(TableBlock(tuple(columns), tuple(map(tuple, rows)), tuple(text_columns), max_rows))
