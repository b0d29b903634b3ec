"""What a followed cohort looks like before any model: rates, incidence and the roll-out."""

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index
from vecore.stats.follow_up.model import CoxModel
from vecore.stats.follow_up.study import FollowUpStudy

_YEAR = 365.25


def rates(study: FollowUpStudy) -> pd.DataFrame:
    model = study.model
    counts = {"people": model.sizes, "cases": model.cases}
    rows = pd.DataFrame({"group": study.people.groups.names} | counts)
    return with_rate(rows.assign(days_at_risk=model.days_at_risk.astype(int)))


def with_rate(rows: pd.DataFrame) -> pd.DataFrame:
    """Cases in 1,000 person-years."""
    return rows.assign(rate=1000 * _YEAR * rows["cases"] / rows["days_at_risk"])


def _daily(study: FollowUpStudy) -> tuple[Array, Array]:
    """Those at risk and the true cases, on the axes (group, day). Tests stand for the untested."""
    model: CoxModel = study.model
    at_risk = model.spells.at_risk(len(model.exposure), study.cohort.days)
    person, _, stop, state = model.spells.where(model.has_event)
    weights = study.cells.weights(study.beta)[study.cells.cell[person]] if study.cells else 1
    cases = np.zeros(at_risk.shape)
    np.add.at(cases, (state, stop - 1), weights)
    return at_risk, cases


def _starts(study: FollowUpStudy) -> Index:
    """Of the weeks from the first event to the last, and of the one after."""
    starts, days = study.cohort.period_starts(), study.day_of_events()
    before = [0] if not len(starts) or starts[0] > days.min() else []
    after = [study.cohort.days] if not len(starts) or starts[-1] <= days.max() else []
    return np.array([*before, *starts, *after], dtype=np.intp)


def cumulative_incidence(study: FollowUpStudy) -> pd.DataFrame:
    """Kaplan and Meier's, with each person counted under their status of the day."""
    (at_risk, cases), starts, cohort = _daily(study), _starts(study), study.cohort
    spared = np.cumprod(1 - np.minimum(cases / np.maximum(at_risk, 1), 1), axis=1)
    days = np.append(starts[0], starts[1:] - 1) if starts[1] > starts[0] + 1 else starts[1:] - 1
    names = study.people.groups.names
    return pd.DataFrame(
        {
            "group": np.repeat(names, len(days)),
            "day": [cohort.clock.written(x + cohort.origin) for x in days] * len(names),
            "at_risk": at_risk[:, days].ravel().astype(int),
            "incidence": (1 - spared[:, days]).ravel().round(6),
        }
    )


def roll_out(study: FollowUpStudy) -> pd.DataFrame:
    """By week: each group's cases, and its share of the time that is counted."""
    (at_risk, cases), starts, cohort = _daily(study), _starts(study), study.cohort
    time, cases = (
        np.add.reduceat(x[:, : starts[-1]], starts[:-1], axis=1) for x in (at_risk, cases)
    )
    names = study.people.groups.names
    return pd.DataFrame(
        {
            "group": np.repeat(names, len(starts) - 1),
            "day": [cohort.clock.written(x + cohort.origin) for x in starts[:-1]] * len(names),
            "cases": cases.ravel().round(2),
            "share": (time / np.maximum(time.sum(axis=0), 1)).ravel().round(4),
        }
    )
