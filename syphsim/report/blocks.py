"""A summary as data. Each renderer shows the same blocks, and must treat all text in them as plain text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

MOST_ROWS = 24
MEANING = "meaning"  # the heading of a last column that explains the names in the first
Role = Literal["plain", "lead", "note", "warning", "error"]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    """An `indent` ties it to the block above."""

    text: str
    role: Role = "plain"
    indent: int = 0


@dataclass(frozen=True)
class Verbatim:
    """A path, formula or message, which is copied and searched for as one line."""

    text: str
    role: Role = "plain"


@dataclass(frozen=True)
class Table:
    """Columns hold numbers, but for those at the positions in `words`. Where room is short, `most` rows are shown."""

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    words: tuple[int, ...]
    most: int


Block = Heading | Paragraph | Verbatim | Table


@dataclass
class Page:
    """Gathers blocks in reading order."""

    blocks: list[Block] = field(default_factory=list)

    def heading(self, text: str) -> None:
        self.blocks.append(Heading(text))

    def lead(self, text: str, indent: int = 0) -> None:
        self.blocks.append(Paragraph(text, "lead", indent))

    def say(self, text: str, indent: int = 0) -> None:
        self.blocks.append(Paragraph(text, "plain", indent))

    def note(self, text: str, indent: int = 0) -> None:
        self.blocks.append(Paragraph(text, "note", indent))

    def verbatim(self, text: str) -> None:
        self.blocks.append(Verbatim(text))

    def table(
        self,
        columns: Sequence[str],
        rows: Iterable[Sequence[str]],
        words: Sequence[int] = (0,),
        most: int = MOST_ROWS,
        meanings: Sequence[str] = (),
    ) -> None:
        """Add a table. The `meanings`, one for each row, become its last column unless all are empty."""
        if any(meanings):
            rows = [(*row, meaning) for row, meaning in zip(rows, meanings, strict=True)]
            columns, words = (*columns, MEANING), (*words, len(columns))
        self.blocks.append(Table(tuple(columns), tuple(map(tuple, rows)), tuple(words), most))
