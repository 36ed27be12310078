"""Registering a command: its name, its place and examples in the help, and the handling of its errors."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from syphsim.cli.output import handle_errors

CommandFunction = Callable[..., None]


class Command(TyperCommand):
    """A command whose help names no Python types."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


class Group(TyperGroup):
    """A group of commands whose help names no Python types."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


def _without_types(params: list[Any]) -> list[Any]:
    """Hide the `<bool>` and `<list[Path]>` that newer versions of typer show beside flags and arguments."""
    for param in params:
        if param.param_type_name == "argument":
            param.display_type_rich = lambda ctx: None
        elif param.is_flag:
            param.metavar = ""
    return params


class Commands(typer.Typer):
    """Commands that share a section of the help. They are listed in the order in which they are registered."""

    def __init__(self, section: str | None = None, **settings: Any) -> None:
        super().__init__(cls=Group, **settings)
        self.section = section

    def register(
        self, *examples: str, name: str | None = None, cls: type[Command] = Command
    ) -> Callable[[CommandFunction], CommandFunction]:
        """Return a decorator that makes a function a command, named after it unless a `name` is given.

        Its docstring and the `examples` become its help, and its errors become messages and exit statuses.
        """
        epilog = "\n\n".join(("Examples:", *examples))
        add = self.command(name, cls=cls, epilog=epilog, rich_help_panel=self.section)
        return lambda function: add(handle_errors(function))
