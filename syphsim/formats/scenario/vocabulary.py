"""Which of a model's names, and whether dates, may appear in each kind of expression."""

from __future__ import annotations

from collections.abc import Mapping

from syphsim.algebra.expression import TIME, Expression, plain
from syphsim.formats.scenario import dates, values
from syphsim.formats.scenario.document import Node
from syphsim.model.calendar import Calendar
from syphsim.model.model import Model

SPAN_KEYS = ("start", "horizon", "end", "output_step")
_CHANGES = "It changes during a run, and this value is fixed. For a quantity that changes, use `definitions`."


class Vocabulary:
    def __init__(
        self, parameters: list[str], compartments: list[str], definitions: list[str], calendar: Calendar
    ) -> None:
        self.calendar = calendar
        self.parameters = dict.fromkeys(parameters)
        self.everything = dict.fromkeys([*parameters, *compartments, *definitions, TIME])
        self._changing = dict.fromkeys([*compartments, *definitions, TIME], _CHANGES)

    @classmethod
    def of(cls, model: Model, calendar: Calendar) -> Vocabulary:
        return cls(list(model.parameters), list(model.compartments), list(model.definitions), calendar)

    def fixed(self, node: Node) -> Expression:
        """A value that holds for the whole run: arithmetic over parameters."""
        return values.expression(node, self.parameters, self._changing, self.calendar)

    def any(self, node: Node) -> Expression:
        return values.expression(node, self.everything, calendar=self.calendar)

    def time(self, node: Node) -> Expression:
        """A fixed value that is a time, so that anything like a date is one."""
        return values.expression(node, self.parameters, self._changing, self.calendar, is_time=True)

    def count(self, node: Node) -> Expression:
        """A number of people, which no date can be: 2000-10-10 is those who are neither infected nor immune."""
        text = plain(node.text())
        if any(dates.is_padded(written) for written in dates.ISO_DATE.findall(text)):
            return self.any(node)
        spaced = dates.ISO_DATE.sub(lambda match: match[0].replace("-", " - "), text)
        return self.any(Node(spaced, node.place, node.key))

    def span(self, fields: Mapping[str, Node]) -> dict[str, Expression]:
        """Those of `SPAN_KEYS` that the fields hold."""
        if "horizon" in fields and "end" in fields:
            remedy = "Keep one: `end` is when the run stops, and `horizon` is how long it lasts."
            raise fields["end"].fault("both `end` and `horizon` are given.", remedy)
        found = {}
        for key in (key for key in SPAN_KEYS if key in fields):
            found[key] = self.time(fields[key]) if key in ("start", "end") else self._length(fields[key])
        return found

    def _length(self, node: Node) -> Expression:
        text = plain(node.text())
        written = dates.date_like(text) or ""
        dated = written == text and (dates.is_padded(text) or text.count("/") == 2) and len(text) > 6
        if dated or dates.ISO_DATE.fullmatch(text):
            remedy = "To stop on a date, write `end` in place of `horizon`."
            raise node.fault(f"{node.label} is a length of time, and {text} is a date.", remedy)
        return self.fixed(node)
