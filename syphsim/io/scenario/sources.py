"""A scenario or model file, whether it is YAML or SBML."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from syphsim import limits
from syphsim.errors import Place
from syphsim.io.scenario.document import Node, parse_document
from syphsim.io.scenario.model_file import LIBRARY
from syphsim.io.text import decode, read_bytes, require_size


def read_document(path: Path, cited: Place | None = None) -> Node:
    data = read_bytes(path, limits.XML_BYTES, cited)
    text, _ = decode(data, str(path))
    if text.lstrip().startswith(("<?xml", "<!", "<sbml")) or path.suffix.lower() in (".xml", ".sbml"):
        from syphsim.io.sbml.importing import read_sbml

        return read_sbml(text, str(path))
    require_size(data, limits.YAML_BYTES, path)
    return parse_document(text, str(path))


def written_files(files: Sequence[Path]) -> list[tuple[str, str]]:
    """The name and text of each that is a user's own YAML, and is still there."""
    own = [path for path in files if path.suffix.lower() in (".yaml", ".yml") and path.parent != LIBRARY]
    return [(path.name, decode(read_bytes(path, limits.YAML_BYTES), str(path))[0]) for path in own if path.is_file()]
