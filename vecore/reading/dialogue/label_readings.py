"""Who was vaccinated, and who fell ill, where no heading proves it."""

from collections.abc import Sequence

from vecore.base.wording import listing, quoted
from vecore.people.headings import VACCINATION, says
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.rows import holds_vaccination_dates, tidy
from vecore.reading.dialogue.question import Option, Question, column_question, with_values
from vecore.reading.files.vocabulary import UNKNOWN_CODES
from vecore.tables.answer_words import is_vague, meaning_of, yes_no_spellings
from vecore.tables.groups import is_reference

_MOST_AT_ONCE = 12  # With more, the column is asked about first.


def known_values(profile: Profile, heading: str) -> list[str]:
    values = dict.fromkeys(map(tidy, profile.values(heading)))
    return [each for each in values if not is_vague(each) and each not in UNKNOWN_CODES]


def _has_no(profile: Profile, heading: str) -> bool:
    return any(map(is_reference, known_values(profile, heading)))


def _groups_in(profile: Profile, heading: str) -> list[str]:
    values = known_values(profile, heading)
    return [each for each in values if each not in yes_no_spellings(values)]


def comparison_question(groups: Sequence[str], columns: dict[str, str]) -> Question:
    """The options are in the file's order. Nothing in the counts can say which is which."""
    says = [{"reference": each} | ({"columns": columns} if columns else {}) for each in groups]
    if len(groups) == 2:
        text = f"Which of these were vaccinated: {listing(map(quoted, groups), 'or')}?"
        return Question("Vaccinated", text, tuple(map(Option, groups, reversed(says))))
    text = "Which is the unvaccinated, or comparison, group?"
    return Question("Compared with", text, tuple(map(Option, groups, says)))


def group_question(profile: Profile, headings: Sequence[str]) -> Question:
    """A heading that speaks of vaccination comes first, if its column has a "no"."""
    headings = sorted(headings, key=lambda x: not (says(VACCINATION, x) and _has_no(profile, x)))
    named = listing(map(quoted, headings), "or")
    why = f"It is not clear which column says who was vaccinated. It could be {named}."
    dated = [x for x in headings if holds_vaccination_dates(x, profile.sheet.body[x])]
    # As the table will spell them: under "placebo", a "no" must not pass for the comparison group.
    values = {
        x: [f"{x} = {y}" if is_reference(x) else y for y in _groups_in(profile, x)]
        for x in headings
        if x not in dated
    }
    if len(headings) == 1 and not dated:
        asked = comparison_question(values[headings[0]], {"group": headings[0]})
        return asked._replace(headings=tuple(headings), why=why)
    if sum(map(len, values.values())) > _MOST_AT_ONCE:
        return column_question(
            profile, "group", "Which column says who was vaccinated?", headings, why
        )
    options = [
        Option(f"Those with {quoted(y)} in {x}", {"columns": {"group": x}, "reference": y})
        for x, labels in values.items()
        for y in labels
    ]
    options += [Option(f"Those with no date in {x}", {"columns": {"group": x}}) for x in dated]
    return Question(
        "Not vaccinated", "Who was not vaccinated?", tuple(options), tuple(headings), why
    )


def outcome_question(profile: Profile, headings: Sequence[str]) -> Question:
    options = []
    for heading in headings:
        values, column = known_values(profile, heading), {"columns": {"ill": heading}}
        if len(values) != 2 or 2 * len(headings) > _MOST_AT_ONCE:
            options.append(Option(f"The column {with_values(profile, heading)} says", column))
            continue
        for yes, no in (values, values[::-1]):
            is_plain = (meaning_of("ill", yes), meaning_of("ill", no)) == ("yes", "no")
            meanings = {} if is_plain else {"meanings": {("ill", yes): "yes", ("ill", no): "no"}}
            options.append(Option(f"Those with {quoted(yes)} in {heading}", column | meanings))
    named = listing(map(quoted, headings), "or")
    why = f"It is not clear which column says who fell ill. It could be {named}."
    return Question("Cases", "Who fell ill, or is a case?", tuple(options), tuple(headings), why)
