"""Blocks on the terminal. They go out as plain text, so nothing that a user wrote is read as markup."""

from __future__ import annotations

import shutil
import sys
import textwrap
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Literal

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from syphsim.formats.text import inert
from syphsim.report import blocks
from syphsim.report.words import TIE

if TYPE_CHECKING:
    from syphsim.solve.workers import Progress

WIDTH = 80
_LONGEST_WORD = 20
_STYLES = {"plain": "", "lead": "bold", "note": "dim", "warning": "yellow", "error": "red"}


def show(*content: blocks.Block, errors: bool = False) -> None:
    width = min(max(shutil.get_terminal_size().columns, 20), WIDTH)
    console = Console(stderr=errors, width=width, markup=False, emoji=False, highlight=False)
    for block in content:
        match block:
            case blocks.Heading(text):
                console.print()
                _wrapped(console, text, "bold cyan")
            case blocks.Paragraph(text, role, indent):
                _wrapped(console, text, _STYLES[role], indent)
            case blocks.Verbatim(text, role):
                console.print(Text(inert(text), _STYLES[role]), soft_wrap=True)
            case blocks.Table():
                _table(console, block)


def warn(text: str) -> None:
    show(blocks.Verbatim(f"Warning: {text}", "warning"), errors=True)


def complain(text: str) -> None:
    show(blocks.Verbatim(text, "error"), errors=True)


def _wrapped(console: Console, text: str, style: str, indent: int = 0) -> None:
    wrapper = textwrap.TextWrapper(console.width, " " * indent, " " * indent, break_on_hyphens=False)
    for paragraph in inert(text).split("\n"):
        console.print(Text(wrapper.fill(paragraph).replace(TIE, " "), style), soft_wrap=True)


def _table(console: Console, block: blocks.Table) -> None:
    """A number is never cut short, so columns that do not fit go into a second table, under the same first column."""
    rows, more = block.rows[: block.most], len(block.rows) - block.most
    widths = [_least_width(block, index) for index in range(len(block.columns))]
    parts = [[0]]
    for index in range(1, len(widths)):
        if len(parts[-1]) > 1 and sum(widths[each] + 2 for each in (*parts[-1], index)) > console.width:
            parts.append([0])
        parts[-1].append(index)
    for part in parts:
        roomy = sum(widths[index] + 2 for index in part) <= console.width
        _columns(console, block, rows, {index: widths[index] if roomy else None for index in part})
    if more > 0:
        _wrapped(console, f"... and {more:,} more rows, which --json lists.", _STYLES["note"], 2)


def _least_width(block: blocks.Table, index: int) -> int:
    """Words wrap, and a very long one is folded."""
    cells = [row[index] for row in block.rows[: block.most]]
    if index not in block.words:
        return max(map(len, cells), default=0)
    return min(max((len(word) for cell in cells for word in cell.split()), default=0), _LONGEST_WORD)


def _columns(
    console: Console, block: blocks.Table, rows: Sequence[Sequence[str]], widths: dict[int, int | None]
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for index, least in widths.items():
        justify: Literal["left", "right"] = "left" if index in block.words else "right"
        table.add_column(Text(inert(block.columns[index])), justify=justify, overflow="fold", min_width=least)
    for row in rows:
        table.add_row(*(Text(inert(row[index])) for index in widths))
    console.print(Padding(table, (0, 0, 0, 2), expand=False))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Shown on standard error once work has taken a second. Where that is no terminal, a line now and then."""
    from rich import progress

    bar = progress.Progress(
        *progress.Progress.get_default_columns(), console=Console(stderr=True), transient=True, redirect_stdout=False
    )
    task, last, said = bar.add_task("Working"), time.monotonic(), ""
    with ExitStack() as stack:

        def update(label: str, done: int, total: int) -> None:
            nonlocal last, said
            bar.update(task, description=label, completed=done, total=total)
            if sys.stderr.isatty():
                if not bar.live.is_started and time.monotonic() - last > 1:
                    stack.enter_context(bar)
            elif time.monotonic() - last > 5 and (line := f"{label}: {done / max(total, 1):.0%}") != said:
                last, said = time.monotonic(), line
                print(line, file=sys.stderr, flush=True)

        yield update
