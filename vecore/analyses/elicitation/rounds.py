"""How opinion moved between a meeting's two rounds."""

from collections.abc import Sequence
from dataclasses import astuple

import pandas as pd

from vecore.base.wording import number
from vecore.display.section import Table
from vecore.stats.elicitation.feedback import combined_range, fitted
from vecore.stats.elicitation.meeting import Meeting, Question


def movement(meeting: Meeting, questions: Sequence[Question]) -> Table | None:
    """Each round's pool is among the same experts, so that one who left moves nothing."""
    if (before := meeting.round_one) is None:
        return None
    rows = []
    for question in questions:
        first, second = fitted(before, question), fitted(meeting, question)
        if both := [name for name in first if name in second]:
            pools = [
                combined_range({x: fits[x] for x in both}, dict.fromkeys(both, 1.0))
                for fits in (first, second)
            ]
            changed = sum(first[name] != second[name] for name in both)
            texts = ("{} ({} to {})".format(*map(number, astuple(each))) for each in pools)
            rows.append([question.title, *texts, f"{changed} of {len(both)}"])
    headings = ["β for", "Round one (90% range)", "Round two (90% range)", "Changed"]
    title = "How opinion moved, in an equal pool of those who answered in both rounds"
    return Table(pd.DataFrame(rows, columns=headings), title) if rows else None
