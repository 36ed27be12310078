"""The `syphsim` command."""

from __future__ import annotations

import io
import os
import sys
from typing import Annotated

import typer

from syphsim.cli import (
    compare,
    congenital,
    data,
    examples,
    fit,
    init,
    models,
    normal_form,
    r0,
    run,
    sensitivity,
    stopping,
    sweep,
    threshold,
)
from syphsim.cli.options import examples as example_lines
from syphsim.cli.output import guarded
from syphsim.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=example_lines("syphsim init testing > mine.yaml", "syphsim run mine.yaml", "syphsim r0 --model vertical"),
)
for module in (run, r0, sweep, sensitivity, threshold, normal_form, fit, compare, data, models, init, examples):
    app.command(module.__name__.rpartition(".")[2].replace("_", "-"), epilog=module.EXAMPLES)(guarded(module.command))
app.add_typer(congenital.app, name="congenital")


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
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    stopping.listen()
    try:
        app(prog_name="syphsim")
    except SystemExit as done:
        if done.code == stopping.INTERRUPTED or stopping.was_asked():
            stopping.leave()
        raise
