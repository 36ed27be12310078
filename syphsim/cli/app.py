"""The `syphsim` command."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from typing import Annotated, Any, TextIO

import typer

from syphsim.cli import (
    compare,
    congenital,
    data,
    examples,
    export,
    fit,
    init,
    models,
    normal_form,
    options,
    r0,
    report,
    run,
    schema,
    sensitivity,
    stopping,
    sweep,
    threshold,
)
from syphsim.cli.output import TYPED, guarded, unprintable
from syphsim.version import __version__

# The groups of the help's first screen, in order.
_GROUPS = {
    "Start": (run, init, models, examples),
    "Understand a model": (r0, sweep, sensitivity, threshold, normal_form),
    "Plan from data": (data, fit, compare),
    "Hand on": (report, export, schema),
}


class _Commands(options.Group):
    def get_params(self, ctx: Any) -> list[Any]:
        """The shell's completion is in the manual, and off the first screen."""
        params: list[Any] = super().get_params(ctx)
        for param in params:
            param.hidden = param.name.endswith("_completion")
        return params

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        TYPED.set(tuple(args))
        return super().parse_args(ctx, args)


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="To begin: syphsim init testing > mine.yaml, then syphsim run mine.yaml",
)
for group, modules in _GROUPS.items():
    for module in modules:
        name = module.__name__.rpartition(".")[2].replace("_", "-")
        register = app.command(name, cls=options.Command, epilog=module.EXAMPLES, rich_help_panel=group)
        register(guarded(module.command))
app.add_typer(congenital.app, name="congenital", rich_help_panel="Plan from data")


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
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # the shell closed it
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    stopping.listen()
    status: int | str | None = 0
    try:
        try:
            app(prog_name="syphsim")
        except SystemExit as done:
            status = done.code
        if status == stopping.INTERRUPTED or stopping.was_asked():
            stopping.leave()
        sys.stdout.flush()
    except OSError as error:  # commands report their own, so this is from printing
        if not status and not isinstance(error, BrokenPipeError):
            with contextlib.suppress(OSError):
                print(unprintable(error), file=sys.stderr)
        status = status or 1
    for stream in (sys.stdout, sys.stderr):
        _flush_or_discard(stream)
    sys.exit(status)


def _flush_or_discard(stream: TextIO) -> None:
    """Python would try again as it exits, and complain of what cannot be written."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
