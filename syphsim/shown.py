"""What lets a result show itself in a notebook.

This is the one link that points up the layers, so it is followed by name, and only when a person asks to see something.
"""

from __future__ import annotations

import importlib
from typing import Any


class Shown:
    def figures(self) -> dict[str, Any]:
        """The matplotlib figures that its command draws, by name. They are made anew at each call."""
        return importlib.import_module("syphsim.report.notebook").figures(self)

    def _repr_html_(self) -> str | None:
        return importlib.import_module("syphsim.report.notebook").as_html(self)
