"""Tables of keys, which drive the reading, merging and writing of files, and their JSON Schema.

A `Key` is one row. Its `ValueType` says how the value is read, written and described to an editor, and its `merge`
says how it combines with an inherited value. `scenario_keys.py` and `model_file.py` hold the two top-level tables, and
each nested section's table stands beside its reader.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node
from syphsim.model.strata import Strata

Schema = dict[str, Any]
"""A fragment of JSON Schema."""


def schema_ref(name: str) -> Schema:
    """Return a reference to one of the definitions in `schema.py`."""
    return {"$ref": f"#/definitions/{name}"}


def mapping_or(mapping: Schema, otherwise: Schema) -> Schema:
    """Return the schema of a value with two forms. Unlike anyOf, it lets an editor say what is wrong in a mapping."""
    return {"if": {"type": "object"}, "then": mapping, "else": otherwise}


def list_of(item: Schema) -> Schema:
    """Return the schema of a list, in which a lone value is a list of one."""
    return {"if": {"type": "array"}, "then": {"items": item}, "else": item}


def mapping_of(value: Schema) -> Schema:
    """Return the schema of a mapping whose keys are the user's own names."""
    return {"type": ["object", "null"], "additionalProperties": value}


def suggesting(words: Iterable[str]) -> Schema:
    """Return the schema of any text, for which an editor offers these words."""
    return {"anyOf": [{"enum": list(words)}, TEXT.schema]}


@dataclass(frozen=True)
class ValueType:
    """How a key's value is described, read and written.

    `read` gets the node and a context, which is the `Vocabulary`, or for a type that `needs_scenario` the stratified
    `Scenario`. `write` gets the value and the model's strata. Without one of them, the table skips the key in that
    direction, and leaves it to the section's own code.
    """

    schema: Schema
    read: Callable[[Node, Any], Any] | None = None
    write: Callable[[Any, Strata], Any] | None = None
    needs_scenario: bool = False


def as_is(value: Any, _: Strata) -> Any:
    """Write a value that YAML can hold as it is."""
    return value


def as_list(items: Iterable[Any], _: Strata) -> list[Any]:
    """Write a tuple as a list."""
    return list(items)


# Text allows booleans because YAML may take a name such as NO for false. A number may be arithmetic, or a date.
TEXT = ValueType({"type": ["string", "number", "boolean", "null"]}, lambda node, _: node.text(), as_is)
TEXTS = ValueType(list_of(TEXT.schema), lambda node, _: tuple(item.text() for item in node.items()), as_list)
NUMBER = ValueType(
    {"type": ["number", "string", "null"]}, lambda node, context: values.number(node, context.calendar), as_is
)
POSITIVE = ValueType(NUMBER.schema, lambda node, _: values.positive(node), as_is)
FLAG = ValueType(
    {"enum": [True, False, "true", "false", "yes", "no", "on", "off", None]}, lambda node, _: node.flag(), as_is
)
PAIR = ValueType({"type": "array", "items": NUMBER.schema, "minItems": 2, "maxItems": 2})


def choice(words: Iterable[str], kind: str = "choices") -> ValueType:
    """Return the type of a value that is one of these words. `kind` is what an error calls them."""
    allowed = tuple(words)
    return ValueType({"enum": [*allowed, None]}, lambda node, _: node.keyword(allowed, kind), as_is)


def whole_number(least: int, most: int) -> ValueType:
    """Return the type of a whole number in this range."""
    return ValueType(NUMBER.schema, lambda node, _: values.whole(node, least, most), as_is)


def override(_: Node, own: Node) -> Node:
    """Merge by keeping the file's own value."""
    return own


def concatenate(inherited: Node, own: Node) -> Node:
    """Merge two lists, with the file's own items last."""
    return replace(own, value=inherited.items() + own.items())


def update_entries(inherited: Node, own: Node) -> Node:
    """Merge two mappings. The file's own entries replace inherited ones where they stand."""
    return replace(own, value={**inherited.entries(), **own.entries()})


def restate_entries(inherited: Node, own: Node) -> Node:
    """Merge two mappings, with the file's own entries last, so that they hold where they cover the same strata."""
    kept = {name: node for name, node in inherited.entries().items() if name not in own.entries()}
    return replace(own, value={**kept, **own.entries()})


@dataclass(frozen=True)
class Key:
    """One key of a file or a section. `help` is the line that an editor shows for it."""

    name: str
    type: ValueType
    help: str
    _: KW_ONLY
    attribute: str = ""  # that holds its value, if that is not called `name`
    get: Callable[[Any], Any] | None = None  # gives the value to write, if no attribute holds it
    required: bool = False
    merge: Callable[[Node, Node], Node] = override
    inherited: bool = True  # whether a scenario that `extends` this one gets it
    format: int = 1  # the first file format that has it

    def value_in(self, owner: Any) -> Any:
        """Return this key's value in the object that is being written."""
        return self.get(owner) if self.get else getattr(owner, self.attribute or self.name)


class KeyTable:
    """The keys that a file or a section may have, in the order in which errors and the schema list them."""

    def __init__(self, *keys: Key) -> None:
        self._keys = {key.name: key for key in keys}
        self.names = tuple(self._keys)
        self._required = [key.name for key in keys if key.required]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._keys.values())

    def __getitem__(self, name: str) -> Key:
        return self._keys[name]

    def pick(self, *names: str) -> list[Key]:
        """Return some of the rows, for use in another table."""
        return [self._keys[name] for name in names]

    def ordered(self, first: Sequence[str] = (), last: Sequence[str] = ()) -> KeyTable:
        """Return this table with some rows moved to its start, and some to its end."""
        middle = [name for name in self.names if name not in (*first, *last)]
        return KeyTable(*self.pick(*first, *middle, *last))

    def fields(self, section: Node) -> dict[str, Node]:
        """Return a section's entries by key, or raise an InputError for a key that is unknown or missing."""
        return section.fields(self.names, self._required)

    def read(self, fields: Mapping[str, Node], context: Any) -> dict[str, Any]:
        """Read the given fields, and return their values by attribute. Types that need the scenario are skipped."""
        return {
            key.attribute or key.name: key.type.read(fields[key.name], context)
            for key in self
            if key.name in fields and key.type.read and not key.type.needs_scenario
        }

    def merge_fields(self, inherited: Node, own: Node) -> Node:
        """Merge two sections of this kind, key by key."""
        return replace(own, value={**inherited.fields(self.names), **own.fields(self.names)})

    def write(self, owner: Any, strata: Strata) -> dict[str, Any]:
        """Return an object as YAML data, without the keys that are empty."""
        data = {}
        for key in self:
            if key.type.write and (value := key.value_in(owner)) is not None:
                data[key.name] = key.type.write(value, strata)
        return without_empty(data)

    def write_each(self, owners: Iterable[Any], strata: Strata) -> list[dict[str, Any]]:
        """Return several objects as a list of YAML data."""
        return [self.write(owner, strata) for owner in owners]

    def format_needed(self, owner: Any) -> int:
        """Return the first file format that has every key which this object uses."""
        return max((key.format for key in self if key.format > 1 and key.value_in(owner)), default=1)

    @property
    def schema(self) -> Schema:
        """The JSON Schema of a section with these keys."""
        properties = {key.name: {"description": key.help, "allOf": [key.type.schema]} for key in self}
        required = {"required": list(self._required)} if self._required else {}
        return {"type": ["object", "null"], "properties": properties, "additionalProperties": False, **required}


def without_empty(data: Mapping[str, Any]) -> dict[str, Any]:
    """Return the entries that have a value. Zero and false are values."""
    return {key: value for key, value in data.items() if value not in (None, "", {}, [])}


# Rows that many tables share.
NAME_KEY = Key("name", TEXT, "For summaries, plots and folders")
DESCRIPTION_KEY = Key("description", TEXT, "What it is, in words")
SOURCE_KEY = Key("source", TEXT, "Where the value comes from")
