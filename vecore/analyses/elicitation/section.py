"""The meeting's record; and once it is revealed, what the experts' beliefs do to VE."""

import math
from collections.abc import Sequence

import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import BayesChoices, BetaSource
from vecore.analyses.bayesian.draws import BayesianDraws
from vecore.analyses.bayesian.section import BayesianSection
from vecore.analyses.bayesian.without_tests import bayesian_section
from vecore.analyses.elicitation.choices import questions_of
from vecore.analyses.elicitation.figures import opinions
from vecore.analyses.elicitation.record import before_reveal, late_changes, record, record_as_text
from vecore.analyses.elicitation.rounds import movement
from vecore.analyses.estimate.choices import require_room
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, percent, plural, round_percent
from vecore.display.forest import forest
from vecore.display.phrases import BETA, BOOK, joined
from vecore.display.section import Details, Section, Table, Worksheet
from vecore.stats.elicitation.meeting import CONSENSUS, WEIGHTED_POOL, Meeting, Question
from vecore.stats.result import PLAIN, estimates_as_text

MOST_STRATA = 100
_MOST_DRAWN = 12  # Questions with curves in the report.


def under_everyone(analysis: Analysis) -> tuple[list[str], Analysis]:
    """The experts whose answers are complete, and the analysis under the pool of them all."""
    names, pool = analysis.of(Meeting).combined(questions_of(analysis))
    return names, analysis.choosing(BayesChoices, source=BetaSource.POOL, pool=pool, shortest=False)


class ElicitationSection(Section):
    def __init__(self, analysis: Analysis, draws: BayesianDraws | None = None) -> None:
        require_room(analysis.data, MOST_STRATA)
        self.data, self.questions = analysis.data, questions_of(analysis)
        self.analysis = analysis
        self.meeting = meeting = analysis.of(Meeting)
        self.posterior: BayesianSection | None = None
        self.headline = (
            f"The record of {plural(len(meeting.experts), 'expert')}. VE has not been revealed."
        )
        self.notes = [f"At the reveal, {change}." for change in late_changes(meeting)]
        try:
            names, pooled = under_everyone(analysis)
        except InputError as error:
            self.notes = [Caution("The meeting is not finished."), *error.problems]
            return
        if meeting.blind and not meeting.at_reveal:
            return
        self.posterior = bayesian_section(pooled, draws)
        self.headline, draws = self.posterior.headline, self.posterior.draws
        left_out = (each.name for each in meeting.answering if each.name not in names)
        missing = [f"{name} is not shown: some answers are missing." for name in left_out]
        if meeting.room and missing:
            absent = [each.name for each in meeting.answering if each.name not in names]
            missing = [f"Left out, since some answers are missing: {listing(absent)}."]
        self.notes = [*self.posterior.notes, *missing, *self.notes]
        if draws.problem.biases.has():
            self.notes.append("Every row also has the errors that were given for a test or record.")

        level, rows = analysis.level, draws.problem.names
        tables = {x: y.estimates(level) for x, y in zip(names, draws.main.parts, strict=False)}
        if is_pooled := not tables or (meeting.combine == WEIGHTED_POOL and len(names) > 1):
            tables[meeting.combine] = draws.main.estimates(level)
        every = pd.concat([x.assign(prior=name, stratum=rows) for name, x in tables.items()])
        self.by_expert = every[["prior", "stratum", "ve", "lower", "upper"]].reset_index(drop=True)
        last = self.by_expert.drop_duplicates("prior", keep="last")
        drawn, caption = {PLAIN: last.assign(stratum=last["prior"])}, (draws.caption[0], rows[-1])
        self.figure = forest(drawn, level, self.by_expert, caption)
        if not draws.main.parts:  # For a crowd, the posterior's own picture says more.
            self.figure, self.table = self.posterior.figure, self.posterior.table
            return
        heading = f"VE ({round_percent(level)} credible interval)"
        shown = pd.DataFrame({"Prior": last["prior"], heading: estimates_as_text(last)})
        self.table = Table(shown, "VE under each prior", total=is_pooled)

    def more(self) -> Details:
        meeting = self.meeting
        for question in self.questions[:_MOST_DRAWN]:
            if figure := opinions(meeting.counted(self.questions), question):
                yield figure
        yield from filter(None, [movement(meeting, self.questions)])
        yield Table(record_as_text(meeting, self.questions), "The record")
        sides = [
            (each.name, "not asked" if each.same_side is None else percent(each.same_side))
            for each in meeting.answering
        ]
        title = "The chance that two β values fall on the same side"
        yield Table(pd.DataFrame(sides, columns=["Expert", "Chance"]), title)
        yield Worksheet("Elicitation", record(meeting, self.questions))
        if self.posterior:
            yield Worksheet("VE by expert", self.by_expert)

    def methods(self) -> str:
        return joined(
            _meeting_methods(
                self.meeting,
                self.questions,
                BETA
                if self.analysis.data.has_tests
                else "β, the selection of cases in each group,",
            ),
            self.posterior and self.posterior.methods(),
        )

    def code(self) -> str:
        return self.posterior.code() if self.posterior else ""


def _meeting_methods(meeting: Meeting, questions: Sequence[Question], beta: str) -> str:
    answers = [x.answer(question) for x in meeting.answering for question in questions]
    fits = [each.distribution() for each in answers if not each.problem()]
    is_lopsided = not all(math.isclose(each.below, each.above) for each in fits)
    names = {x.name for each in (meeting, meeting.at_reveal or meeting) for x in each.experts}
    earlier = (before_reveal(meeting, name, question) for name in names for question in questions)
    is_changed_late = any(late_changes(meeting)) or any(earlier)
    on_phones = sum(each.phone is not None for each in meeting.experts)
    unfinished = sum(not each.is_complete(questions) for each in meeting.experts)
    combined = {
        WEIGHTED_POOL: len(meeting.experts) > 1
        and "Their priors were pooled as a weighted mixture.",
        CONSENSUS: "They then agreed on one prior, which was used.",
    }
    return joined(
        f"Beliefs about {beta} were elicited from {plural(len(meeting.experts), 'expert')} "
        f"{BOOK}, and a log-normal distribution was fitted to each answer"
        + ", with its own spread on each side of the best guess"
        * is_lopsided
        + ". The correlation came from each one's chance that two β values fall on the same side "
        "of their medians.",
        on_phones and f"{on_phones:,} answered privately, on their own devices.",
        meeting.round == 2
        and "There were two rounds, with the first shown to the group before the second. Only "
        "the second counts.",
        meeting.room and unfinished and f"{unfinished:,} did not finish, and had no weight.",
        combined.get(meeting.combine, f"The prior of {meeting.combine} was used."),
        not meeting.at_reveal and "The answers have not been declared final.",
        "The elicitation page hid VE until the answers were declared final."
        * bool(meeting.at_reveal)
        if meeting.blind
        else "VE was not hidden during the elicitation.",
        is_changed_late and "Some answers or weights were changed after VE had been shown.",
    )
