"""Parsing an SBML file with python-libsbml, which is an optional dependency.

The XML is screened first, since libsbml is not safe on every input. Constructs that syphsim cannot simulate are then
refused by name.
"""

from __future__ import annotations

import re
from typing import Any
from xml.parsers import expat

from syphsim import limits
from syphsim.errors import InputError, Place, shorten

try:
    import libsbml
except ImportError:
    raise InputError(
        "SBML needs the package python-libsbml, which is not installed.",
        'In syphsim\'s folder, run: pip install ".[sbml]". Or run: pip install python-libsbml',
    ) from None

_PACKAGE = re.compile(r"sbml/level3/version\d/(\w+)/version")
_DISPLAY_PACKAGES = ("layout", "render", "groups")
_DISPLAY_NAMESPACE = r"[^ \"']*(?:/level3/version\d/(?:layout|render|groups)/version\d|/bcb/sbml/(?:render/)?level2)"
_START_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*>""")
_ATTRIBUTE = re.compile(rb"""([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_ANNOTATION_ERRORS = (*range(10401, 10405), *range(10801, 10806))  # libsbml's complaints about annotations and notes
Element = Any
"""One of libsbml's objects."""


class SbmlDocument:
    """A parsed SBML file: its `model`, and the place of each element in the text."""

    def __init__(self, text: str, file: str) -> None:
        text = re.sub(r"^\s*<\?xml[^>]*>", lambda match: "\n" * match[0].count("\n"), text)
        text = f'<?xml version="1.0" encoding="UTF-8"?>{text}'  # it has been decoded, whatever it declared
        self._file, self._lines = file, text.split("\n")
        self._screen(text)
        self._parsed = libsbml.readSBMLFromString(_without_display_packages(text))  # kept, as it owns every element
        self._require_no_errors()
        self.model = self._parsed.getModel()
        if self.model is None:
            raise InputError("this SBML file holds no model.", "Export it again from its tool.", Place(file))

    def _line(self, line: int) -> Place:
        """Return the place of a line."""
        if not 0 < line <= len(self._lines):
            return Place(self._file)
        return Place(self._file, line, self._lines[line - 1].strip()[:400])

    def place(self, element: Element) -> Place:
        """Return the place at which an element is written."""
        return self._line(element.getLine())

    def error(self, element: Element, cause: str, remedy: str) -> InputError:
        """Return an error that points at an element."""
        return InputError(cause, remedy, self.place(element))

    def _screen(self, text: str) -> None:
        """Refuse DOCTYPEs, unsupported packages, and XML that is too deep or too wide.

        Entities can expand without limit or read other files, and libsbml recurses over depth and over long sums.
        """
        parser = expat.ParserCreate(namespace_separator=" ")
        children = [0]  # how many each open element has so far

        def refuse(cause: str, remedy: str) -> InputError:
            return InputError(cause, remedy, self._line(parser.CurrentLineNumber))

        def doctype(*_: object) -> None:
            raise refuse("the file has a DOCTYPE, which can declare entities.", "SBML needs none. Remove it.")

        def start_element(tag: str, attributes: dict[str, str]) -> None:
            name = tag.rpartition(" ")[2]
            if len(children) == 1 and name != "sbml":
                raise refuse(f"this is XML, but not SBML: it begins with <{shorten(name)}>.", "Give an SBML file.")
            for match in filter(None, map(_PACKAGE.search, (tag, *attributes))):
                package = match[1]
                if package not in _DISPLAY_PACKAGES:
                    remedy = "Flatten it first, as libsbml and Antimony can." if package == "comp" else "Use core SBML."
                    raise refuse(f"the SBML package '{shorten(package)}' is not supported.", remedy)
            children[-1] += 1
            children.append(0)
            if len(children) > limits.XML_DEPTH:
                raise refuse(f"elements nest more than {limits.XML_DEPTH} deep.", "Split the formula into rules.")
            if children[-2] > limits.XML_TERMS and "MathML" in tag:
                raise refuse(f"a sum or product has over {limits.XML_TERMS:,} terms.", "Split it into rules.")

        parser.StartDoctypeDeclHandler, parser.StartElementHandler = doctype, start_element
        parser.EndElementHandler = lambda _: children.pop()
        try:
            parser.Parse(text, True)
        except expat.ExpatError as error:
            cause = f"this is not valid XML: {expat.ErrorString(error.code)}."
            raise InputError(cause, "The file may be truncated. Export it again.", self._line(error.lineno)) from None

    def _require_no_errors(self) -> None:
        for error in map(self._parsed.getError, range(self._parsed.getNumErrors())):
            if (error.isError() or error.isFatal()) and error.getErrorId() not in _ANNOTATION_ERRORS:
                cause = f"this is not valid SBML: {error.getShortMessage().rstrip('.')}."
                raise InputError(cause, shorten(" ".join(error.getMessage().split()), 500), self._line(error.getLine()))


def has_math(part: Element | None) -> bool:
    """Return whether an optional element is present and has a formula."""
    return part is not None and part.isSetMath()


def require_supported(document: SbmlDocument) -> None:
    """Refuse a model that is too large, or has algebraic rules, fast reactions or event priorities."""
    model = document.model
    for kind, elements, limit in (
        ("species", model.getListOfSpecies(), limits.COMPARTMENTS),
        ("reactions", model.getListOfReactions(), limits.FLOWS),
        ("events", model.getListOfEvents(), limits.EVENTS),
    ):
        if len(elements) > limit:
            raise document.error(elements, f"there are {len(elements):,} {kind}.", f"The limit is {limit:,}.")
    for rule in model.getListOfRules():
        if rule.isAlgebraic() and rule.isSetMath():
            remedy = "Solve it for one variable, and write that as an assignment rule."
            raise document.error(rule, "an algebraic rule is not supported.", remedy)
    for reaction in model.getListOfReactions():
        if reaction.isSetFast() and reaction.getFast():
            cause = f"{reaction.getId()} is a fast reaction, which is not supported."
            raise document.error(reaction, cause, "Give it a high rate instead.")
    for event in model.getListOfEvents():
        if has_math(event.getPriority()):
            remedy = "Remove it, if no two events can fire at one time."
            raise document.error(event.getPriority(), "an event priority is not supported.", remedy)


def _without_display_packages(text: str) -> str:
    """Blank out the elements and attributes of layouts, styles and groups, keeping every line's number.

    They have no part in a simulation, and many tools write them in ways that libsbml rejects.
    """
    if not re.search(_DISPLAY_NAMESPACE, text):
        return text
    data = text.encode()
    parser = expat.ParserCreate(namespace_separator=" ")
    spans: list[tuple[int, int]] = []
    open_tags: list[re.Match[bytes]] = []
    namespaces: dict[bytes, str] = {}

    def start_element(*_: object) -> None:
        tag = _START_TAG.match(data, parser.CurrentByteIndex)
        assert tag  # the file has been screened
        open_tags.append(tag)
        for attribute in _ATTRIBUTE.finditer(data, *tag.span()):
            prefix, colon, _name = attribute[1].removeprefix(b"xmlns:").partition(b":")
            is_prefixed = colon or attribute[1].startswith(b"xmlns:")
            if is_prefixed and re.fullmatch(_DISPLAY_NAMESPACE, namespaces.get(prefix, "")):
                spans.append(attribute.span())

    def end_element(name: str) -> None:
        tag = open_tags.pop()
        if re.match(f"{_DISPLAY_NAMESPACE} ", name):
            end = tag.end() if tag[0].endswith(b"/>") else data.index(b">", parser.CurrentByteIndex) + 1
            spans.append((tag.start(), end))

    parser.StartNamespaceDeclHandler = lambda prefix, uri: namespaces.update({(prefix or "").encode(): uri or ""})
    parser.StartElementHandler, parser.EndElementHandler = start_element, end_element
    parser.Parse(data, True)
    kept, position = [], 0
    for start, end in sorted(spans):
        if start >= position:  # or else it lies within the last
            kept += [data[position:start], b"\n" * data.count(b"\n", start, end)]
            position = end
    return b"".join([*kept, data[position:]]).decode()
