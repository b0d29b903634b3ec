"""A followed cohort's other comparisons: with the dose before, and in the days just after one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vecore.base.notes import Caution
from vecore.base.wording import plural, with_level
from vecore.stats.follow_up.study import FollowUpStudy
from vecore.stats.regression.coefficients import as_ve

_NEAR_ZERO = 0.1


def against_dose_before(study: FollowUpStudy) -> pd.DataFrame | None:
    """None unless some group's earlier dose is another of the vaccinated groups."""
    names, places = study.people.groups.names, study.places
    before = {
        place: places[status.before]
        for status, place in zip(study.cohort.statuses, places, strict=True)
        if place > 0 and status.doses
    }
    if max(before.values(), default=0) <= 0:
        return None
    # A group also has the columns of those before it, so its own is what its last dose adds.
    exposure = np.eye(len(names))
    for place, earlier in before.items():
        exposure[place] += exposure[max(earlier, 0)]
    fit = study.fit(replace(study.model, exposure=exposure[:, 1:]))
    against = [before.get(place, -1) for place in range(1, len(names))]
    labels = {"group": names[1:], "against": [names[each] for each in against]}
    rows = pd.DataFrame(labels | as_ve(fit.limits(study.level)))
    return rows[np.array(against) >= 0].reset_index(drop=True)


def just_after_dose(study: FollowUpStudy) -> pd.DataFrame | None:
    """The days after the first dose beyond the comparison group's, which cannot have protected."""
    cohort, places = study.cohort, study.places
    first = int(np.argmax(places == 0))
    spells = cohort.until_protected(first)
    if not spells.state.any():
        return None
    model = study.of_states(spells, np.array([False, True]))
    limits = study.fit(model).limits(study.level) if model.cases[0] else np.full((1, 3), np.nan)
    if not model.cases[1] and not limits[0, 0] < 0:  # Only the penalty speaks.
        limits[:] = np.nan
    counts = {"people": model.sizes[1:], "cases": model.cases[1:]}
    at_risk = {"days_at_risk": model.days_at_risk[1:].astype(int)}
    return pd.DataFrame({"days": f"0-{cohort.lag_days - 1}"} | counts | as_ve(limits) | at_risk)


def just_after_notes(rows: pd.DataFrame | None, lag: int, level: float) -> list[str]:
    if rows is None or rows["ve"].isna().any():
        return []
    ve, lower, upper = rows.iloc[0][["ve", "lower", "upper"]]
    if lower <= 0 <= upper or abs(ve) < _NEAR_ZERO:
        return []
    cause = "were healthier, or delayed their dose while ill" if ve > 0 else "were at more risk"
    return [
        Caution(
            f"In the first {plural(lag, 'day')} after the dose, VE is "
            f"{with_level(ve, lower, upper, level)}, and should be near 0. Unless the vaccine "
            f"acts that soon, the vaccinated {cause}, which can bias every VE here."
        )
    ]
