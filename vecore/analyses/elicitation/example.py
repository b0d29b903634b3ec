"""A paper's elicitation, as a worked example of a meeting."""

import math
from functools import lru_cache

from vecore.analyses.bayesian.choices import PUBLISHED_CORRELATION
from vecore.analyses.elicitation.questions import questionnaire
from vecore.reading.dataset import Dataset
from vecore.stats.elicitation.answer import RANGE, Answer
from vecore.stats.elicitation.entry import Entry, Given, Kind, Way
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.question import Wording, wording_id
from vecore.tables.samples import expert_answers


def start_meeting(data: Dataset) -> Meeting:
    return _published(data.sample) if data.has_expert else Meeting()


@lru_cache(maxsize=1)  # Pages ask on every run, and a sample's answers are read from a file.
def _published(sample: str) -> Meeting:
    """Strata with equal answers share them."""
    table, answers = expert_answers(sample), {}
    for row in table.to_dict("records"):
        said, used = (
            (row[f"{kind}_best"], row[f"{kind}_lower"], row[f"{kind}_upper"])
            for kind in ("elicited", "used")
        )
        adjusted = {RANGE: used} if used != said else {}
        answers[row["stratum"], row["group"]] = Answer(range=said, adjusted=adjusted, as_said=False)
    groups, alike = list(table["group"].unique()), dict[tuple[str, ...], list[str]]()
    for stratum in table["stratum"].unique():
        alike.setdefault(tuple(answers[stratum, x].in_full() for x in groups), []).append(stratum)
    shared = [each for each in alike.values() if len(each) > 1]
    form = questionnaire(Dataset.of_sample(sample), groups, Wording(), shared)
    said_by_expert = [
        (Kind.NAME, "The published expert"),
        *((Kind.ANSWER, Given(x, wording_id(text), answers[x.cells[0]])) for x, text in form.asked),
        (Kind.SAME_SIDE, 0.5 + math.asin(PUBLISHED_CORRELATION) / math.pi),
    ]
    entries = (
        Entry(f"published {at}", at, kind, value, "published", way=Way.PAPER)
        for at, (kind, value) in enumerate(said_by_expert, 1)
    )
    return Meeting(entries=(Entry("published 0", 0, Kind.QUESTIONS, form, way=Way.PAPER), *entries))
