"""The `syphsim` program: its sections of commands, and its start and exit."""

from __future__ import annotations

import contextlib
import gc
import io
import os
import sys
from typing import Annotated, Any, TextIO

import typer

from syphsim.cli import analyse, interrupts, plan, share, start
from syphsim.cli.output import ARGUMENTS, printing_error
from syphsim.cli.registry import Group
from syphsim.version import __version__


class _RootGroup(Group):
    def get_params(self, ctx: Any) -> list[Any]:
        """Hide the options for shell completion, which the manual describes."""
        params: list[Any] = super().get_params(ctx)
        for param in params:
            param.hidden = param.name.endswith("_completion")
        return params

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ARGUMENTS.set(tuple(args))
        return super().parse_args(ctx, args)


app = typer.Typer(
    cls=_RootGroup,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="To begin: syphsim init testing > mine.yaml, then syphsim run mine.yaml",
)
for section in (start, analyse, plan, share):
    app.add_typer(section.commands)


def _version(asked: bool) -> None:
    if asked:
        print(f"syphsim {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Run and analyse syphilis transmission models, built in or your own."""


def main() -> None:
    # The matrices here are small, and the workers already fill the cores. BLAS threads would only fight them.
    """Run the command line, and exit with its status."""
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # the shell closed it
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(50_000)  # graphs are many small tuples with no cycles, which the default would keep scanning
    interrupts.install_handlers()
    status: int | str | None = 0
    try:
        try:
            app(prog_name="syphsim")
        except SystemExit as done:
            status = done.code
        if status == interrupts.INTERRUPTED or interrupts.was_interrupted():
            interrupts.exit_now()
        sys.stdout.flush()
    except OSError as error:  # commands report their own, so this is from printing
        if not status and not isinstance(error, BrokenPipeError):
            with contextlib.suppress(OSError):
                print(printing_error(error), file=sys.stderr)
        status = status or 1
    for stream in (sys.stdout, sys.stderr):
        _flush_or_discard(stream)
    sys.exit(status)


def _flush_or_discard(stream: TextIO) -> None:
    """Flush a stream, or else discard its output, since Python would try again as it exits and complain."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
