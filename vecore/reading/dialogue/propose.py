"""A recipe for a sheet: what the user has said, what the file proves, and questions on the rest."""

import re
from collections.abc import Sequence
from dataclasses import fields, replace

from vecore.base.notes import Caution
from vecore.base.wording import listing, quoted
from vecore.people.headings import PERSON_ID, bare
from vecore.people.preparation import Preparation, Vaccination
from vecore.reading.counts.estimates import estimate_readings, label_columns
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import (
    COMPLEMENTS,
    KINDS,
    LONG,
    PERSONS,
    SIZES,
    WIDE,
    Recipe,
    our_column,
)
from vecore.reading.counts.screening import is_screening, screening_columns, screening_stratum
from vecore.reading.dialogue import propose_counts as counts
from vecore.reading.dialogue import propose_persons as persons
from vecore.reading.dialogue.count_readings import (
    CountReading,
    count_columns,
    count_readings,
    counts_question,
    estimates_question,
    long_pairings,
)
from vecore.reading.dialogue.design import (
    Evidence,
    design_question,
    flags_positives,
    has_one_case_a_set,
    list_evidence,
    reconsidered,
    set_column,
)
from vecore.reading.dialogue.follow_up import as_followed_list, with_follow_up
from vecore.reading.dialogue.indirect import indirect_columns, indirect_kind, stratum_question
from vecore.reading.dialogue.label_readings import group_question, outcome_question
from vecore.reading.dialogue.propose_counts import Candidates
from vecore.reading.dialogue.question import Option, Question, Said, column_question
from vecore.reading.dialogue.side_by_side import pairings
from vecore.reading.files import vocabulary
from vecore.reading.files.sheet import Sheet
from vecore.reading.files.vocabulary import SET_HEADING
from vecore.tables.answer_words import is_control, matches
from vecore.tables.groups import fold
from vecore.tables.schema import (
    CASE_CONTROL,
    CASES_ONLY,
    ESTIMATES,
    INDIRECT_KINDS,
    LABEL_COLUMNS,
    MATCHED,
)

_FIELDS = {each.name for each in fields(Recipe)} - {"kind", "layout", "columns", "design"}


def propose(sheet: Sheet, said: Said) -> "Proposal":
    return Proposal(Profile(sheet), said)


class Proposal:
    """`questions` are about what is not proved, and `notes` about what was passed over."""

    def __init__(self, profile: Profile, said: Said) -> None:
        kind, asked = indirect_kind(profile, said)
        said, asked = ({**said, "design": kind}, asked) if kind else as_followed_list(profile, said)
        self.profile, self.said = profile, said
        self.questions: list[Question] = asked
        self.notes: list[str] = []
        self.named = dict(said.get("columns", {}))
        self.columns = {role: heading for role, heading in self.named.items() if heading}
        self.wide, self.design = said.get("wide", {}), said.get("design")
        self.kind = KINDS.get(self.design or "") or said.get("kind") or self._kind_named()
        taken = {*self.columns.values(), *said.get("stratum", ()), *said.get("more_periods", ())}
        self.free = [each for each in profile.sheet.headings if each not in taken]
        self.strata = [x for x in self.free if vocabulary.label_role(bare(x)) == "stratum"]
        finders = {ESTIMATES: self._estimates} | dict.fromkeys(INDIRECT_KINDS, self._indirect)
        layout = finders.get(self.kind, self._find_columns)()
        if self.kind == "counts" and layout != PERSONS:
            self._take("period", [x for x in self.free if vocabulary.label_role(x) == "period"])
        exact = [each for each in self.strata if fold(each) == "stratum"]
        varied = [each for each in self.strata if profile.sheet.body[each].nunique() > 1]
        stratum = tuple(exact or varied or self.strata[:1])
        stratum = tuple(dict.fromkeys([*stratum, *said.get("bands", ())]))
        self.recipe = replace(
            Recipe(self.kind, layout, stratum, self.columns, self.wide, design=self.design),
            **{name: value for name, value in said.items() if name in _FIELDS},
        )
        if self.kind == "case_control" and (periods := self.recipe.periods):
            # Cases and controls are compared within periods as they are within strata.
            columns = {role: x for role, x in self.columns.items() if role != "period"}
            stratum = tuple(dict.fromkeys([*self.recipe.stratum, *periods]))
            self.recipe = replace(self.recipe, columns=columns, stratum=stratum, more_periods=())
        if self.recipe.layout == PERSONS and (vaccination := self._vaccination()):
            preparation = replace(self.recipe.preparation, vaccination=vaccination)
            self.recipe = replace(self.recipe, preparation=preparation)
        self.recipe, asked = with_follow_up(profile, self.recipe, said)
        self.questions += asked
        self._ask_for_the_rest()
        if self.recipe.layout == PERSONS and not (exact or {"stratum", "bands"} & set(said)):
            self._band_fine_strata()

    def _band_fine_strata(self) -> None:
        bands = persons.bands_for_fine_strata(self.profile, self.recipe.stratum)
        if bands and "set" not in self.recipe.columns and self.kind not in INDIRECT_KINDS:
            self.recipe = replace(self.recipe, bands=bands)
            self.notes += (
                f"{quoted(heading)} has {len(self.profile.values(heading))} values, too many for "
                "a stratum each. To keep every value, name it as the stratum."
                for heading in bands
            )

    def _vaccination(self) -> Vaccination | None:
        """A date alone makes nobody vaccinated. Beside a status, dates are used on request."""
        said, group, dates = self.recipe.preparation, self.columns.get("group"), self.profile.dates
        # Headings that differ by more than a number may be of other vaccines, or other seasons.
        is_one_course = len({re.sub(r"(?<!\d)\d(?!\d)", "", each) for each in dates.doses}) == 1
        is_wanted = self.said.get("uses_dates") and is_one_course
        doses = [x for x in dates.doses if (x == group or is_wanted) and x not in said.dismissed]
        if said.vaccination or not doses or not dates.illness or self.kind == "screening":
            return None
        is_for_all = (self.profile.sheet.body[dates.illness] != "").mean() > 0.9
        has_status = group not in doses
        # Everyone has a day of enrolment, which is no day of illness in a cohort.
        is_followed = "follow_up" in self.said or said.follow_up or dates.illness in dates.entry
        is_followed = is_followed or any(
            (self.profile.sheet.body[x] == "").mean() > 0.5 for x in (*dates.event, *dates.swab)
        )
        is_usable = self.kind == "case_control" or (is_for_all and not (has_status or is_followed))
        return Vaccination(tuple(doses), dates.illness) if is_usable else None

    def _kind_named(self) -> str:
        roles = {*self.columns, *(role for block in self.wide.values() for role in block)}
        if roles & {"ve", "ratio"}:
            return ESTIMATES
        if roles & {"controls", "total", "set"}:
            return "case_control"
        return (
            "screening"
            if roles & {"coverage", "vaccinated_cases"} or "coverage" in self.said
            else ""
        )

    def _find_columns(self) -> str:
        """Fills in the columns, the kind and the design, and gives the layout."""
        profile, layout = self.profile, self.said.get("layout") or self._layout_named()
        screening = screening_columns(self.free)
        groups, is_plain = self._groups()
        has_groups = "group" in self.columns or (is_plain and groups)
        may_list_cases = has_groups or not all(map(profile.is_numeric, groups))
        if layout != PERSONS and (
            (self.kind == "screening" and (layout or len(screening) > 1 or not may_list_cases))
            or (not self.kind and not layout and is_screening(screening))
        ):
            return self._screening(screening)
        if self.kind == "screening":
            return self._persons({})
        rest = [each for each in self.free if each not in self.strata]
        by_group, doubt = counts.counts_by_group(profile, rest)
        long = by_group.pop("", {})
        is_long = has_groups and "cases" in long and SIZES & set(long)
        may_be_wide = layout == WIDE or not (layout or is_long)
        if may_be_wide and (self._wide(by_group, doubt, rest) or layout):
            return WIDE
        answers = persons.named_answers(profile, rest)
        # A column "n" beside people's answers says how many gave them.
        counts_cases = any(fold(x).endswith(("cases", "events")) for x in long.get("cases", []))
        is_weight = [fold(each) for each in long.get("people", [])] == ["n"] and not counts_cases
        has_sizes = (SIZES & set(long)) - {"people" if is_weight else "", "rate"}
        has_sizes = has_sizes if {"cases", "positive"} & set(long) or not answers else set()
        if (has_sizes == {"person_time"} or "person_time" in self.columns) and self._is_timed_list(
            answers, layout
        ):
            layout = PERSONS
            self._take("person_time", counts.likeliest("person_time", long.get("person_time", [])))
        if layout == PERSONS or (not layout and not has_sizes and self._is_list(answers, long)):
            return self._persons(answers)
        return self._long(long)

    def _layout_named(self) -> str | None:
        if self.wide:
            return WIDE
        if {"ill", "result"} & set(self.columns) or self.said.get(
            "preparation", Preparation()
        ).outcomes:
            return PERSONS
        return LONG if set(self.columns) - {*LABEL_COLUMNS, "count", "tested"} else None

    def _is_timed_list(self, answers: Candidates, layout: str | None) -> bool:
        names_counts = set(self.columns) - {*LABEL_COLUMNS, "person_time"}
        is_said = self.said.get("sum_repeated") or self.said.get("layout") or names_counts
        return not is_said and layout != WIDE and persons.lists_time_at_risk(self.profile, answers)

    def _is_list(self, answers: Candidates, long: Candidates) -> bool:
        profile = self.profile
        if {"ill", "result"} & set(answers):
            return True
        counted = (each for headings in long.values() for each in headings)
        if any(not profile.is_running_number(x) and not profile.holds_answers(x) for x in counted):
            return False
        groups, is_plain = self._groups()
        numbers = count_columns(profile, [x for x in self.free if x not in self.strata])
        answered = self._outcomes([x for x in self.free if x not in groups[: int(is_plain)]])
        numbers = [x for x in numbers if x not in (*answered, *groups)]
        labels = [x for x in self.free if x not in numbers and profile.has_few_values(x)]
        is_repeated = profile.sheet.body[:1000].duplicated(labels or None).any()
        has_room = len(answered) > (not is_plain) and len(profile.sheet.body) > 3
        if has_room and (is_repeated or len(numbers) < 2):
            return True
        # With no outcome and no count at all, the rows may be cases.
        numeric = [
            x for x in self.free if profile.is_numeric(x) and x not in (*self.strata, *groups[:1])
        ]
        counts_nothing = all(
            profile.is_running_number(x) or profile.is_time(x) or matches(PERSON_ID, x)
            for x in numeric
        )
        return (
            bool(groups or "group" in self.columns)
            and counts_nothing
            and len(profile.sheet.body) > 3
        )

    def _outcomes(self, headings: list[str]) -> list[str]:
        """Words that we do not know count too, unless a heading says what they are."""
        plain = persons.possible_outcomes(self.profile, headings)
        unknown = persons.two_valued(self.profile, [x for x in headings if x not in self.strata])
        return [each for each in headings if each in (*plain, *unknown)]

    def _groups(self) -> tuple[list[str], bool]:
        if "group" in self.named:
            return [], True
        free = [x for x in self.free if x not in (*self.strata, *self.columns.values())]
        groups, is_plain = persons.group_columns(self.profile, free)
        if not is_plain and (dated := self.said.get("preparation", Preparation()).vaccination):
            return list(dated.doses[:1]), True
        return groups, is_plain

    def _take(self, role: str, headings: list[str]) -> None:
        """The first heading, with a question if it is in doubt; unless the user named the role."""
        ours = SIZES if role in SIZES else {role, our_column(role)}
        ours = ours | {each for each in COMPLEMENTS if our_column(each) == role}
        if headings and not ours & {x for x in self.named if self.named[x] or x == role}:
            self.columns[role] = headings[0]
            self.questions += counts.role_questions(self.profile, {role: headings})

    def _take_group(self) -> None:
        groups, is_plain = self._groups()
        if groups and is_plain:
            self.columns["group"] = groups[0]
        elif groups:
            self.questions.append(group_question(self.profile, groups))

    def _weigh(self, evidence: Evidence, headings: Sequence[str], is_list: bool = False) -> None:
        """Go by the evidence, where the user has not said the design or the kind."""
        evidence = reconsidered(
            evidence, self.profile, {*headings, *self.columns.values()}, is_list
        )
        if question := design_question(evidence, self.said, headings, is_list):
            if self.kind and not self.said.get("kind"):  # The columns that were named imply it.
                question = question._replace(needed=False, is_marked=False)
            self.questions.insert(0, question)
        if self.kind == "counts" and not self.design and KINDS[evidence.design] != self.kind:
            self.notes.append(
                Caution(f'{evidence.why} It was read as a cohort, since the kind is "counts".')
            )
        self.kind = self.kind or KINDS[evidence.design]
        if not self.design and KINDS[evidence.design] == self.kind:
            # "Controls" may have tested negative too, so they alone do not name the design.
            self.design = None if evidence.design == CASE_CONTROL else evidence.design

    def _estimates(self) -> str:
        self.design = ESTIMATES
        found = [x for x in estimate_readings(self.profile) if self.columns.items() <= x.items()]
        if len(found) == 1:
            self.columns |= found[0]
        elif found:
            self.questions.append(estimates_question(self.profile, found))
        self.strata = list(label_columns(self.profile, self.columns))
        return LONG

    def _indirect(self) -> str:
        """Only a column of that very name is the stratum unasked."""
        self.design, (self.columns, asked) = (
            self.kind,
            indirect_columns(self.profile, self.kind, self.named),
        )
        self.questions += asked
        self.strata = [each for each in self.strata if fold(each) == "stratum"]
        return LONG

    def _screening(self, found: Candidates) -> str:
        self._weigh(Evidence(CASES_ONLY, "The file has cases and coverage."), ())
        for role, headings in found.items():
            self._take(role, counts.likeliest(role, headings))
        self.strata = list(
            screening_stratum([x for x in self.free if x not in self.columns.values()])
        )
        return LONG

    def _long(self, found: Candidates) -> str:
        evidence, kind = counts.counts_evidence(found | self.columns), self.kind
        self._weigh(evidence, [*self.columns.values(), *(each[0] for each in found.values())])
        if self.kind != "screening":
            named = {role: [heading] for role, heading in self.columns.items()}
            for role, headings in counts.settle(found | named, self.kind).items():
                self._take(role, headings)
            self._take_group()
            self._ask_for_counts(kind)
        if self.design == MATCHED or (self.kind == "case_control" and not self.design):
            self._take("set", [each for each in self.free if matches(SET_HEADING, bare(each))])
        return LONG

    def _ask_for_counts(self, kind: str) -> None:
        """`kind` is empty unless it was said."""
        cases, role = self.columns.get("cases"), next(iter(SIZES & set(self.columns)), None)
        if cases and role:
            return
        unused = [x for x in self.free if x not in (*self.strata, *self.columns.values())]
        numbers = count_columns(self.profile, unused)
        found = long_pairings(
            [cases] if cases else numbers, [self.columns[role]] if role else numbers
        )
        self._ask_among(count_readings(self.profile, found, kind, role))

    def _ask_among(self, readings: list[CountReading]) -> None:
        """Each reading has its own design."""
        if question := counts_question(self.profile, readings):
            if "design" in self.said:
                own = (x._replace(says={**x.says, "design": self.design}) for x in question.options)
                question = question._replace(options=tuple(own))
            self.questions = [*(x for x in self.questions if x.topic != "Study"), question]

    def _wide(self, by_group: dict[str, Candidates], doubt: str, headings: list[str]) -> bool:
        """Whether the groups stand side by side."""
        said_kind = self.kind
        if self.wide:
            self._weigh(counts.counts_evidence(first_block := next(iter(self.wide.values()))), ())
            if set(first_block) == {"cases"}:
                named = {block.get("cases") for block in self.wide.values()}
                every = pairings(self.profile, headings)
                own = [x for x in every if {cases for cases, _ in x.groups.values()} == named]
                self._ask_among(count_readings(self.profile, own, said_kind))
            return True
        first = next(iter(by_group.values()), {})
        kind = self.kind or KINDS[counts.counts_evidence(first).design]
        blocks = {group: counts.settle(found, kind) for group, found in by_group.items()}
        doubts = [
            doubt,
            *(counts.column_ambiguity(*x) for block in blocks.values() for x in block.items()),
        ]
        is_choice = doubt or any(len(x) > 1 for block in blocks.values() for x in block.values())
        has_tests = any(len(block) > 2 for block in blocks.values())
        found = pairings(self.profile, headings)
        has_more_groups = found and len(found[0].groups) > len(blocks) and not has_tests
        if found and (is_choice or len(blocks) < 2 or has_more_groups):
            used = [each for pair in found[0].groups.values() for each in pair]
            if "group" in self.columns or all(map(self.profile.holds_answers, used)):
                return False
            self._weigh(counts.counts_evidence(counts.pairing_roles(found[0])), used)
            self.wide = counts.wide_block(found[0], self.kind)
            if found[1:] or not counts.is_plain_outcome(found[0]):
                is_named = found[0].is_rate or vocabulary.measure_in(found[0].sizes)
                size = next(iter(SIZES & set(next(iter(self.wide.values())))))
                role = size if is_named else None
                readings = count_readings(self.profile, found, said_kind, role)
                self._ask_among(readings or [CountReading(each, size) for each in found])
            return True
        if len(blocks) < 2:
            return False
        self.wide = {
            group: {role: x[0] for role, x in block.items()} for group, block in blocks.items()
        }
        used = [each for block in self.wide.values() for each in block.values()]
        self._weigh(counts.counts_evidence(first), used)
        if why := " ".join(filter(None, doubts)):
            read = listing(
                (
                    f"{quoted(x)} as {role}"
                    for block in self.wide.values()
                    for role, x in block.items()
                ),
                most=8,
            )
            option = Option(f"Yes: read {read}", {"wide": self.wide})
            self.questions.append(
                Question("Columns", "Are these columns counts?", (option,), tuple(used), why)
            )
        return True

    def _persons(self, answers: Candidates) -> str:
        profile, columns = self.profile, self.columns
        weights = answers.pop("count", [])
        for role, headings in answers.items():
            # Among cases and controls, "ill" may be a mere symptom.
            sampled = [x for x in headings if profile.holds_controls(x) or matches("(is )?case", x)]
            self._take(
                role, (self.kind == "case_control" and sampled) or counts.likeliest(role, headings)
            )
        groups, is_plain = self._groups()
        if self.kind != "screening" and not {"ill", "result"} & set(columns):
            self._find_outcome([x for x in self.free if x not in groups[: int(is_plain)]])
            if "ill" not in columns and self.questions:  # All else depends on the outcome.
                self.kind = self.kind or "counts"
                self.columns |= {"group": groups[0]} if groups and is_plain else {}
                return PERSONS
        groups, is_plain = self._groups()
        outcome = columns.get("ill") or columns.get("result")
        others = [each for each in self.free if each not in (*columns.values(), *groups[:1])]
        if outcome and self.kind in ("", "case_control") and self.design in (None, MATCHED):
            self._take("set", list(filter(None, [set_column(profile, outcome, others)])))
        judged = dict(
            columns, **({"group": groups[0]} if groups and (is_plain or not groups[1:]) else {})
        )
        if outcome and self.kind == "counts" and (matched := set_column(profile, outcome, others)):
            judged["set"] = matched
        self._weigh(
            list_evidence(profile, judged),
            [x for role, x in judged.items() if role != "group"],
            is_list=True,
        )
        self._fit_outcome_to_design()
        self._take_group()
        self.strata = [each for each in self.strata if each not in columns.values()]
        self.strata = persons.usable_strata(
            profile, self.strata, [] if "stratum" in self.said else self.notes
        )
        is_one_coverage = self.kind == "screening" and set(self.said.get("coverage", [""])) == {""}
        if "set" in columns or is_one_coverage:
            self.strata = []
        weight, is_plain = persons.weight_column(
            profile, [*self.strata, *columns.values()] or self.free, weights
        )
        if weight and not {"count", "set"} & {*self.named, *columns}:
            columns["count"] = weight
            if not is_plain:
                why = f"{quoted(weight)} may say how many people each row stands for."
                question = column_question(
                    profile, "count", "Does a row stand for several people?", [weight], why
                )
                each_one = Option("No: each row is one person", {"columns": {"count": None}})
                self.questions.append(question._replace(options=(*question.options, each_one)))
        return PERSONS

    def _find_outcome(self, headings: list[str]) -> None:
        profile = self.profile
        found = self._outcomes(headings)
        dated = [
            x
            for x in (*profile.dates.event, *profile.dates.onset)
            if (profile.sheet.body[x] == "").any()
        ]
        dated = [each for each in dated if each in headings]
        if not (found := [*dated, *found] if profile.dates.doses else found or dated):
            return
        sets = [each for each in headings if matches(SET_HEADING, bare(each))]
        if (
            len(
                of_sets := [
                    x for x in found if any(has_one_case_a_set(profile, x, y) for y in sets)
                ]
            )
            == 1
        ):
            self.columns["ill"] = of_sets[0]
            return
        question, others = outcome_question(profile, found), []
        if not self.kind:
            others.append(Option("Everyone: the file lists only cases", {"design": CASES_ONLY}))
        numbers = count_columns(profile, [x for x in headings if x not in (*found, *self.strata)])
        if 1 < len(numbers) < 5 and "layout" not in self.said:
            counted = column_question(profile, "cases", "", numbers).options
            others += [
                x._replace(label=f"Rows are not people, and {x.label} counts cases")
                for x in counted
            ]
        self.questions.append(question._replace(options=(*question.options, *others)))

    def _fit_outcome_to_design(self) -> None:
        """Keep the columns of answers that this design uses."""
        columns, unused = self.columns, set[str]()
        ill, result = columns.get("ill"), columns.get("result")
        if self.kind == "screening":
            unused = {"result", "tested", "set"}
        elif self.kind == "counts" and result and not ill:
            columns["ill"], unused = columns.pop("result"), {"tested"}
        elif self.kind == "case_control" and ill and result:
            has_controls = any(is_control(each) for each in self.profile.values(ill))
            is_chosen = self.design in (CASE_CONTROL, MATCHED) and "no" in self.profile.meanings(
                ill
            )
            if has_controls or is_chosen or flags_positives(self.profile, ill, result):
                unused = {"result", "tested"}
        for role in unused | {"person_time" if self.kind == "case_control" else "set"}:
            columns.pop(role, None)
        self.questions = [x for x in self.questions if x.topic.lower() not in unused]

    def _ask_for_the_rest(self) -> None:
        recipe, question = self.recipe, None
        free = [x for x in self.free if x not in (*recipe.labels, *recipe.values, *recipe.where)]
        if recipe.design == MATCHED and "set" not in recipe.columns:
            question = column_question(
                self.profile, "set", "Which column names the matched sets?", free
            )
        elif recipe.kind in INDIRECT_KINDS and "stratum" not in self.said:
            question = stratum_question(self.profile, recipe)
        elif recipe.layout == PERSONS and "stratum" not in self.said and recipe.kind != "screening":
            question = (
                None if "set" in recipe.columns else persons.stratum_question(self.profile, recipe)
            )
        self.questions += [question] if question and question.options else []
