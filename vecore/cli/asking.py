"""The reader's questions in the terminal: at the keyboard, or as a command for each answer."""

import argparse
import sys
from functools import partial

from vecore.analyses.adjusted import flags as adjusting
from vecore.analyses.flags import share_in
from vecore.analyses.paper import flags as paper_flags
from vecore.base.errors import InputError
from vecore.cli import preparing_flags
from vecore.cli.output import say
from vecore.cli.reading_flags import command_line, flags_of
from vecore.reading.dialogue.draft import Draft
from vecore.reading.dialogue.keywords import as_keywords
from vecore.reading.dialogue.question import Option, Question, Said
from vecore.reading.dialogue.row_questions import COVERAGE
from vecore.reading.read import finished_reading, written_out

_PASSED_ON = (
    *("output", "section", "group", "overall", "interval", "beta", "level", "encoding"),
    *("worksheet", "population", "adjust_for_period", "day_first"),
    *("control_vaccine", "co_primary_days", "secondary_days"),
    *("save", *paper_flags.FLAGS),
    *(*adjusting.FLAGS, *preparing_flags.FLAGS),
)


def settled(draft: Draft, options: argparse.Namespace) -> Draft:
    """With every question answered that a VE needs."""
    spelt, first = partial(_command, options), draft
    while has_keyboard() and (question := _open_question(draft, options)):
        draft = draft.answering(_typed_answer(draft, question))
    finished_reading(draft, spelt)
    if question := _open_question(draft, options):
        raise InputError(*written_out(draft, question, spelt))
    if draft is not first:
        say(f"To get this again without the questions:\n  {spelt(draft.said)}\n", sys.stderr)
    return draft


def has_keyboard() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty())


def _open_question(draft: Draft, options: argparse.Namespace) -> Question | None:
    if draft.needed_question or not (question := draft.open_comparison):
        return draft.needed_question
    return None if options.group and len(question.options) == 2 else question


def _typed_answer(draft: Draft, question: Question) -> Option:
    choices = {str(place + 1): each for place, each in enumerate(question.options)}
    lines = [*draft.problems, *({question.why} - {"", *draft.problems}), question.text]
    say("\n".join([*lines, *(f"  {x}. {y.label}" for x, y in choices.items())]), sys.stderr)
    while True:
        wanted = "the percentage" if question.topic == COVERAGE else "its number"
        print(f"Type {wanted}, or q to stop: ", end="", file=sys.stderr, flush=True)
        try:
            line = sys.stdin.readline()
        except KeyboardInterrupt:
            line = ""
        if not line or (text := line.strip()).lower() == "q":
            raise InputError("The question was not answered, so there is no result.")
        if text in choices:
            return choices[text]
        if question.topic == COVERAGE:
            try:
                return Option(text, {"coverage": {"": share_in("The coverage", text)}})
            except InputError as error:
                say(str(error), sys.stderr)


def _command(options: argparse.Namespace, said: Said) -> str:
    flags = list(flags_of(as_keywords(said)))
    for name in _PASSED_ON:
        flag, given = name.replace("_", "-"), getattr(options, name, None)
        if isinstance(given, bool):
            flags.append((f"--{flag}" if given else f"--no-{flag}", None))
        elif given is not None:
            flags += [
                (f"--{flag}", str(x)) for x in (given if isinstance(given, list) else [given])
            ]
    flags += [("--csv", None)] if getattr(options, "csv", False) else []
    return command_line(["vecore", options.command, str(options.file)], dict.fromkeys(flags))
