"""`syphsim schema`."""

from __future__ import annotations

import json

import syphsim
from syphsim.cli import options as o

EXAMPLES = o.examples("syphsim schema > syphsim.schema.json")


def command(as_json: o.Json = False) -> None:
    """Print a JSON Schema, so that an editor can check files."""
    print(json.dumps(syphsim.schema(), indent=1))
