"""Blocks on the terminal. They go out as plain text, so nothing that a user wrote is read as markup."""

from __future__ import annotations

import shutil
import sys
import textwrap
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Literal, NamedTuple

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from syphsim.io.text import inert
from syphsim.report import blocks
from syphsim.report.words import TIE

if TYPE_CHECKING:
    from syphsim.solvers.workers import Progress

WIDTH = 80
_LONGEST_WORD = 20  # a longer one may be folded
_SHORTEST_FOLD = 8  # the same for a heading, where that spares a second table
_NARROWEST_MEANING = 20
_GAP = 2  # before each column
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


class _Widths(NamedTuple):
    """What a column needs: to wrap nothing, to break no ordinary word, and to keep its numbers whole."""

    unwrapped: int
    wrapped: int
    least: int


def _table(console: Console, block: blocks.Table) -> None:
    """A number is never cut short, so columns that do not fit go into a second table, under the same first column."""
    rows, more = block.rows[: block.most], len(block.rows) - block.most
    needs = [_widths(block, index) for index in range(len(block.columns))]
    has_meanings = block.columns[-1] == blocks.MEANING
    parts = [[0]]
    for index in range(1, len(needs) - has_meanings):
        if len(parts[-1]) > 1 and sum(needs[each].least + _GAP for each in (*parts[-1], index)) > console.width:
            parts.append([0])
        parts[-1].append(index)
    for part in parts:
        fitted = _fitted([needs[index] for index in part], console.width - _GAP * len(part))
        widths = dict(zip(part, fitted, strict=True))
        if has_meanings and part is parts[-1]:
            _columns_with_meanings(console, block, widths)
        else:
            _columns(console, block, rows, widths)
    if more > 0:
        _wrapped(console, f"... and {more:,} more rows, which --json lists.", _STYLES["note"], 2)


def _columns_with_meanings(console: Console, block: blocks.Table, widths: dict[int, int]) -> None:
    """Meanings take the room that is left, or else follow as a key, so that they never squeeze a name or a number."""
    rows, last = block.rows[: block.most], len(block.columns) - 1
    wanted = _widths(block, last).unwrapped
    spare = console.width - sum(widths.values()) - _GAP * (len(widths) + 1)
    if spare >= min(wanted, _NARROWEST_MEANING):
        _columns(console, block, rows, {**widths, last: min(wanted, spare)})
        return
    _columns(console, block, rows, widths)
    key_widths = {0: widths[0], last: max(min(wanted, console.width - widths[0] - 2 * _GAP), 1)}
    console.print()
    _columns(console, block, [row for row in rows if row[last]], key_widths)


def _widths(block: blocks.Table, index: int) -> _Widths:
    heading = inert(block.columns[index])
    cells = [inert(row[index]) for row in block.rows[: block.most]]
    longest_word = min(_widest(" ".join(cells).split()), _LONGEST_WORD)
    body = longest_word if index in block.words else _widest(cells)
    heading_word = _widest(heading.split())
    return _Widths(
        unwrapped=_widest([heading, *cells]),
        wrapped=max(body, min(heading_word, _LONGEST_WORD)),
        least=max(body, min(heading_word, _SHORTEST_FOLD)),
    )


def _widest(texts: Sequence[str]) -> int:
    return max([1, *(cell_len(line) for text in texts for line in text.split("\n"))])


def _fitted(needs: Sequence[_Widths], room: int) -> list[int]:
    """Widths that add up to no more than `room`. The widest column gives way first, by wrapping and then by folding."""
    widths = [min(need.unwrapped, room) for need in needs]
    for floors in ([need.wrapped for need in needs], [need.least for need in needs], [1] * len(needs)):
        while sum(widths) > room and (spare := [index for index, floor in enumerate(floors) if widths[index] > floor]):
            widths[max(spare, key=widths.__getitem__)] -= 1
    return widths


def _columns(console: Console, block: blocks.Table, rows: Sequence[Sequence[str]], widths: dict[int, int]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for index, width in widths.items():
        justify: Literal["left", "right"] = "left" if index in block.words else "right"
        table.add_column(Text(inert(block.columns[index])), justify=justify, overflow="fold", width=width)
    for row in rows:
        table.add_row(*(Text(inert(row[index])) for index in widths))
    # Rich crops a table that it finds too wide, so it is given room to spare.
    roomy = Console(stderr=console.stderr, width=2 * WIDTH)
    roomy.print(Padding(table, (0, 0, 0, _GAP), expand=False))


class _ConsoleWithCursor(Console):
    """It never hides the cursor, since a process that is killed or suspended could not show it again."""

    def show_cursor(self, show: bool = True) -> bool:
        return False


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Shown on standard error once work has taken a second. Where that is no terminal, a line now and then."""
    from rich import progress

    bar = progress.Progress(
        *progress.Progress.get_default_columns(),
        console=_ConsoleWithCursor(stderr=True),
        transient=True,
        redirect_stdout=False,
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
                with suppress(OSError):  # a log on a full disk must not end the work
                    print(line, file=sys.stderr, flush=True)

        yield update
