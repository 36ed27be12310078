"""YAML to a tree in which every value keeps its file and line.

Scalars stay text until a reader asks for a number, name or flag, so YAML's own guesses
(`NO` as false, `010` as eight, `3e-7` as text) never apply.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from syphsim import limits
from syphsim.errors import InputError, Place, choices, shorten

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_PLAIN_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "map", "seq", "null")}
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Node:
    """A value, and the place of the key that holds it (or of the value itself, in a list)."""

    value: str | list[Node] | dict[str, Node] | None
    place: Place
    key: str = ""
    size: int = 1  # how many values it holds, with aliases expanded

    @property
    def label(self) -> str:
        """What an error calls it: its key in quotes, or else a general phrase."""
        return f"'{shorten(self.key)}'" if self.key else "this entry"

    def fault(self, cause: str, remedy: str = "") -> InputError:
        """Return an error that points at this node's line."""
        return InputError(cause, remedy, self.place)

    def text(self) -> str:
        """Return its value as text, or raise an InputError if it is not a single value."""
        if not isinstance(self.value, str):
            found = "is empty" if self.value is None else "holds a list or a mapping"
            raise self.fault(f"{self.label} {found}.", "Give it a single value. Quote text that has [, { or a colon.")
        return self.value.strip()

    def flag(self) -> bool:
        """Return its value as true or false."""
        if self.text().lower() not in _FLAGS:
            raise self.fault(f"{self.label} is '{shorten(self.text())}'.", "Write true or false.")
        return _FLAGS[self.text().lower()]

    def keyword(self, allowed: Iterable[str], kind: str) -> str:
        """Return the `allowed` word that its value spells, in any letter case. `kind` names those words in errors."""
        known = {keyword_form(word): word for word in allowed}
        if keyword_form(self.text()) not in known:
            cause = f"'{shorten(self.text())}' is not one of the {kind}."
            raise self.fault(cause, choices(self.text(), known.values(), kind))
        return known[keyword_form(self.text())]

    def path(self) -> Path:
        """Return its value as a path, relative to the file in which it is written. Backslashes work on every system."""
        return Path(self.place.file).parent / self.text().replace("\\", "/")

    def items(self) -> list[Node]:
        """Return the items of a list. A lone value is a list of one."""
        if isinstance(self.value, list):
            return [replace(item, key=self.key) for item in self.value]
        return [] if self.value is None else [self]

    def entries(self) -> dict[str, Node]:
        """Return the entries of a mapping, or raise an InputError if it is not one."""
        if self.value is not None and not isinstance(self.value, dict):
            raise self.fault(
                f"{self.label} must hold `name: value` entries.",
                "Write one on each indented line, or {a: 1, b: 2}, with a space after each colon.",
            )
        return self.value or {}

    def fields(self, allowed: Iterable[str], required: Iterable[str] = ()) -> dict[str, Node]:
        """Return the entries of a mapping whose keys are keywords, in any letter case. Empty ones are left out."""
        known = {keyword_form(word): word for word in allowed}
        found: dict[str, Node] = {}
        for key, node in self.entries().items():
            word = known.get(keyword_form(key))
            if word is None:
                hint = " Text with a comma needs quotes inside braces." if node.value is None else ""
                raise node.fault(f"'{shorten(key)}' is not a key here.", choices(key, known.values(), "keys") + hint)
            if word in found:
                raise _repeated(word, found[word], node)
            found[word] = node
        found = {word: node for word, node in found.items() if node.value is not None}
        for word in required:
            if word not in found:
                raise self.fault(f"`{word}` is missing.", f"Add `{word}: ...` to {self.label}.")
        return found


def keyword_form(word: str) -> str:
    """Normalize a keyword, so that letter case, hyphens and spaces do not matter."""
    return re.sub(r"[-_\s]+", "_", word.strip().lower())


def _repeated(key: str, first: Node, second: Node) -> InputError:
    cause = f"'{shorten(key)}' is given twice, on line {first.place.line} and on line {second.place.line}."
    return second.fault(cause, "Keep one of them.")


def _too_deep(place: Place) -> InputError:
    return InputError(f"values nest more than {limits.YAML_DEPTH} deep.", "Check the brackets.", place)


def document_from(mapping: Mapping[str, Any]) -> Node:
    """Return a document made from Python objects. Its paths are relative to the current folder."""

    def convert(value: Any, key: str, depth: int) -> Node:
        place = Place("the scenario")
        if depth > limits.YAML_DEPTH:
            raise _too_deep(place)
        if isinstance(value, Mapping):
            return Node({str(name): convert(item, str(name), depth + 1) for name, item in value.items()}, place, key)
        if isinstance(value, Iterable) and not isinstance(value, str):
            return Node([convert(item, key, depth + 1) for item in value], place, key)
        return Node(None if value is None else str(value), place, key)

    return convert(mapping, "", 0)


def parse_document(text: str, file: str) -> Node:
    """Parse YAML text. Errors and nodes name `file` as their source."""
    builder = _TreeBuilder(text, file)
    try:
        return builder.document()
    except yaml.MarkedYAMLError as error:
        raise builder.syntax_fault(error) from None
    except (yaml.YAMLError, UnicodeError) as error:
        stray = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]", text)
        place = builder.place(text.count("\n", 0, stray.start())) if stray else Place(file)
        cause = f"the file holds a character that YAML does not allow ({str(error).splitlines()[0]})."
        raise InputError(cause, "Retype that line, and save the file as UTF-8.", place) from None


class _TreeBuilder:
    """Builds the tree from parser events, so that limits apply before anything is expanded."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.lines = text.split("\n")
        self.events: Iterator[yaml.Event] = yaml.parse(text, Loader=_LOADER)
        self.anchors: dict[str, Node] = {}
        self.count = 0

    def place(self, index: int) -> Place:
        index = min(index, len(self.lines) - 1)
        return Place(self.file, index + 1, self.lines[index][:400])

    def syntax_fault(self, error: yaml.MarkedYAMLError) -> InputError:
        unclosed = "flow" in (error.context or "") or "scanning" in (error.context or "")
        mark = (error.context_mark if unclosed else None) or error.problem_mark
        place = self.place(mark.line) if mark else Place(self.file)
        remedy = "Check the indentation, that brackets close, and that a space follows each colon."
        if "nesting" in (error.problem or ""):  # the parser looks ahead, and may meet a limit of its own first
            return _too_deep(place)
        if "\t" in place.text:
            remedy = "YAML does not allow tabs here. Use spaces."
        elif place.text.startswith("```"):
            remedy = "Remove the ``` lines, which are Markdown."
        elif re.search(r":\s.*:\s", place.text) and "{" not in place.text:
            remedy = "Put text that holds a colon in quotes."
        return InputError(f"this is not valid YAML: {error.problem}.", remedy, place)

    def document(self) -> Node:
        roots = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                roots.append(self.node(event, 0))
        roots = [root for root in roots if root.value is not None]
        if not roots:
            raise InputError("the file is empty.", "`syphsim init testing` prints a scenario.", Place(self.file))
        if len(roots) > 1:
            raise roots[1].fault("a second document starts here.", "Keep one scenario in each file.")
        if not isinstance(roots[0].value, dict):
            raise roots[0].fault("this is not a scenario or a model.", "Start with a line such as `model: testing`.")
        return roots[0]

    def node(self, event: yaml.Event, depth: int) -> Node:
        place = self.place(event.start_mark.line if event.start_mark else 0)
        if depth > limits.YAML_DEPTH:
            raise _too_deep(place)
        anchor, tag = getattr(event, "anchor", None), getattr(event, "tag", None)
        if tag not in (None, "!", *_PLAIN_TAGS):
            raise InputError(f"the tag '{shorten(str(tag))}' has no meaning here.", "Remove it.", place)
        before = self.count
        if isinstance(event, yaml.AliasEvent):
            if anchor not in self.anchors:
                raise InputError(f"*{anchor} refers to nothing.", "A value that starts with * is a YAML alias.", place)
            self.count_values(self.anchors[anchor].size, place)
            return self.anchors[anchor]
        self.count_values(1, place)
        value: str | list[Node] | dict[str, Node] | None
        if isinstance(event, yaml.ScalarEvent):
            self.count_values(len(event.value) // 20, place)
            value = None if not event.style and event.value in _NULLS else event.value
            if value and re.search("[\ud800-\udfff\x00]", value):
                raise InputError("this text holds an escape that is not a valid character.", "Remove it.", place)
        else:
            children = []
            while not isinstance(child := next(self.events), yaml.CollectionEndEvent):
                children.append(self.node(child, depth + 1))
            braces = bool(getattr(event, "flow_style", False))
            value = _mapping(children, braces) if isinstance(event, yaml.MappingStartEvent) else children
        node = Node(value, place, size=self.count - before)
        if anchor:
            self.anchors[anchor] = node
        return node

    def count_values(self, values: int, place: Place) -> None:
        self.count += values
        if self.count > limits.YAML_VALUES:
            cause = f"the file holds more than {limits.YAML_VALUES:,} values, with its aliases expanded."
            raise InputError(cause, "Use fewer aliases, or a smaller model.", place)


def _mapping(children: list[Node], braces: bool) -> dict[str, Node]:
    merged: dict[str, Node] = {}
    entries: dict[str, Node] = {}
    last: Node | None = None
    for key_node, node in zip(children[::2], children[1::2], strict=True):
        if not isinstance(key_node.value, str):
            raise key_node.fault("a key is missing, or is not plain text.", "Write `name: value`.")
        key = key_node.value.strip()
        if key == "<<":
            for source in node.items():
                merged = {**source.entries(), **merged}
            continue
        if braces and node.value is None and last is not None and isinstance(last.value, str):
            if last.value.count("(") > last.value.count(")"):  # YAML split min(a, b) at its comma
                last = entries[last.key] = replace(last, value=f"{last.value}, {key}")
                continue
            if key[:1].isdecimal() and str(last.value)[-1:].isdecimal():
                raise key_node.fault(
                    f"the comma in '{last.key}: {last.value},{key}' splits it into two entries. "
                    "Inside braces, YAML cannot read a decimal comma or a thousands comma.",
                    f"Write {last.value}.{key} for a decimal, or leave the comma out of a large number.",
                )
        if node.value is None and re.search(r"\w\s*[:=]\s*\S", key):
            raise key_node.fault(f"'{shorten(key)}' is read as one name.", "Write `name: value`, with a space.")
        last = replace(node, key=key, place=key_node.place)
        if key in entries:
            raise _repeated(key, entries[key], last)
        entries[key] = last
    return {**merged, **entries}
