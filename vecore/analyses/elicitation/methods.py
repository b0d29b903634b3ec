"""How a meeting was run, as a paragraph for a paper."""

import math

from vecore.analyses.elicitation.record import before_reveal, label_of, late_changes
from vecore.base.wording import listing, plural
from vecore.display.phrases import BOOK, joined
from vecore.stats.elicitation.entry import ANSWERS, Kind, Way
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.panel import CONSENSUS, WEIGHTED_POOL

_WAYS = {Way.PHONE: "privately, on their own devices", Way.WORKBOOK: "in a workbook"}


def meeting_methods(meeting: Meeting, beta: str) -> str:
    panel = meeting.panel
    answers = [x.answer(question) for x in panel.answering for question in panel.questions]
    fits = [each.distribution() for each in answers if not each.problem()]
    is_asymmetric = not all(math.isclose(each.below, each.above) for each in fits)
    earlier = (before_reveal(meeting, x, y) for x in panel.everyone for y in panel.questions)
    is_changed_late = any(late_changes(meeting)) or any(earlier)
    by_way = {way: sum(way in each.ways for each in panel.experts) for way in _WAYS}
    ways = [f"{count:,} answered {_WAYS[way]}" for way, count in by_way.items() if count]
    unfinished = sum(not each.is_complete(panel.questions) for each in panel.joined)
    removed = sum(bool(each.sources) for each in panel.removed)
    combined = {
        WEIGHTED_POOL: len(panel.experts) > 1 and "Their priors were pooled as a weighted mixture.",
        CONSENSUS: "They then agreed on one prior, which was used.",
    }
    return joined(
        f"Beliefs about {beta} were elicited from {plural(len(panel.experts), 'expert')} "
        f"{BOOK}, and a log-normal distribution was fitted to each answer"
        + (", with its own spread on each side of the best guess" if is_asymmetric else "")
        + ". The correlation came from each one's chance that two β values fall on the same side "
        "of their medians.",
        ways and f"Of them, {listing(ways)}.",
        *_rounds(meeting),
        unfinished and f"{unfinished:,} did not finish, and had no weight.",
        removed and f"The answers of {removed:,} more were removed by the facilitator.",
        combined.get(panel.combine, f"The prior of {label_of(panel, panel.combine)} was used."),
        not panel.is_revealed and "The answers have not been declared final.",
        meeting.reveals
        and (
            "The elicitation page hid VE until the answers were declared final."
            if meeting.reveals[0].value
            else "VE was not hidden during the elicitation."
        ),
        is_changed_late and "Some answers or weights were changed after VE had been shown.",
    )


def _rounds(meeting: Meeting) -> list[str]:
    """A showing counts even if it was taken back, since the answers have then been seen."""
    panel, said = meeting.panel, []
    shown = next((x.at for x in meeting.entries if x.kind == Kind.SHOWN and x.round == 1), None)
    if panel.round > 1:
        between = (
            ", with the first shown to the group before the second" if shown is not None else ""
        )
        said.append(f"There were two rounds{between}. Each expert's latest answers count.")
    firsts = (
        x for each in panel.experts for x in each.entries if x.kind in ANSWERS and x.round == 1
    )
    if shown is not None and any(each.at > shown for each in firsts):
        said.append("Some first answers were given after those of others had been shown.")
    return said
