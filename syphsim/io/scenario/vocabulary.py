"""Which of a model's names, and whether dates, may appear in each kind of expression."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from syphsim.errors import InputError
from syphsim.expr.expression import TIME, Expression, constant, plain
from syphsim.expr.parser import REFERENCE, ModelNames, stem
from syphsim.io.scenario import dates, values
from syphsim.io.scenario.document import Node
from syphsim.model.calendar import Calendar, unit_named
from syphsim.model.model import UNKNOWN, Model
from syphsim.model.scenario import EQUILIBRIUM
from syphsim.model.strata import PRIME, Strata

SPAN_KEYS = ("start", "horizon", "end", "output_step", "burn_in")
_CHANGES = (
    "It changes during a run, and this value is fixed. "
    "For a quantity that changes, use `definitions`, or give a parameter a `series`."
)


@dataclass
class Sources:
    """The tables that were read for values, and what their reader had to say."""

    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, path: Path, notes: Iterable[str]) -> None:
        self.files.append(path)
        self.warnings += [f"{path.name}: {note}" for note in notes]


class Vocabulary:
    """With strata, it reads arithmetic as it is written. Levels and dimensions are checked when that is expanded."""

    def __init__(
        self,
        parameters: Iterable[str],
        compartments: Iterable[str],
        definitions: Iterable[str],
        calendar: Calendar,
        strata: Strata,
        sources: Sources | None = None,
    ) -> None:
        self.calendar, self.strata, self.sources = calendar, strata, sources or Sources()
        self.parameters, self.compartments = dict.fromkeys(parameters), dict.fromkeys(compartments)
        variables = dict.fromkeys([*self.compartments, *definitions])
        self.everything = dict.fromkeys([*self.parameters, *variables, TIME])
        self._changing = dict.fromkeys([*variables, TIME], _CHANGES)
        self._names = ModelNames(self.everything, variables)
        self._labels = [name for name in (*strata.levels, *strata.dimension_of) if name not in self.everything]

    @classmethod
    def of(cls, model: Model, calendar: Calendar, sources: Sources | None = None) -> Vocabulary:
        model = model.written or model
        return cls(model.parameters, model.compartments, model.definitions, calendar, model.strata, sources)

    def read(
        self, node: Node, known: Collection[str], misplaced: Mapping[str, str] | None = None, is_time: bool = False
    ) -> Expression:
        """Arithmetic over the `known` names. `misplaced` explains those that exist but may not be used here."""
        parsed = values.with_dates(node.text(), node.label, node.place, self.calendar, is_time, self._names)
        if not self.strata:
            _require_no_strata(parsed, known)
            return values.checked(parsed, known, misplaced)
        compared = {level for level in self.strata.dimension_of if "==" in parsed.text or "!=" in parsed.text}
        used = [name for name in map(stem, parsed.names) if name in self._labels or name in compared]
        return values.checked(parsed, [*known, *used] if used else known, misplaced)

    def fixed(self, node: Node) -> Expression:
        """A value that holds for the whole run: arithmetic over parameters."""
        return self.read(node, self.parameters, self._changing)

    def or_unknown(self, node: Node) -> Expression:
        """A parameter's own value."""
        if node.text() == UNKNOWN.text and UNKNOWN.text not in self.everything:
            return replace(UNKNOWN, place=node.place)
        return self.fixed(node)

    def any(self, node: Node) -> Expression:
        return self.read(node, self.everything)

    def time(self, node: Node) -> Expression:
        """A fixed value that is a time, so that anything like a date is one."""
        return self.read(node, self.parameters, self._changing, is_time=True)

    def count(self, node: Node) -> Expression:
        """A number of people, which no date can be: 2000-10-10 is those who are neither infected nor immune."""
        text = plain(node.text())
        if any(dates.is_padded(written) for written in dates.ISO_DATE.findall(text)):
            return self.any(node)
        spaced = dates.ISO_DATE.sub(lambda match: match[0].replace("-", " - "), text)
        return self.any(Node(spaced, node.place, node.key))

    def length(self, node: Node) -> Expression:
        text = plain(node.text())
        written = dates.date_like(text) or ""
        dated = written == text and (dates.is_padded(text) or text.count("/") == 2) and len(text) > 6
        if dated or dates.ISO_DATE.fullmatch(text):
            remedy = (
                "To stop on a date, write `end` in place of `horizon`." if node.key == "horizon" else "Give a number."
            )
            raise node.fault(f"{node.label} is a length of time, and {text} is a date.", remedy)
        if text.isalpha() and unit_named(text.removesuffix("ly")) and text not in self.everything:
            unit = unit_named(text.removesuffix("ly"))
            raise node.fault(f"{node.label} is '{text}', with no number.", f"Write `1 {unit}`.")
        return self.fixed(node)

    def span(self, fields: Mapping[str, Node]) -> dict[str, Expression]:
        """Those of `SPAN_KEYS` that the fields hold."""
        if "horizon" in fields and "end" in fields:
            remedy = "Keep one: `end` is when the run stops, and `horizon` is how long it lasts."
            raise fields["end"].fault("both `end` and `horizon` are given.", remedy)
        readers = {"start": self.time, "end": self.time, "burn_in": self._burn_in}
        return {key: readers.get(key, self.length)(fields[key]) for key in SPAN_KEYS if key in fields}

    def _burn_in(self, node: Node) -> Expression:
        word = "" if node.text() in self.parameters else node.text().lower()
        if word == EQUILIBRIUM.text:
            return EQUILIBRIUM
        if word in ("none", "false", "no", "off"):
            return constant(0, node.place)
        if word.replace("_", "").isalpha():
            raise node.fault(f"burn_in is '{word[:60]}'.", "Write `equilibrium`, or a length of time.")
        return self.length(node)

    def known_name(self, text: str, node: Node, valid: Collection[str], kind: str, owner: str = "the model") -> str:
        """One of the valid names, with any levels after it."""
        name = plain(text)
        if not (self.strata and REFERENCE.fullmatch(name)):
            return values.known_name(text, node, valid, kind, owner)
        first, *levels = name.split(".")
        values.known_name(first, node, valid, kind, owner)
        for level in levels:
            self.strata.require_level(level.removesuffix(PRIME), node.place)
        return name

    def named(self, node: Node | None, valid: Collection[str], kind: str, owner: str = "the model") -> dict[str, Node]:
        """Entries whose keys must each be one of those."""
        return values.keyed(node, lambda key, entry: self.known_name(key, entry, valid, kind, owner))


def _require_no_strata(parsed: Expression, known: Collection[str]) -> None:
    marked = [name for name in parsed.names if name != stem(name) and stem(name) in known]
    if any(PRIME in name for name in marked) or ("prime", 1) in parsed.code:
        cause = "a prime means the other person's stratum, and the model has no `strata`."
        raise InputError(cause, "A derivative cannot be used in a rate. Write out its terms instead.", parsed.place)
    if marked:
        cause = f"'{marked[0]}' picks a level, and the model has no `strata`."
        raise InputError(cause, "For a product, write *.", parsed.place)
    if dimensions := [part[0] for step, part in parsed.code if step == "over" and part]:
        raise InputError(f"the sum is over {dimensions[0]}, and the model has no `strata`.", "Add them.", parsed.place)
