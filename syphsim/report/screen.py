"""The terminal. Everything goes through here as plain text, so nothing that a user wrote is read as markup."""

from __future__ import annotations

import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from syphsim.formats.text import inert
from syphsim.report.words import TIE

if TYPE_CHECKING:
    from syphsim.solve.workers import Progress

WIDTH = 80
MOST_ROWS = 24


class Screen:
    def __init__(self, errors: bool = False) -> None:
        width = min(max(shutil.get_terminal_size().columns, 20), WIDTH)
        self._console = Console(stderr=errors, width=width, markup=False, emoji=False, highlight=False)

    def say(self, text: str, style: str = "", indent: int = 0) -> None:
        wrapper = textwrap.TextWrapper(self._console.width, " " * indent, " " * indent, break_on_hyphens=False)
        for paragraph in inert(text).split("\n"):
            self.unwrapped(wrapper.fill(paragraph).replace(TIE, " "), style)

    def lead(self, text: str) -> None:
        self.say(text, "bold")

    def heading(self, text: str) -> None:
        self._console.print()
        self.say(text, "bold cyan")

    def note(self, text: str) -> None:
        self.say(text, "dim")

    def unwrapped(self, text: str, style: str = "") -> None:
        """For paths, formulas and messages, which are copied and searched for as one line."""
        self._console.print(Text(inert(text), style), soft_wrap=True)

    def table(
        self, columns: Sequence[str], rows: Iterable[Sequence[str]], words: Sequence[int] = (0,), most: int = MOST_ROWS
    ) -> None:
        """Columns are right-aligned numbers, but for those at the positions in `words`."""
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        listed = list(rows)
        # On a narrow screen the words wrap first. A number is never cut short.
        needed = sum(
            max(map(len, cells), default=0) + 2
            for i, cells in enumerate(zip(*listed[:most], strict=True))
            if i not in words
        )
        roomy = needed + 10 * len(words) < self._console.width
        for index, name in enumerate(columns):
            least = max((len(row[index]) for row in listed[:most]), default=0) if roomy and index not in words else None
            table.add_column(
                Text(inert(name)), justify="left" if index in words else "right", overflow="fold", min_width=least
            )
        for row in listed[:most]:
            table.add_row(*(Text(inert(cell)) for cell in row))
        self._console.print(Padding(table, (0, 0, 0, 2), expand=False))
        if len(listed) > most:
            self.say(f"... and {len(listed) - most:,} more rows, which --json lists.", "dim", 2)


def warn(text: str) -> None:
    Screen(errors=True).unwrapped(f"Warning: {text}", "yellow")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Shown on standard error once work has taken a second. Where that is no terminal, a line now and then."""
    from rich import progress

    bar = progress.Progress(
        *progress.Progress.get_default_columns(), console=Console(stderr=True), transient=True, redirect_stdout=False
    )
    task, last = bar.add_task("Working"), time.monotonic()
    with ExitStack() as stack:

        def update(label: str, done: int, total: int) -> None:
            nonlocal last
            bar.update(task, description=label, completed=done, total=total)
            if sys.stderr.isatty():
                if not bar.live.is_started and time.monotonic() - last > 1:
                    stack.enter_context(bar)
            elif time.monotonic() - last > 5:
                last = time.monotonic()
                print(f"{label}: {done / max(total, 1):.0%}", file=sys.stderr, flush=True)

        yield update
