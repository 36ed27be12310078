"""An SBML file, screened before libsbml sees it, and then parsed."""

from __future__ import annotations

import re
from typing import Any
from xml.parsers import expat

from syphsim import limits
from syphsim.errors import InputError, Place, shorten
from syphsim.formats.sbml.library import libsbml

_PACKAGE = re.compile(r"sbml/level3/version\d/(\w+)/version")
_ONLY_FOR_SHOW = ("layout", "render", "groups")
_OF_NOTES = (*range(10401, 10405), *range(10801, 10806))  # libsbml's complaints about annotations and notes
Element = Any
"""One of libsbml's objects."""


class Source:
    """The file's `model`, and the places of its elements."""

    def __init__(self, text: str, file: str) -> None:
        text = re.sub(r"^\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), text)
        text = f'<?xml version="1.0" encoding="UTF-8"?>{text}'  # it has been decoded, whatever it declared
        self._file, self._lines = file, text.split("\n")
        self._screen(text)
        self._document = libsbml.readSBMLFromString(text)  # which owns every element, so it must be kept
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
