"""Reading a file's bytes as text, and normalizing text for matching and for display."""

from __future__ import annotations

import codecs
import functools
import re
import unicodedata
from pathlib import Path

from syphsim.errors import InputError, Place

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u200e\u200f\u00ad]")
_FULL_WIDTH = re.compile("[０-９Ａ-Ｚａ-ｚ．－＋（）]+")  # not the comma or colon, which would split a cell
_HIGH_RUN = re.compile(rb"([A-Za-z]?)([\x80-\xff]+)(?=([A-Za-z]?))")


def read_bytes(path: Path, most: int, cited: Place | None = None) -> bytes:
    """Read a file of at most `most` bytes. `cited` is where another file named it."""
    try:
        with open(path, "rb") as file:
            data = file.read(most + 1)
    except (OSError, ValueError) as error:
        reason = "it does not exist" if isinstance(error, FileNotFoundError) else getattr(error, "strerror", error)
        remedy = "A path in a file is relative to that file." if cited else "Check the name and the current folder."
        raise InputError(f"cannot read '{path}': {str(reason).lower()}.", remedy, cited) from None
    require_size(data, most, path)
    return data


def require_size(data: bytes, most: int, path: Path) -> None:
    """Refuse a file of more than `most` bytes."""
    if len(data) > most:
        raise InputError(f"the file is over the limit of {most / 1e6:g} MB.", "Use a smaller one.", Place(str(path)))


def decode(data: bytes, file: str, encoding: str | None = None) -> tuple[str, str]:
    """Return the text, with ordinary spaces and line ends, and the encoding that was given or detected."""
    encoding = encoding or _detect_encoding(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"'{encoding}' is not an encoding.", "Try utf-8, utf-16, cp1252 or gb18030.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"the file is not valid {encoding}.",
            "Save it as UTF-8, or name its encoding with --encoding.",
            Place(file, line),
        ) from None
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("this is not a text file.", "Save it as plain text, in UTF-8.", Place(file))
    return normalize_text(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")), encoding


def _detect_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4000]
    if head.count(0) > len(head) / 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if _decodes(data, "utf-8"):
        return "utf-8"
    if _looks_chinese(data[:1_000_000]) and _decodes(data, "gb18030"):
        return "gb18030"
    return "cp1252" if _decodes(data, "cp1252") else "latin-1"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _looks_chinese(data: bytes) -> bool:
    """Accented letters come one or two at a time inside words. Chinese comes in runs of two bytes a character."""
    balance = 0
    for before, run, after in _HIGH_RUN.findall(data):
        apart = len(run) >= 4 or (len(run) == 2 and not (before or after))
        balance += len(run) if apart and len(set(run)) > 1 else -len(run)
    return balance > 0


def normalize_text(text: str) -> str:
    """Replace unusual spaces and full-width characters with ordinary ones, and remove invisible ones."""
    if text.isascii():
        return text
    text = _FULL_WIDTH.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", _SPACES.sub(" ", text)))


def normalize_label(text: str) -> str:
    """Return a label without its case, accents or extra spaces. Unlike `match_key`, it keeps Z1.1 apart from Z11."""
    letters = unicodedata.normalize("NFKD", " ".join(text.casefold().split()))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@functools.lru_cache(maxsize=10_000)
def match_key(text: str) -> str:
    """Return the text without its case, accents, spacing or punctuation, to match names as people type them."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if letter.isalnum() or letter in "<>+%")


def sanitize(text: object) -> str:
    """Replace control characters, which a terminal would obey, with question marks."""
    return _CONTROL.sub("?", str(text))
