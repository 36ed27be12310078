"""A starting scenario for one country, where a built-in model has tables of countries and a template beside it.

`MODEL.countries.csv` has the estimates that fill `MODEL.country.txt`. `MODEL.country-notes.csv` has each country's
ISO code, its other names, and any caution about its estimates.
"""

from __future__ import annotations

import csv
import difflib
import json
import re
import unicodedata
from pathlib import Path
from string import Template

from syphsim.errors import InputError, listing, shorten
from syphsim.io.scenario.model_file import LIBRARY

# Estimates below this run down to 1e-11, which no survey could have measured.
LOWEST_CREDIBLE_PREVALENCE = 1e-4

Row = dict[str, str]


def _plain(name: str) -> str:
    """In lower case, with no accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return " ".join(re.findall("[a-z]+", re.sub("['.]", "", letters.lower())))


def _read(table: Path) -> list[Row]:
    return list(csv.DictReader(table.read_text("utf-8").splitlines()))


def _names(row: Row) -> list[str]:
    """A country's whole name, that before any bracket, and its other names."""
    names = [row["country"], row["country"].partition("(")[0], *row["other_names"].split(";")]
    return [_plain(name) for name in names if name]


def _find(rows: list[Row], country: str) -> Row:
    """By a name or the ISO code. Part of a name is not enough: Guinea is in four of them."""
    by_name = {name: row for row in rows for name in _names(row)}
    by_code = {row["iso3"].lower(): row for row in rows if row["iso3"]}
    wanted = _plain(country)
    if row := by_name.get(wanted) or by_code.get(wanted):
        return row
    containing = [name for name in by_name if wanted and wanted in name]
    close = containing or difflib.get_close_matches(wanted, by_name, 5, 0.6)
    likely = dict.fromkeys(by_name[name]["country"] for name in close)
    remedy = f"Did you mean {listing(likely)}?" if likely else "Use its English name, or its three-letter ISO code."
    raise InputError(f"there are no estimates for '{shorten(country)}'.", remedy)


def _cautions(row: Row) -> list[str]:
    """What is doubtful in a country's estimates."""
    cautions = [row["caution"]] if row["caution"] else []
    prevalence = float(row["prevalence"])
    if prevalence < LOWEST_CREDIBLE_PREVALENCE:
        cautions.append(
            f"The 2016 estimate of maternal prevalence for {row['country']}, {prevalence:.2g}, is too low to rely on. "
            "Fit to a local figure instead."
        )
    return cautions


def country_starter(model: Path, country: str) -> tuple[str, list[str]]:
    """The scenario's text, and the cautions about the country that it carries."""
    table = model.with_suffix(".countries.csv")
    if model.parent != LIBRARY or not table.exists():
        having = listing(path.name.partition(".")[0] for path in LIBRARY.glob("*.countries.csv"))
        raise InputError("this model has no estimates by country.", f"These have: {having}.")
    notes = {row["country"]: row for row in _read(model.with_suffix(".country-notes.csv"))}
    row = _find([estimates | notes[estimates["country"]] for estimates in _read(table)], country)
    slug = _plain(row["country"].partition("(")[0]).replace(" ", "-")
    text = Template(model.with_suffix(".country.txt").read_text("utf-8")).substitute(row, slug=slug)
    cautions = _cautions(row)
    if cautions:
        text += "\ncautions:   # delete each once you have replaced its figure\n"
        text += "".join(f"  - {json.dumps(caution, ensure_ascii=False)}\n" for caution in cautions)
    return text, cautions
