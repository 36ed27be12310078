"""Rendering chapters as a web page, and reading them back to join several pages. The template escapes all text."""

from __future__ import annotations

import base64
import binascii
import functools
import html
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from syphsim import limits
from syphsim.errors import InputError, Place
from syphsim.io.text import read_bytes, sanitize
from syphsim.report.html.chapter import Chapter

FORMAT = 1
_STORED = re.compile(r'<script type="application/json" id="syphsim-chapters">(.*?)</script>', re.DOTALL)
_ATTACHED = re.compile(r'data-file="(\d+)/([^"]*)" (?:src|href)="data:[\w/]+;base64,([^"]*)"')


def render(chapters: Sequence[Chapter], title: str = "", whole: bool = True) -> str:
    """Return the HTML of a page, or if not `whole`, only the fragment that goes inside a notebook's page."""
    # Chapters often share a model or their assumptions, which are then shown once.
    models: list[Any] = []
    assumptions: list[tuple[list[str], Any]] = []
    for data in (chapter.data for chapter in chapters):
        models += [model for model in data["models"] if model not in models]
        sharing = next((titles for titles, blocks in assumptions if blocks == data["assumptions"]), None)
        if sharing is not None:
            sharing.append(data["title"])
        elif data["assumptions"]:
            assumptions.append(([data["title"]], data["assumptions"]))
    stored = {"format": FORMAT, "chapters": [chapter.data for chapter in chapters]}
    title = title or (chapters[0].data["title"] if len(chapters) == 1 else "A brief")
    return _template().render(
        chapters=chapters, title=title, models=models, assumptions=assumptions, stored=stored, whole=whole
    )


def join_pages(pages: Sequence[Path], title: str) -> str:
    """Return the HTML of one page that holds the chapters of all these pages."""
    if not pages:
        raise InputError("no result was given.", "Name the folder of at least one.")
    return render([chapter for page in dict.fromkeys(pages) for chapter in _read_chapters(page)], title)


def _read_chapters(path: Path) -> list[Chapter]:
    text = read_bytes(path, limits.REPORT_BYTES).decode(errors="replace")
    try:
        stored = json.loads(_STORED.findall(text)[-1])
        if stored["format"] > FORMAT:
            raise InputError("a later syphsim wrote this report.", "Upgrade syphsim.", Place(str(path)))
        files: list[dict[str, bytes]] = [{} for _ in stored["chapters"]]
        for position, name, content in _ATTACHED.findall(text):
            files[int(position)][html.unescape(name)] = base64.b64decode(content, validate=True)
        chapters = [Chapter(data, attached) for data, attached in zip(stored["chapters"], files, strict=True)]
        render(chapters)  # to check that nothing is missing
    except (LookupError, TypeError, ValueError, RecursionError, binascii.Error, jinja2.TemplateError):
        cause = "this is not a report as syphsim wrote it."
        raise InputError(cause, "Run its command again, and leave report.html as it is.", Place(str(path))) from None
    return chapters


@functools.cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # it is compiled for one use
        finalize=lambda value: sanitize(value) if type(value) is str else value,
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    return environment.get_template("page.html")
