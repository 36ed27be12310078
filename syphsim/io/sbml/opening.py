"""An SBML file, screened before libsbml sees it, and then parsed."""

from __future__ import annotations

import re
from typing import Any
from xml.parsers import expat

from syphsim import limits
from syphsim.errors import InputError, Place, shorten
from syphsim.io.sbml.library import libsbml

_PACKAGE = re.compile(r"sbml/level3/version\d/(\w+)/version")
_ONLY_FOR_SHOW = ("layout", "render", "groups")
_OF_DRAWINGS = (
    r"[^ \"']*(?:/level3/version\d/(?:layout|render|groups)/version\d|/bcb/sbml/(?:render/)?level2)"  # namespaces
)
_START_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*>""")
_ATTRIBUTE = re.compile(rb"""([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_OF_NOTES = (*range(10401, 10405), *range(10801, 10806))  # libsbml's complaints about annotations and notes
Element = Any
"""One of libsbml's objects."""


def _without_drawings(text: str) -> str:
    """Blanks out the elements and attributes of layouts, styles and groups, and keeps every line's number.

    They have no part in a simulation, and many tools write them in ways that libsbml rejects.
    """
    if not re.search(_OF_DRAWINGS, text):
        return text
    data, parser = text.encode(), expat.ParserCreate(namespace_separator=" ")
    spans: list[tuple[int, int]] = []
    open_tags: list[re.Match[bytes]] = []
    namespaces: dict[bytes, str] = {}

    def opened(*_: object) -> None:
        tag = _START_TAG.match(data, parser.CurrentByteIndex)
        assert tag  # the file has been screened
        open_tags.append(tag)
        for attribute in _ATTRIBUTE.finditer(data, *tag.span()):
            prefix, colon, _name = attribute[1].removeprefix(b"xmlns:").partition(b":")
            is_prefixed = colon or attribute[1].startswith(b"xmlns:")
            if is_prefixed and re.fullmatch(_OF_DRAWINGS, namespaces.get(prefix, "")):
                spans.append(attribute.span())

    def closed(name: str) -> None:
        tag = open_tags.pop()
        if re.match(f"{_OF_DRAWINGS} ", name):
            end = tag.end() if tag[0].endswith(b"/>") else data.index(b">", parser.CurrentByteIndex) + 1
            spans.append((tag.start(), end))

    parser.StartNamespaceDeclHandler = lambda prefix, uri: namespaces.update({(prefix or "").encode(): uri or ""})
    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.Parse(data, True)
    kept, at = [], 0
    for start, end in sorted(spans):
        if start >= at:  # or else it lies within the last
            kept += [data[at:start], b"\n" * data.count(b"\n", start, end)]
            at = end
    return b"".join([*kept, data[at:]]).decode()


class Source:
    """The file's `model`, and the places of its elements."""

    def __init__(self, text: str, file: str) -> None:
        text = re.sub(r"^\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), text)
        text = f'<?xml version="1.0" encoding="UTF-8"?>{text}'  # it has been decoded, whatever it declared
        self._file, self._lines = file, text.split("\n")
        self._screen(text)
        self._document = libsbml.readSBMLFromString(_without_drawings(text))  # kept, as it owns every element
        self._require_no_errors()
        self.model = self._document.getModel()
        if self.model is None:
            raise InputError("this SBML file holds no model.", "Export it again from its tool.", Place(file))

    def at(self, line: int) -> Place:
        if not 0 < line <= len(self._lines):
            return Place(self._file)
        return Place(self._file, line, self._lines[line - 1].strip()[:400])

    def place(self, element: Element) -> Place:
        return self.at(element.getLine())

    def fault(self, element: Element, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.place(element))

    def _screen(self, text: str) -> None:
        """Entities can swell without end or read other files, and libsbml recurses over depth and over long sums."""
        parser, children = expat.ParserCreate(namespace_separator=" "), [0]

        def refuse(cause: str, remedy: str) -> InputError:
            return InputError(cause, remedy, self.at(parser.CurrentLineNumber))

        def doctype(*_: object) -> None:
            raise refuse("the file has a DOCTYPE, which can declare entities.", "SBML needs none. Remove it.")

        def opened(tag: str, attributes: dict[str, str]) -> None:
            name = tag.rpartition(" ")[2]
            if len(children) == 1 and name != "sbml":
                raise refuse(f"this is XML, but not SBML: it begins with <{shorten(name)}>.", "Give an SBML file.")
            for found in filter(None, map(_PACKAGE.search, (tag, *attributes))):
                if found[1] not in _ONLY_FOR_SHOW:
                    flat = "Flatten it first, as libsbml and Antimony can." if found[1] == "comp" else ""
                    raise refuse(f"the SBML package '{shorten(found[1])}' is not supported.", flat or "Use core SBML.")
            children[-1] += 1
            children.append(0)
            if len(children) > limits.XML_DEPTH:
                raise refuse(f"elements nest more than {limits.XML_DEPTH} deep.", "Split the formula into rules.")
            if children[-2] > limits.XML_TERMS and "MathML" in tag:
                raise refuse(f"a sum or product has over {limits.XML_TERMS:,} terms.", "Split it into rules.")

        parser.StartDoctypeDeclHandler, parser.StartElementHandler = doctype, opened
        parser.EndElementHandler = lambda _: children.pop()
        try:
            parser.Parse(text, True)
        except expat.ExpatError as error:
            cause = f"this is not valid XML: {expat.ErrorString(error.code)}."
            raise InputError(cause, "The file may be cut short. Export it again.", self.at(error.lineno)) from None

    def _require_no_errors(self) -> None:
        for error in map(self._document.getError, range(self._document.getNumErrors())):
            if (error.isError() or error.isFatal()) and error.getErrorId() not in _OF_NOTES:
                cause = f"this is not valid SBML: {error.getShortMessage().rstrip('.')}."
                raise InputError(cause, shorten(" ".join(error.getMessage().split()), 500), self.at(error.getLine()))
