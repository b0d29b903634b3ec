"""The adjusted VE of a list, for where its tally is shown."""

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, model_of
from vecore.analyses.adjusted.follow_up_section import adjusted_section
from vecore.analyses.analysis import Analysis
from vecore.base.errors import InputError

MOST_ROWS = 200_000  # A larger list would hold up the tally's answer.


def adjusted_beside_crude(analysis: Analysis) -> str | None:
    """None if there is nothing to adjust for, or the model has no answer."""
    people = analysis.table(PEOPLE_SLOT).persons
    if not people or len(people.sheet.body) > MOST_ROWS or not model_of(analysis).adjust:
        return None
    try:
        section = adjusted_section(analysis)
    except InputError:
        return None
    return f"{section.headline} {section.crude_sentence()}"
