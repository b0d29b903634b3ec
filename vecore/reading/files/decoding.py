"""Bytes to text."""

import codecs
import re

from vecore.base.errors import InputError
from vecore.base.wording import quoted
from vecore.reading.files.code_pages import likeliest_code_page

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "mac_roman": "Mac Roman",
    "cp850": "Western DOS",
    "cp852": "Central European DOS",
    "cp866": "Cyrillic DOS",
}
NOT_A_TABLE = (
    "The file does not hold a table. Give a CSV or other text table, a workbook, or a data file "
    "of Stata, SPSS, SAS or R."
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    notes = []
    marked = encoding or _marked_encoding(content)
    try:
        text = content.decode(marked or "utf-8")
    except (LookupError, UnicodeError):
        if encoding:
            raise InputError(
                f"The file cannot be read as {quoted(encoding)}. Try another encoding."
            ) from None
        if marked:
            raise InputError(NOT_A_TABLE) from None
        page = likeliest_code_page(content)
        text = content.decode(page, errors="replace")
        notes.append(
            f"The file is not UTF-8, so it was read as {CODE_PAGES[page]} text ({page}). If labels "
            "look garbled, choose another encoding."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if (
        "\0" in text
        or text.startswith("%PDF")
        or re.match(r"\s*(<[!?]|<html|<table|[{\[]\s*[{\"])", text[:99])
    ):
        raise InputError(NOT_A_TABLE)
    return text, notes


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = (content[start:400:2].count(0) for start in (0, 1))
    if max(even, odd) > len(content[:400]) / 6:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
