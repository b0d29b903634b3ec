"""Recognising the columns of a table of communities or of households."""

from collections.abc import Mapping

from vecore.base.wording import quoted
from vecore.people import headings
from vecore.people.follow_up.clock import holds_times
from vecore.people.headings import bare, says
from vecore.people.households import INDEX
from vecore.reading.counts.indirect import UnclearSidesError
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import Recipe
from vecore.reading.dialogue import propose_counts, propose_persons
from vecore.reading.dialogue.question import Option, Question, Said, column_question
from vecore.tables.answer_words import matches
from vecore.tables.indirect import COUNTS, PROGRAMME, arm_of
from vecore.tables.schema import COHORT, COMMUNITY, HOUSEHOLD, MEANINGS

_CODE = r"( (id|no|nr|number|name|code))?"
_HEADINGS = {
    COMMUNITY: {
        "community": rf"(community|village|cluster|school|town|ward|neighbou?rhood|colony){_CODE}",
        "arm": r"((study|trial|cluster|community) )?(arm|allocation|assignment)|program(me)?",
        "pair": rf"(matched )?pair{_CODE}",
    },
    HOUSEHOLD: {
        "household": rf"(household|hh|family|home){_CODE}|hhid",
        "index_group": rf"{INDEX} (group|status|va[cx]\w*( status)?)|va[cx]\w* (of )?{INDEX}",
        "index": rf"(is )?{INDEX}",
    },
}
_DESIGNS = {
    COMMUNITY: "Communities: villages, schools or towns, with or without a vaccination programme",
    HOUSEHOLD: "Households: an index case, and their contacts",
}


def _named(profile: Profile, kind: str) -> dict[str, str]:
    found = {
        role: next((x for x in profile.sheet.headings if matches(words, bare(x))), None)
        for role, words in _HEADINGS[kind].items()
    }
    if found.get("household") and not found["index"]:
        few = filter(profile.has_few_values, profile.sheet.headings)
        words = "index( case)?|primary case"  # "primary" alone is mostly a school.
        marks = (x for x in few if any(matches(words, each) for each in profile.values(x)))
        found["index"] = next(marks, None)
    return {role: heading for role, heading in found.items() if heading}


def indirect_kind(profile: Profile, said: Said) -> tuple[str | None, list[Question]]:
    """The kind that the headings prove, where none is said. Its page asks, if they prove none."""
    if {"kind", "design", "layout", "wide"} & set(said) or said.get("columns"):
        return None, []
    households, communities = _named(profile, HOUSEHOLD), _named(profile, COMMUNITY)
    if "index_group" in households or {"household", "index"} <= set(households):
        return HOUSEHOLD, []
    if {"community", "arm"} <= set(communities):
        others = [x for x in profile.sheet.headings if x not in communities.values()]
        if propose_persons.group_columns(profile, others)[1] and _arms_are_whole(
            profile, communities
        ):
            return COMMUNITY, []
    if "household" in households and _each_has_an_onset(profile, households["household"]):
        options = (
            Option(_DESIGNS[HOUSEHOLD], {"design": HOUSEHOLD}),
            Option("A cohort, in which everyone was at risk from the start", {"design": COHORT}),
        )
        why = "Someone fell ill in every household, as if they were chosen for an index case."
        named = (households["household"],)
        return HOUSEHOLD, [Question("Study", "What kind of study is this?", options, named, why)]
    if not said.get("is_for_others") or not (households or communities):
        return None, []
    designs = tuple(Option(label, {"design": kind}) for kind, label in _DESIGNS.items())
    lit = *households.values(), *communities.values()
    return HOUSEHOLD if households else COMMUNITY, [
        Question("Study", "What kind of study is this?", designs, lit)
    ]


def _onsets(profile: Profile, among: list[str]) -> list[str]:
    words = f"{headings.ONSET}|{headings.EVENT}"
    return [x for x in among if says(words, x) and holds_times(profile.columns[x])]


def _each_has_an_onset(profile: Profile, household: str) -> bool:
    """In a test-negative study everyone has one, and so this is no sign."""
    body = profile.sheet.body
    for onset in _onsets(profile, list(profile.sheet.headings))[:1]:
        is_ill = body[onset].astype(str).str.strip() != ""
        by_household = is_ill.groupby(body[household], observed=True).any()
        return len(by_household) >= 10 and by_household.mean() > 0.95 and is_ill.mean() < 0.8
    return False


def _arms_are_whole(profile: Profile, named: Mapping[str, str]) -> bool:
    """In a trial that randomized people, most places have both arms. One slip does not undo it."""
    body = profile.sheet.body
    is_split = body.groupby(named["community"])[named["arm"]].nunique() > 1
    has_programme = any(matches("program(me)?|comparison", x) for x in profile.values(named["arm"]))
    arms = profile.values(named["arm"])
    is_trial = PROGRAMME in map(arm_of, arms) or (len(arms) == 2 and len(is_split) >= 4)
    return has_programme or bool(is_split.mean() < 0.5 and is_trial)


def indirect_columns(
    profile: Profile, kind: str, named: Mapping[str, str | None]
) -> tuple[dict[str, str], list[Question]]:
    """`named` has the roles that the user has settled."""
    found = {role: x for role, x in named.items() if x}

    def free() -> list[str]:
        return [each for each in profile.sheet.headings if each not in found.values()]

    def take(role: str, candidates: list[str]) -> None:
        if role not in named and (heading := next((x for x in candidates if x in free()), None)):
            found[role] = heading

    for role, heading in _named(profile, kind).items():
        take(role, [heading])
    groups, is_plain = propose_persons.group_columns(profile, free())
    take("group", groups if is_plain else [])
    counted = propose_counts.counts_by_group(profile, free())[0].get("", {})
    answers = propose_persons.named_answers(profile, free())
    if "cases" in found or (
        "cases" in counted
        and {"people", "person_time"} & set(counted)
        and "ill" not in found
        and ("ill" not in answers or ("people" in counted and _has_a_row_a_cell(profile, counted)))
    ):
        for role in (each for each in COUNTS if kind == COMMUNITY or each != "person_time"):
            take(role, propose_counts.likeliest(role, counted[role]) if role in counted else [])
    else:
        for role, ours in (("ill", "ill"), ("result", "result"), ("count", "people")):
            take(ours, answers.get(role, []))
        take("people", counted.get("people", []))
        take("person_time", counted.get("person_time", []) if kind == COMMUNITY else [])
    if kind == HOUSEHOLD and not {"index_group", "index"} & set(found):
        take("onset", _onsets(profile, free()))
    needed = {"group": "says who was vaccinated"}
    if kind == COMMUNITY:
        needed = {"community": f"names {MEANINGS['community']}"} | needed
    elif not {"index_group", "index", "onset"} & set(found):
        needed = {"onset": "has the day of onset, from which the index case is found"} | needed
    if not {"cases", "ill", "onset"} & {*found, *needed}:
        needed["ill"] = "says who fell ill"
    return found, [
        column_question(profile, role, f"Which column {text}?", free())
        for role, text in needed.items()
        if role not in found and free()
    ]


def _has_a_row_a_cell(profile: Profile, counted: propose_counts.Candidates) -> bool:
    """Counts of a rare disease are all 0 or 1, but the ill and the well then share a row."""
    numbers = {x for role in COUNTS for x in counted.get(role, ())}
    labels = [each for each in profile.sheet.headings if each not in numbers]
    return not profile.sheet.body.duplicated(labels).any()


def stratum_question(profile: Profile, recipe: Recipe) -> Question | None:
    """Programmes mostly vaccinate by age, so adding the ages up can make or hide an effect."""
    question = propose_persons.stratum_question(profile, recipe)
    if question is None or recipe.stratum:
        return question
    labels = [heading for role, heading in recipe.columns.items() if role not in COUNTS]
    repeats = "cases" in recipe.columns and profile.sheet.body.duplicated(labels).any()
    if not (repeats or any(says(headings.AGE, each) for each in question.headings)):
        return question
    why = (
        "Where the vaccinated differ from the rest, as in age, adding them up gives a wrong effect."
    )
    return question._replace(why=why, needed=True, is_marked=False)


def sides_question(error: UnclearSidesError) -> Question:
    label = error.labels[0]
    options = tuple(Option(side.capitalize(), {"groups": {label: side}}) for side in error.sides)
    text = f"In {quoted(error.heading)}, what does {quoted(label)} mean?"
    return Question(f"Meaning of {label}", text, options, (error.heading,))
