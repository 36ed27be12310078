"""syphsim: a scenario runner for syphilis transmission models.

>>> import syphsim
>>> syphsim.r0("testing").value
1.75
"""

# The names in `__all__` come from `api`, which loads on first use.
# ruff: noqa: F405
from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from syphsim.errors import ComputationError, InputError, SyphsimError
from syphsim.version import __version__

if TYPE_CHECKING:
    from syphsim.api import *  # noqa: F403

__all__ = [
    "ComputationError",
    "InputError",
    "Reading",
    "Scenario",
    "SyphsimError",
    "Workers",
    "__version__",
    "brief",
    "compare",
    "congenital_evaluate",
    "congenital_forecast",
    "congenital_import",
    "export",
    "fit",
    "load",
    "models",
    "normal_form",
    "r0",
    "read_series",
    "run",
    "save",
    "schema",
    "sensitivity",
    "sweep",
    "threshold",
]


def __getattr__(name: str) -> Any:
    """The API loads on first use, so that `syphsim --help` does not wait for numpy."""
    if name not in __all__:
        raise AttributeError(f"module 'syphsim' has no attribute '{name}'")
    return getattr(importlib.import_module("syphsim.api"), name)


def __dir__() -> list[str]:
    return list(__all__)
