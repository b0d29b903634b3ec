"""The saved file: one JSON document with a format and a version."""

import json
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

from vecore.analyses.adjusted.fitting import with_result
from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import ANALYSES, SLOTS, TITLES, new_analysis
from vecore.analyses.elicitation import ELICITATION
from vecore.analyses.over_time.choices import SeasonChoices
from vecore.analyses.paper.estimates import with_paper_result
from vecore.base.errors import DamageError, InputError, expect
from vecore.base.limits import field_types
from vecore.reading.files.grid import check_bytes
from vecore.saved import expert_answers
from vecore.saved.codec import as_text, check_fields, decode, encode
from vecore.saved.meeting import decode_meeting, encode_meeting
from vecore.saved.meeting_of_version_2 import meeting_of_version_2
from vecore.saved.tables import decode_dataset, encode_dataset
from vecore.saved.version_1 import FIRST_PARTS, upgrade_version_1
from vecore.saved.version_2 import upgrade_version_2
from vecore.stats.elicitation.meeting import Meeting

# Each takes a document from its version to the next.
_UPGRADES = upgrade_version_1, upgrade_version_2
FORMAT, VERSION = "vecore analysis", len(_UPGRADES) + 1
_SETTINGS = {
    name: x for name, x in field_types(Analysis).items() if name not in ("tables", "choices")
}
_CHOICES = {each.name: each.choices for each in ANALYSES if each.choices}
_REMEDY = "Use another copy, or undo any edit that was made to it."


def save(analysis: Analysis, *, with_rows: bool = False) -> str:
    """`with_rows` includes the personal records of a line list, and of a list of people."""
    analysis = analysis.choosing(Meeting, key="")  # Files are shared, and it would open the room.
    return (
        as_text(to_document(with_paper_result(with_result(analysis)), with_rows=with_rows)) + "\n"
    )


def to_document(analysis: Analysis, *, with_rows: bool = False) -> dict[str, Any]:
    reference = analysis.of(SeasonChoices).reference
    return {
        "format": FORMAT,
        "version": VERSION,
        "made_with": _made_with(),
        **{name: encode(getattr(analysis, name)) for name in _SETTINGS},
        "tables": {
            x: encode_dataset(data, with_rows, reference) for x, data in analysis.tables.items()
        },
        "choices": {
            name: (encode_meeting if record is Meeting else encode)(analysis.of(record))
            for name, record in _CHOICES.items()
        },
    }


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
        expect(type(number) is int and number > 0, "version")
        for upgrade in _UPGRADES[number - 1 :]:
            document = upgrade(document)
        return _analysis(document, upgraded=number < VERSION)
    except DamageError as error:
        raise InputError(f"The file is damaged: {error}. {_REMEDY}") from None
    except InputError as error:
        raise InputError(f"The file is damaged. {_REMEDY}", *error.problems) from None
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(f"The file is damaged. {_REMEDY}") from None


def _analysis(document: Any, upgraded: bool) -> Analysis:
    head = dict.fromkeys(("format", "version", "made_with"), object)
    given = decode(head | _SETTINGS | {"tables": dict, "choices": dict}, document, "")
    # Analyses that came after version 1 may be newer than the file. They open with defaults.
    for part, known in (("tables", SLOTS), ("choices", _CHOICES)):
        check_fields(
            [x for x in known if x in given[part] or x in FIRST_PARTS[part]], given[part], part
        )
    tables = {
        x: decode_dataset(each, f"tables.{x}", upgraded) for x, each in given["tables"].items()
    }
    for name, data in tables.items():
        expect(data.kind in SLOTS[name].kinds, f"tables.{name}.kind")
    analysis = replace(new_analysis(**tables), **{name: given[name] for name in _SETTINGS})
    choices = dict(given["choices"])
    meeting = choices.pop(ELICITATION.name)
    for name, each in choices.items():
        analysis = analysis.using(
            decode(_CHOICES[name], each, f"choices.{name}", upgraded=upgraded)
        )
    expect({*analysis.ran, *(analysis.sections or ())} <= set(TITLES), "sections")
    for kind in ANALYSES:
        kind.check(analysis)
    if document["version"] < 3:
        return analysis.using(meeting_of_version_2(meeting, analysis))
    return analysis.using(decode_meeting(meeting))


def _not_ours(found: object) -> str:
    if found == expert_answers.FORMAT:
        return "This is one expert's file of answers. Add it in step 1 of the Elicitation page."
    return "This is not an analysis saved by vecore. Open a file that the Save button made."
