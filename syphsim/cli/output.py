"""What every command does with its result, and with a failure."""

from __future__ import annotations

import functools
import json
import os
import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

import syphsim
from syphsim.cli import stopping
from syphsim.errors import ComputationError, SyphsimError

if TYPE_CHECKING:
    from syphsim.report.report import Report

TYPED = ContextVar[tuple[str, ...]]("the words after `syphsim`", default=())


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Turns a failure into a plain message and an exit status. With --json, the message is the one object too."""

    @functools.wraps(command)
    def run(**options: Any) -> None:
        from syphsim.report.terminal import complain

        try:
            try:
                command(**options)
            except MemoryError:
                raise ComputationError("there is not enough memory.", "Use fewer samples, runs or rows.") from None
            except BrokenPipeError:
                raise  # a reader such as `head` has had enough, which typer ends quietly
            except OSError as error:
                raise ComputationError(f"the system refused: {error}.", "Check the paths and the free space.") from None
        except SyphsimError as error:
            complain(str(error))
            if options.get("as_json"):
                place = {"file": error.place.file, "line": error.place.line} if error.place else {}
                print(json.dumps({"error": {"cause": error.cause, "remedy": error.remedy, **place}, "warnings": []}))
            raise typer.Exit(error.exit_status) from None
        except KeyboardInterrupt:
            print(stopping.MESSAGE, file=sys.stderr)
            raise typer.Exit(stopping.INTERRUPTED) from None

    return run


@contextmanager
def working(count: int | None, scheduler: str | None) -> Iterator[syphsim.Workers]:
    from syphsim.report.terminal import progress_bar

    with progress_bar() as progress:
        yield syphsim.Workers(count, scheduler, progress, processes=True)


def check_out(out: Path | None, writes: str = "", inputs: Sequence[Path] = ()) -> None:
    """Refuses a folder before the work, and not after it. `writes` is a file there that could be a user's own."""
    from syphsim.report import files

    files.require_folder(out or files.OUTPUTS)
    if out and writes:
        files.require_replaceable([out / writes], inputs)


def publish(report: Report, as_json: bool, out: Path | None = None, no_plots: bool = False) -> dict[str, Any]:
    """Write the files, warn, and unless `as_json` show the summary. Gives the JSON object."""
    from syphsim.report import files
    from syphsim.report.blocks import Paragraph, Verbatim
    from syphsim.report.terminal import show, warn

    if stopping.was_asked():
        raise KeyboardInterrupt  # a library swallowed the first
    report = replace(report, command=_command_line())
    folder = out or files.default_folder(report)
    names = [path.name for path in files.write_report(report, folder, not no_plots)] if report.summary else []
    if not as_json:
        show(*report.blocks())
        if names:
            show(Verbatim(f"\nWritten to {folder}", "lead"), Paragraph(", ".join(names), "note", indent=2))
        sys.stdout.flush()
    for warning in report.warnings:
        warn(warning)
    return files.full_data(report, names)


def _command_line() -> str:
    """For a page that goes to others, so without this machine's folders or a cluster's address."""
    words = []
    for before, word in zip(("", *TYPED.get()), TYPED.get(), strict=False):
        flag, equals, value = word.partition("=") if word.startswith("--") else ("", "", word)
        if "--scheduler" not in (before, flag):
            words.append(flag + equals + (Path(value).name if os.path.isabs(value) else value))
    return shlex.join(["syphsim", *words])


def print_json(data: dict[str, Any]) -> None:
    from syphsim.report.serialise import to_json

    sys.stdout.write(to_json(data))


def deliver(result: object, as_json: bool, out: Path | None = None, no_plots: bool = False) -> None:
    """For a result, or for a report that is already made."""
    from syphsim.report.report import Report, report_for

    data = publish(result if isinstance(result, Report) else report_for(result), as_json, out, no_plots)
    if as_json:
        print_json(data)
