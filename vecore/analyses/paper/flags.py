"""The flags for a paper's table and its words."""

import argparse
from dataclasses import replace
from typing import Any

from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.analysis import Analysis
from vecore.analyses.paper.choices import PaperChoices
from vecore.base.errors import InputError, check_whole
from vecore.base.limits import limits_of
from vecore.base.wording import quoted
from vecore.people.preparation import Rule

_NUMBERS = {
    "least_cases": "a row with fewer cases is too sparse; default: 10",
    "least_vaccinated": "and so is one with fewer people in either group; default: 10",
    "hide_below": "hide smaller counts in the paper's tables",
}
FLAGS = "subset", "describe", "vaccine", "disease", "label", "trial", *_NUMBERS


def add(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("a paper").add_argument
    about = "a population: 'Target group=age>=65', with ; between rules; may be repeated"
    add("--subset", metavar="NAME=RULES", action="append", help=about)
    about = "a column for the table of characteristics; may be repeated"
    add("--describe", metavar="COLUMN", action="append", help=about)
    for name, about in _NUMBERS.items():
        add(f"--{name.replace('_', '-')}", metavar="N", type=int, help=about)
    add("--vaccine", metavar="NAME", help="what the report calls the vaccine")
    add("--disease", metavar="NAME", help="what it calls the outcome")
    about = "what it calls a group or a column; may be repeated"
    add("--label", metavar="OLD=NEW", action="append", help=about)
    about = "say efficacy, and not effectiveness; default: if there is a placebo"
    add("--trial", action=argparse.BooleanOptionalAction, help=about)


def with_paper_flags(analysis: Analysis, options: argparse.Namespace) -> Analysis:
    fields: dict[str, Any] = {
        name: check_whole(
            f"--{name.replace('_', '-')}", value, *map(int, limits_of(PaperChoices, name))
        )
        for name in _NUMBERS
        if (value := getattr(options, name)) is not None
    }
    given = {"vaccine": options.vaccine, "disease": options.disease, "is_trial": options.trial}
    fields |= {name: value for name, value in given.items() if value is not None}
    if options.label:
        fields["labels"] = dict(_pair("--label", each) for each in options.label)
    if options.describe:
        fields["described"] = tuple(options.describe)
    if options.subset:
        persons = analysis.table(PEOPLE_SLOT).persons
        columns = persons.prepared.columns.names if persons else []
        fields["populations"] = {
            name: tuple(Rule.parsed(each, columns) for each in rules.split(";"))
            for name, rules in (_pair("--subset", each) for each in options.subset)
        }
    return analysis.using(replace(analysis.of(PaperChoices), **fields))


def _pair(flag: str, text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not (name and value):
        raise InputError(f"{flag} {quoted(text)} needs a name, an = sign and then its value.")
    return name, value
