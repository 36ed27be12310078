"""Where scenarios and models come from: YAML and SBML files, and the library of built-in models."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from syphsim import limits
from syphsim.errors import InputError, Place, choices
from syphsim.io.scenario.document import Node, parse_document
from syphsim.io.text import decode, read_bytes, require_size

LIBRARY = Path(__file__).parents[2] / "model" / "library"


def built_in_models() -> list[str]:
    """Return the names of the built-in models."""
    return sorted(path.stem for path in LIBRARY.glob("*.yaml"))


def locate_model(name: str, path: Path, cited: Place | None = None) -> Path:
    """Return the file of the built-in model with this name, or else `path`."""
    if name.lower() in built_in_models():
        return LIBRARY / f"{name.lower()}.yaml"
    if "." not in name and "/" not in name and (len(name) > 200 or not path.is_file()):
        remedy = choices(name, built_in_models(), "built-in models") + " For your own, give the path of its file."
        raise InputError(f"there is no model '{name[:60]}'.", remedy, cited)
    return path


def read_document(path: Path, cited: Place | None = None) -> Node:
    """Read a YAML or SBML file as a document. `cited` is where the file was named, for errors."""
    data = read_bytes(path, limits.XML_BYTES, cited)
    text, _ = decode(data, str(path))
    if text.lstrip().startswith(("<?xml", "<!", "<sbml")) or path.suffix.lower() in (".xml", ".sbml"):
        from syphsim.io.sbml.importing import read_sbml

        return read_sbml(text, str(path))
    require_size(data, limits.YAML_BYTES, path)
    return parse_document(text, str(path))


def written_files(files: Sequence[Path]) -> list[tuple[str, str]]:
    """Return the name and text of each of these files that is a user's own YAML, and still exists."""
    found = []
    for path in files:
        if path.suffix.lower() in (".yaml", ".yml") and path.parent != LIBRARY and path.is_file():
            text, _ = decode(read_bytes(path, limits.YAML_BYTES), str(path))
            found.append((path.name, text))
    return found
