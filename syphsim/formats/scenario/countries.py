"""A starting scenario for one country, where a built-in model has a table of countries and a template beside it."""

from __future__ import annotations

import csv
import difflib
import re
import unicodedata
from pathlib import Path
from string import Template

from syphsim.errors import InputError, listing, shorten
from syphsim.formats.scenario.model_file import LIBRARY


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return " ".join(re.findall("[a-z]+", letters.lower().replace("'", "")))


def _row(rows: list[dict[str, str]], country: str) -> dict[str, str]:
    """By its whole name, or that before any bracket. A part is not enough: Guinea is in four of them."""
    names = {_plain(name): row for row in rows for name in (row["country"].partition("(")[0], row["country"])}
    if (wanted := _plain(country)) in names:
        return names[wanted]
    close = [name for name in names if wanted and wanted in name] or difflib.get_close_matches(wanted, names, 5, 0.6)
    likely = dict.fromkeys(names[name]["country"] for name in close)
    remedy = f"Did you mean {listing(likely)}?" if likely else "Use its English name, as the United Nations writes it."
    raise InputError(f"there are no estimates for '{shorten(country)}'.", remedy)


def country_starter(model: Path, country: str) -> str:
    table = model.with_suffix(".countries.csv")
    if model.parent != LIBRARY or not table.exists():
        having = listing(path.name.partition(".")[0] for path in LIBRARY.glob("*.countries.csv"))
        raise InputError("this model has no estimates by country.", f"These have: {having}.")
    row = _row(list(csv.DictReader(table.read_text("utf-8").splitlines())), country)
    slug = _plain(row["country"].partition("(")[0]).replace(" ", "-")
    return Template(model.with_suffix(".country.txt").read_text("utf-8")).substitute(row, slug=slug)
