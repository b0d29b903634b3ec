"""A table in one sentence, so that its owner can see at once whether it was understood."""

import pandas as pd

from vecore.base.wording import count, group_name, listing, plural, quoted
from vecore.tables.by_content import cached_by_content
from vecore.tables.schema import GROUP_HEADING, OVERALL

_MOST_GROUPS = 6


@cached_by_content
def said_back(table: pd.DataFrame, reference: str | None) -> str:
    """Empty for a table without groups, whose answer already gives its counts."""
    if "group" not in table or {"community", "index_group"} & set(table):
        return ""
    strata = table["stratum"].unique() if "stratum" in table else []
    if OVERALL in strata:  # The other strata overlap.
        table, strata = table[table["stratum"] == OVERALL], []
    sums = table.groupby("group", sort=False, observed=True).sum(numeric_only=True)
    sums = sums.loc[sorted(sums.index, key=lambda each: each == reference)]
    periods = table["period"].nunique() if "period" in table else 1

    def named(group: str) -> str:
        if group.casefold() in ("vaccinated", "unvaccinated"):
            return f"among the {group}" if {"controls", "person_time"} & set(sums) else group
        name = group_name(group, table.attrs.get(GROUP_HEADING))
        name = f"in {quoted(name)}" if name == group else f"with {name}"
        return f"{name} (the comparison group)" if group == reference else name

    if "controls" in sums:
        form, frame = "{cases} cases and {controls} controls {name}", "there are {}"
    elif "person_time" in sums:
        form, frame = "{cases} cases {name} over {person_time} of time at risk", "there were {}"
    elif periods > 1:  # The same people are at risk in each period.
        form, frame = "{cases} {name}", "{} fell ill"
    else:
        form, frame = "{cases} of {people} {name}", "{} fell ill"
    parts = (
        form.format(name=named(str(group)), **{str(x): count(round(y, 2)) for x, y in row.items()})
        for group, row in sums.iterrows()
    )
    over = [plural(len(strata), "stratum", "strata")] if len(strata) > 1 else []
    over += [plural(periods, "period")] if periods > 1 else []
    sentence = frame.format(listing(parts, most=_MOST_GROUPS))
    return f"Over {listing(over)}, {sentence}." if over else f"{sentence[0].upper()}{sentence[1:]}."
