"""Brazil's states and municipalities, by the codes of IBGE."""

from __future__ import annotations

import re

from syphsim.io.text import loose

UNKNOWN = "unknown"
LEVELS = {"state": 2, "municipality": 6}
"""The digits of each level's code. A municipality's starts with its state's."""
_LISTED = (
    "11 RO Rondônia|12 AC Acre|13 AM Amazonas|14 RR Roraima|15 PA Pará|16 AP Amapá|17 TO Tocantins|21 MA Maranhão|"
    "22 PI Piauí|23 CE Ceará|24 RN Rio Grande do Norte|25 PB Paraíba|26 PE Pernambuco|27 AL Alagoas|28 SE Sergipe|"
    "29 BA Bahia|31 MG Minas Gerais|32 ES Espírito Santo|33 RJ Rio de Janeiro|35 SP São Paulo|41 PR Paraná|"
    "42 SC Santa Catarina|43 RS Rio Grande do Sul|50 MS Mato Grosso do Sul|51 MT Mato Grosso|52 GO Goiás|"
    "53 DF Distrito Federal"
)
_ROWS = [row.split(" ", 2) for row in _LISTED.split("|")]
STATE_NAMES = {code: name for code, _, name in _ROWS}
_CODES = {loose(form): row[0] for row in _ROWS for form in row}


def place_code(label: str) -> str | None:
    """From `35`, `SP`, `São Paulo`, `35 São Paulo` or `355030 SAO PAULO`. A seventh digit is only a check."""
    number = re.match(r"\W*([0-9]+)", label)
    if not number:
        return _CODES.get(loose(label))
    return number[1][:6] if len(number[1]) in (2, 6, 7) and number[1][:2] in STATE_NAMES else None


def at_level(code: str | None, level: str) -> str:
    digits = LEVELS[level]
    return code[:digits] if code and len(code) >= digits else UNKNOWN
