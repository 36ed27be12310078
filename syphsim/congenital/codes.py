"""SINAN's coded fields, whether a file holds the codes or their labels (data dictionary, version 5)."""

from __future__ import annotations

import re

from syphsim.io.text import loose

CONGENITAL, MATERNAL = "A50", "O981"
"""The diseases, as the start of their ICD-10 codes."""
_UNKNOWN = "ign|branco|unknown|missing|seminforma|naoinformad|^(na|nan|null|none)$"
# Each field's labels, in Portuguese and English, without accents or spaces. The first that matches holds.
_LABELS = {
    "ANTSIFIL_N": {
        "4": "naorealiz|nottested|notdone",
        "3": "apos|after",
        "1": "prenatal|antenatal",
        "2": "parto|curetagem|delivery",
    },
    "TRA_ESQUEM": {
        "2": "inadequa|naoadequa|notadequa",
        "1": "adequa",
        "3": "naorealiz|naotrat|nenhum|nottreated|untreated|notdone",
    },
    "EVO_DIAG_N": {
        "5": "descart|discard",
        "1": "recente|precoce|early",
        "2": "tardia|late",
        "3": "abort",
        "4": "natimort|stillb",
    },
    "CS_GESTANT": {
        "6": "naoseaplica|notapplic",
        "1": "^(1|primeiro|first).{0,2}trim",
        "2": "^(2|segundo|second).{0,2}trim",
        "3": "^(3|terceiro|third).{0,2}trim",
        "5": "^(nao|no|naogestante|notpregnant)$",
    },
    "NDUPLIC_N": {"1": "naoeduplic|notdup|^(nao|no)$", "0": "naoidentific", "2": "duplic|naocontar|^(sim|yes)$"},
}
CODED = tuple(_LABELS)


def bare(text: str) -> str:
    """Without the decimals or leading zeros that a spreadsheet adds."""
    return re.sub(r"^0+(?=\d)|[.,]0*$", "", text)


def code_of(field: str, text: str) -> str | None:
    """Empty where it is unknown, and None for a label that is not understood."""
    if numbered := re.fullmatch(r"([0-9]+)(\s*[-–.:)]\s*\D.*)?", bare(text)):
        return numbered[1]
    label = loose(text)
    if not label or re.search(_UNKNOWN, label):
        return ""
    return next((code for code, pattern in _LABELS[field].items() if re.search(pattern, label)), None)


def disease_of(text: str) -> str:
    """`CONGENITAL`, `MATERNAL`, any other code or name as it is, or empty."""
    label = loose(text)
    if label.startswith("a50") or "congenit" in label:
        return CONGENITAL
    return MATERNAL if label.startswith(("o981", "0981")) or re.search("gesta|gravid|pregnan", label) else text
