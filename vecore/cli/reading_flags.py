"""The flags that say how a file is read: to the keywords of `read_table`, and back."""

import argparse
import os
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from vecore.analyses.flags import share_in
from vecore.base.errors import InputError
from vecore.people.bands import starts_in
from vecore.reading.counts.recipe import KINDS
from vecore.reading.dialogue.keywords import as_label_list
from vecore.reading.read import file_content

_FROM_PAIRS = {
    "--column": (
        "OURS=THEIRS",
        "cases=Fälle, or in a wide table cases:vaccinated=ai; 'period=' means none",
    ),
    "--where": ("COLUMN=VALUE", "keep only these rows"),
    "--means": ("VALUE=MEANING", "what an outcome word means: 'Flu B=positive', 'lost=omit'"),
    "--merge": ("GROUP=NAME", "groups with one name are added up; 'GROUP=' leaves one out"),
    "--bands": ("COLUMN=STARTS", "a column of numbers as the stratum: age=5,18,65"),
    "--join": ("WHAT=VALUE", "how the two files fit together, as the questions on that say"),
    "--fill": ("TEXT=COUNT", "the count for a suppressed cell, such as '<3=1'"),
}
_PLAIN = ("sheet", "heading_row", "decimal")


def add_reading_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading the file").add_argument
    designs = [each.replace("_", "-") for each in KINDS]
    add("--design", choices=designs, type=lambda x: x.replace("_", "-"), help="the kind of study")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--heading-row", metavar="N", type=int, help="the row that holds the headings")
    for flag, (form, about) in _FROM_PAIRS.items():
        about = f"{about}; may be repeated"
        add(flag, metavar=form, type=pair, action="append", default=[], help=about)
    about = "the population or its coverage, for a file that counts only cases; see also --lag-days"
    add("--population", metavar="FILE", type=Path, help=about)
    add("--no-stratum", action="store_true", help="use no column as the stratum")
    add("--leave-out", metavar="STRATUM", action="append", help="may be repeated")
    add(
        "--coverage",
        metavar="[STRATUM=]PERCENT",
        action="append",
        default=[],
        help="for a list of cases only: the share of the population that was vaccinated",
    )
    add("--sum-repeated", action="store_true", help="add up repeated rows")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark")
    add("--encoding", metavar="NAME", help="such as cp1250")


def pair(text: str) -> tuple[str, str]:
    # The first "=" that is not part of "<=" or ">=", nor inside brackets, as in "ill (1=yes)".
    if len(parts := re.split(r"(?<![<>])=(?![^(=]*\).*=)", text, maxsplit=1)) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} needs an = sign")
    return parts[0], parts[1]


def keywords_of(options: argparse.Namespace) -> dict[str, Any]:
    where: dict[str, list[str]] = {}
    for heading, value in options.where:
        where.setdefault(heading, []).append(value)
    for text, value in options.fill:
        if not re.fullmatch(r"\d+(\.\d+)?", value):
            raise InputError(f"--fill needs a count for {text!r}, not {value!r}.")
    meanings: dict[str | tuple[str, str], str] = {}
    for value, meaning in options.means:
        own = re.fullmatch("(ill|result|tested):(.*)", value)
        meanings[(own[1], own[2]) if own else value] = meaning
    shares = (each.rpartition("=") for each in options.coverage)
    names: tuple[str, ...] = *_PLAIN, "design", "sum_repeated", "leave_out", "reference"
    names += "co_primary_days", "secondary_days"
    return {name: getattr(options, name) for name in names} | {
        "columns": _columns(options),
        "where": where,
        "population": options.population and file_content(options.population),
        "join": dict(options.join),
        "meanings": meanings,
        "groups": dict(options.merge),
        "bands": {x: starts_in(y) for x, y in options.bands},
        "fill": {text: float(value) for text, value in options.fill},
        "coverage": {stratum: share_in("--coverage", text) for stratum, _, text in shares},
    }


def _columns(options: argparse.Namespace) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for ours, theirs in options.column:
        role, _, group = ours.partition(":")
        if role in ("stratum", "period"):
            columns.setdefault(role, []).extend([theirs] if theirs else [])
        elif group and isinstance(columns.setdefault(role, {}), dict):
            columns[role][group] = theirs
        else:
            columns[role] = theirs
    if options.no_stratum and (columns.get("stratum") or options.bands):
        raise InputError("--no-stratum contradicts the stratum that is named. Leave one out.")
    return columns | ({"stratum": None} if options.no_stratum else {})


def flags_of(keywords: Mapping[str, Any]) -> Iterator[tuple[str, str | None]]:
    """The reverse of `keywords_of`."""
    if "design" in keywords:
        yield "--design", keywords["design"].replace("_", "-")
    for name in (each for each in (*_PLAIN, "reference", "start", "end") if each in keywords):
        yield f"--{name.replace('_', '-')}", str(keywords[name])
    for role, theirs in keywords.get("columns", {}).items():
        if isinstance(theirs, Mapping):
            yield from (("--column", f"{role}:{group}={x}") for group, x in theirs.items())
        elif role == "stratum" and not theirs:
            yield "--no-stratum", None
        else:
            yield from (("--column", f"{role}={each}") for each in as_label_list(theirs or ""))
    for heading, values in keywords.get("where", {}).items():
        yield from (("--where", f"{heading}={each}") for each in values)
    spellings: dict[str, tuple[str, Callable[[Any], str]]] = {
        "join": ("--join", str),
        "meanings": ("--means", str),
        "groups": ("--merge", lambda name: name or ""),
        "bands": ("--bands", lambda starts: ",".join(f"{each:g}" for each in starts)),
        "fill": ("--fill", "{:g}".format),
    }
    for name, (flag, spelt) in spellings.items():
        for key, value in keywords.get(name, {}).items():
            yield flag, f"{':'.join(key) if isinstance(key, tuple) else key}={spelt(value)}"
    for stratum, share in keywords.get("coverage", {}).items():
        yield "--coverage", f"{stratum}{'=' if stratum else ''}{share:g}"
    yield from (("--leave-out", each) for each in keywords.get("leave_out", ()))
    if "onset" not in keywords:
        yield from (("--vaccinated-on", each) for each in keywords.get("vaccinated_on", ()))
    yield from (("--dismiss", each) for each in keywords.get("dismiss", ()))
    if keywords.get("sum_repeated"):
        yield "--sum-repeated", None


def command_line(start: Sequence[str], flags: Iterable[tuple[str, str | None]]) -> str:
    """As this system's shell needs it quoted."""
    words = list(start)
    for flag, value in flags:
        words += (
            [flag] if value is None else [f"{flag}={value}"] if value[:1] == "-" else [flag, value]
        )
    return " ".join(map(_quoted_for_windows if os.name == "nt" else shlex.quote, words))


def _quoted_for_windows(word: str) -> str:
    return word if re.fullmatch(r"[\w.:=/\\-]+", word) else '"{}"'.format(word.replace('"', '""'))
