"""Showing blocks and progress on the terminal. All text is plain, so nothing that a user wrote is read as markup."""

from __future__ import annotations

import math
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

from syphsim.io.text import sanitize
from syphsim.report.formatting import NO_BREAK_SPACE
from syphsim.report.report import MEANING, Block, Heading, Paragraph, TableBlock, Verbatim

if TYPE_CHECKING:
    from syphsim.solvers.workers import Progress

WIDTH = 80
_LONGEST_WORD = 20  # a longer one may be folded
_SHORTEST_FOLD = 8  # the same for a heading, where that avoids a second table
_NARROWEST_MEANING = 20
_GAP = 2  # before each column
_STYLES = {"plain": "", "lead": "bold", "note": "dim", "warning": "yellow", "error": "red"}


def show(*content: Block, errors: bool = False) -> None:
    """Print blocks on standard output, or with `errors` on standard error."""
    width = min(max(shutil.get_terminal_size().columns, 20), WIDTH)
    console = Console(stderr=errors, width=width, markup=False, emoji=False, highlight=False)
    for block in content:
        match block:
            case Heading(text):
                console.print()
                _print_wrapped(console, text, "bold cyan")
            case Paragraph(text, role, indent):
                _print_wrapped(console, text, _STYLES[role], indent)
            case Verbatim(text, role):
                console.print(Text(sanitize(text), _STYLES[role]), soft_wrap=True)
            case TableBlock():
                _print_table(console, block)


def show_warning(text: str) -> None:
    """Print a warning on standard error."""
    show(Verbatim(f"Warning: {text}", "warning"), errors=True)


def show_error(text: str) -> None:
    """Print an error message on standard error."""
    show(Verbatim(text, "error"), errors=True)


def _print_wrapped(console: Console, text: str, style: str, indent: int = 0) -> None:
    wrapper = textwrap.TextWrapper(console.width, " " * indent, " " * indent, break_on_hyphens=False)
    for paragraph in sanitize(text).split("\n"):
        console.print(Text(wrapper.fill(paragraph).replace(NO_BREAK_SPACE, " "), style), soft_wrap=True)


class _Widths(NamedTuple):
    """What a column needs: to wrap nothing, to break no ordinary word, and to keep its numbers whole."""

    unwrapped: int
    wrapped: int
    least: int


def _print_table(console: Console, block: TableBlock) -> None:
    """Print a table. Numbers are never cut short, so columns that do not fit go into a further table."""
    rows = block.rows[: block.max_rows]
    needs = [_widths(block, index) for index in range(len(block.columns))]
    has_meanings = block.columns[-1] == MEANING
    parts = [[0]]
    for index in range(1, len(needs) - has_meanings):
        if len(parts[-1]) > 1 and sum(needs[each].least + _GAP for each in (*parts[-1], index)) > console.width:
            parts.append([0])
        parts[-1].append(index)
    for part in parts:
        fitted = _fit_widths([needs[index] for index in part], console.width - _GAP * len(part))
        widths = dict(zip(part, fitted, strict=True))
        if has_meanings and part is parts[-1]:
            _print_columns_with_meanings(console, block, widths)
        else:
            _print_columns(console, block, rows, widths)
    omitted = len(block.rows) - len(rows)
    if omitted:
        _print_wrapped(console, f"... and {omitted:,} more rows, which --json lists.", _STYLES["note"], 2)


def _print_columns_with_meanings(console: Console, block: TableBlock, widths: dict[int, int]) -> None:
    """Print the meanings in the room that is left, or else as a key below, so that they never squeeze a number."""
    rows = block.rows[: block.max_rows]
    last = len(block.columns) - 1
    wanted = _widths(block, last).unwrapped
    spare = console.width - sum(widths.values()) - _GAP * (len(widths) + 1)
    if spare >= min(wanted, _NARROWEST_MEANING):
        _print_columns(console, block, rows, {**widths, last: min(wanted, spare)})
        return
    _print_columns(console, block, rows, widths)
    key_widths = {0: widths[0], last: max(min(wanted, console.width - widths[0] - 2 * _GAP), 1)}
    console.print()
    _print_columns(console, block, [row for row in rows if row[last]], key_widths)


def _widths(block: TableBlock, index: int) -> _Widths:
    heading = sanitize(block.columns[index])
    cells = [sanitize(row[index]) for row in block.rows[: block.max_rows]]
    longest_word = min(_widest(" ".join(cells).split()), _LONGEST_WORD)
    body = longest_word if index in block.text_columns else _widest(cells)
    heading_word = _widest(heading.split())
    return _Widths(
        unwrapped=_widest([heading, *cells]),
        wrapped=max(body, min(heading_word, _LONGEST_WORD)),
        least=max(body, min(heading_word, _SHORTEST_FOLD)),
    )


def _widest(texts: Sequence[str]) -> int:
    return max([1, *(cell_len(line) for text in texts for line in text.split("\n"))])


def _fit_widths(needs: Sequence[_Widths], room: int) -> list[int]:
    """Return widths that add up to at most `room`. The widest column shrinks first, by wrapping and then folding."""
    widths = [min(need.unwrapped, room) for need in needs]
    for floors in ([need.wrapped for need in needs], [need.least for need in needs], [1] * len(needs)):
        while sum(widths) > room:
            shrinkable = [index for index, floor in enumerate(floors) if widths[index] > floor]
            if not shrinkable:
                break
            widths[max(shrinkable, key=widths.__getitem__)] -= 1
    return widths


def _print_columns(console: Console, block: TableBlock, rows: Sequence[Sequence[str]], widths: dict[int, int]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for index, width in widths.items():
        justify: Literal["left", "right"] = "left" if index in block.text_columns else "right"
        table.add_column(Text(sanitize(block.columns[index])), justify=justify, overflow="fold", width=width)
    for row in rows:
        table.add_row(*(Text(sanitize(row[index])) for index in widths))
    # Rich crops a table that it finds too wide, so it is given room to spare.
    roomy = Console(stderr=console.stderr, width=2 * WIDTH)
    roomy.print(Padding(table, (0, 0, 0, _GAP), expand=False))


class _ConsoleWithCursor(Console):
    """It never hides the cursor, since a process that is killed or suspended could not show it again."""

    def show_cursor(self, show: bool = True) -> bool:
        return False


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a callback that reports progress on standard error.

    A terminal gets one bar for the whole command, once that has taken a second. A log gets a line at most every five
    seconds. The share that is done never falls, and the time left is from the pace so far.
    """
    from rich import progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        console=_ConsoleWithCursor(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("Working", total=1.0)
    began = last_time = time.monotonic()
    share = last_share = 0.0
    with ExitStack() as stack:

        def update(label: str, done: int, total: int) -> None:
            nonlocal share, last_share, last_time
            share, now = max(share, done / max(total, 1)), time.monotonic()
            line = f"{label}: {share:.0%}{_time_left(now - began, share)}"
            if sys.stderr.isatty():
                bar.update(task, description=line, completed=share)
                if not bar.live.is_started and now - began > 1:
                    stack.enter_context(bar)
            elif now - last_time > 5 and share - last_share >= 0.01:
                last_time, last_share = now, share
                with suppress(OSError):  # a log on a full disk must not end the work
                    print(line, file=sys.stderr, flush=True)

        yield update


def _time_left(elapsed: float, share: float) -> str:
    if not 0.02 <= share < 1:
        return ""
    seconds = elapsed * (1 - share) / share
    return f", about {seconds / 60:.0f} min left" if seconds >= 90 else f", about {math.ceil(seconds)} s left"
