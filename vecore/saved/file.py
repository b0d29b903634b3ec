"""The saved file: one JSON document with a format and a version."""

import json
from functools import cache
from importlib.metadata import version
from typing import Any

from vecore.analyses.analysis import Analysis
from vecore.base.errors import InputError
from vecore.reading.dataset import Dataset
from vecore.reading.grid import check_bytes
from vecore.saved import expert_answers as answers
from vecore.saved.checks import check_analysis
from vecore.saved.codec import DamageError, as_text, check_fields, decode, encode, expect, hints_of
from vecore.saved.tables import decode_dataset, encode_dataset

FORMAT, VERSION = "vecore analysis", 1
_HEAD = ("format", "version", "made_with")
_REMEDY = "Use another copy, or undo any edit that was made to it."


def save(analysis: Analysis, *, with_rows: bool = False) -> str:
    """`with_rows` includes a line list's personal records."""
    return as_text(to_document(analysis, with_rows=with_rows)) + "\n"


def to_document(analysis: Analysis, *, with_rows: bool = False) -> dict[str, Any]:
    document = dict(zip(_HEAD, (FORMAT, VERSION, _made_with()), strict=True))
    for name, kind in hints_of(Analysis).items():
        value = getattr(analysis, name)
        document[name] = (
            encode_dataset(value, with_rows, analysis.season.reference)
            if kind is Dataset
            else encode(value)
        )
    return document


@cache
def _made_with() -> str:
    return f"vecore {version('vecore')}"


def looks_saved(content: bytes) -> bool:
    """Whether a file is JSON, and so cannot be a table."""
    return content[:200].removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{")


def reopen(content: bytes) -> Analysis:
    check_bytes(len(content))
    try:
        document = json.loads(content)
        json.dumps(document, ensure_ascii=False).encode()  # Half a surrogate pair cannot be shown.
    except (ValueError, RecursionError):
        cause = f"The file is cut short or damaged. {_REMEDY}"
        raise InputError(cause if FORMAT.encode() in content[:200] else _not_ours(None)) from None
    return from_document(document)


def from_document(document: Any) -> Analysis:
    found = document.get("format") if isinstance(document, dict) else None
    if found != FORMAT:
        raise InputError(_not_ours(found))
    if type(number := document.get("version")) is int and number > VERSION:
        raise InputError(
            f"The file has format version {number}, from a newer vecore; this one reads up to "
            f"{VERSION}. Update vecore to open it."
        )
    try:
        expect(number == VERSION, "version")
        kinds = hints_of(Analysis)
        check_fields([*_HEAD, *kinds], document, "")
        values: dict[str, Any] = {
            name: decode_dataset(document[name], name)
            if kind is Dataset
            else decode(kind, document[name], name)
            for name, kind in kinds.items()
        }
        analysis = Analysis(**values)
        check_analysis(analysis)
    except DamageError as error:
        raise InputError(f"The file is damaged: {error}. {_REMEDY}") from None
    except InputError as error:
        raise InputError(f"The file is damaged. {_REMEDY}", *error.problems) from None
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise InputError(f"The file is damaged. {_REMEDY}") from None
    return analysis


def _not_ours(found: object) -> str:
    if found == answers.FORMAT:
        return "This is one expert's file of answers. Add it in step 1 of the Elicitation page."
    return "This is not an analysis saved by vecore. Open a file that the Save button made."
