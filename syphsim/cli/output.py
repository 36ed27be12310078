"""What every command does with its result, and with a failure."""

from __future__ import annotations

import functools
import json
import os
import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

import syphsim
from syphsim.cli import interrupts
from syphsim.errors import ComputationError, SyphsimError

if TYPE_CHECKING:
    from syphsim.report.report import Report

ARGUMENTS = ContextVar[tuple[str, ...]]("the words after `syphsim`", default=())


def check_output_folder(out: Path | None, name: str, inputs: Sequence[Path] = (), writes: Sequence[str] = ()) -> None:
    """Refuse an unusable output folder before the work, and not after it.

    With no `out`, it is the default folder of a report called `name`. `writes` are files that will be put there.
    """
    from syphsim.report import files

    folder = out or files.default_folder(name, inputs)
    files.require_folder(folder)
    files.require_replaceable([folder / file for file in writes], inputs)


@contextmanager
def open_workers(count: int | None, scheduler: str | None) -> Iterator[syphsim.Workers]:
    """Yield the workers that the options ask for, with a progress bar."""
    from syphsim.report.terminal import progress_bar

    with progress_bar() as progress:
        yield syphsim.Workers(count, scheduler, progress, processes=True)


def deliver(result: object, as_json: bool, out: Path | None = None, no_plots: bool = False) -> None:
    """Write the files of a result or a `Report`, and print its summary or its JSON object."""
    from syphsim.report.report import Report, report_for

    data = publish(result if isinstance(result, Report) else report_for(result), as_json, out, no_plots)
    if as_json:
        print_json(data)


def publish(
    report: Report, as_json: bool, out: Path | None = None, no_plots: bool = False, heading: str = ""
) -> dict[str, Any]:
    """Write a report's files, print its warnings and unless `as_json` its summary, and return its JSON object."""
    from syphsim.report import files
    from syphsim.report.report import Heading, Paragraph, Verbatim
    from syphsim.report.terminal import show, show_warning

    if interrupts.was_interrupted():
        raise KeyboardInterrupt  # a library swallowed the first
    report = replace(report, command=_command_line())
    folder = out or files.default_folder(report.folder, report.inputs)
    try:
        names = [path.name for path in files.write_report(report, folder, not no_plots)] if report.json_file else []
    except Exception as error:
        raise _rescue(report, folder, not no_plots, as_json, error) from error
    if not as_json:
        with _printing():
            if heading:
                show(Heading(heading))
            show(*report.blocks())
            if names:
                show(Verbatim(f"\nWritten to {folder}", "lead"), Paragraph(", ".join(names), "note", indent=2))
    for warning in report.warnings:
        show_warning(warning)
    return files.json_object(report, names)


def print_json(data: dict[str, Any]) -> None:
    """Print one JSON object on standard output."""
    from syphsim.report.serialise import to_json

    with _printing():
        sys.stdout.write(to_json(data))


@contextmanager
def _printing() -> Iterator[None]:
    """Flush what is printed within, so that a failure is reported here, and not by Python as it exits."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise printing_error(error) from None


def _command_line() -> str:
    """Return the command as typed, without this machine's folders or a cluster's address, since pages are shared."""
    words = []
    for before, word in zip(("", *ARGUMENTS.get()), ARGUMENTS.get(), strict=False):
        flag, equals, value = word.partition("=") if word.startswith("--") else ("", "", word)
        if "--scheduler" not in (before, flag):
            words.append(flag + equals + (Path(value).name if os.path.isabs(value) else value))
    return shlex.join(["syphsim", *words])


# Failures


def handle_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that a failure gives a plain message and an exit status, and with --json an object too."""

    @functools.wraps(command)
    def run(**options: Any) -> None:
        from syphsim.report.terminal import show_error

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
            show_error(str(error))
            if options.get("as_json"):
                with suppress(OSError):  # standard output may be what failed
                    print(_error_as_json(error), flush=True)
            raise typer.Exit(error.exit_status) from None
        except KeyboardInterrupt:
            print(interrupts.MESSAGE, file=sys.stderr)
            raise typer.Exit(interrupts.INTERRUPTED) from None

    return run


class NotSavedError(SyphsimError):
    """A finished result could not be written to its folder. The `details` go into the JSON object."""

    def __init__(self, failure: SyphsimError, remedy: str, details: dict[str, Any]) -> None:
        super().__init__(failure.cause, remedy, failure.place)
        self.exit_status = failure.exit_status
        self.details = details


def _rescue(report: Report, folder: Path, plots: bool, as_json: bool, error: Exception) -> NotSavedError:
    """Keep and show a result that could not be written to its folder, and return the error that says where it is."""
    from syphsim.report.files import json_object, rescue
    from syphsim.report.report import Verbatim
    from syphsim.report.terminal import show, show_warning

    if not isinstance(error, SyphsimError):
        error = ComputationError(f"the files for '{folder}' could not be made: {type(error).__name__}: {error}.")
    kept = rescue(report, folder, plots)
    details = {"kept": kept and str(kept.folder), "result": json_object(report), "warnings": list(report.warnings)}
    if kept:
        without = f", without its {kept.left_out}," if kept.left_out else ""
        remedy = f"The finished result{without} is kept in '{kept.folder}'. Earlier results are as they were."
    else:
        details["texts"] = dict(report.texts)
        remedy = "No other folder could take the result either, so it is only printed. Copy what you need."
    # The error says where the result is, so it must come even if printing fails. Rich exits on a closed pipe.
    with suppress(OSError, SystemExit):
        if not as_json:
            show(*report.blocks())
            if report.is_fit and not kept:
                show(*(Verbatim(f"\n# {name}\n{text}") for name, text in report.texts.items()))
            sys.stdout.flush()
        for warning in report.warnings:
            show_warning(warning)
    return NotSavedError(error, remedy, details)


def _error_as_json(error: SyphsimError) -> str:
    place = {"file": error.place.file, "line": error.place.line} if error.place else {}
    data = {"error": {"cause": error.cause, "remedy": error.remedy, **place}, "warnings": []}
    if not isinstance(error, NotSavedError):
        return json.dumps(data)
    from syphsim.report.serialise import to_json

    return to_json(data | error.details).rstrip()


def printing_error(error: OSError) -> ComputationError:
    """Return the error for output that could not be printed, as to a full disk."""
    return ComputationError(
        f"cannot write to standard output: {(error.strerror or str(error)).lower()}.",
        "Free some space, or send the output elsewhere. Any files of the result were written.",
    )
