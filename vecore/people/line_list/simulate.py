"""A line list with a known VE. `python -m vecore.people.line_list.simulate` writes the sample."""

import numpy as np
import pandas as pd

from vecore.base.paths import SAMPLE_FOLDER
from vecore.people.line_list.weekly import LineList

START, DAYS, TRUE_VE = np.datetime64("2023-11-06"), 112, 0.7
_STRATA = np.array(["5-9", "10-18"])
_PEAK_RISK, _OTHER_RISK = 0.0045, 0.002  # Risks for one day.
_TESTED, _EXTERNAL_SHARE = 0.3, 0.2


def simulated_line_list(people: int, seed: int, peak_day: float = DAYS / 2) -> LineList:
    """Children who get a nasal vaccine at an even pace through an epidemic.

    Both vaccines cut the daily risk by `TRUE_VE`. Children with asthma fall ill three times as
    often, and most of them get the injected vaccine beforehand, so that group is not comparable.
    """
    random = np.random.default_rng(seed)
    stratum, asthma = np.arange(people) % 2, random.random(people) < 0.1
    injected = random.random(people) < np.where(asthma, 0.8, 0.02)
    vaccinated = injected | (random.random(people) < 0.6)
    on = np.where(injected, -14, np.where(vaccinated, random.integers(DAYS, size=people), DAYS))
    vaccine = np.where(injected, "injected vaccine", "nasal vaccine")
    frailty = np.where(asthma, 3.0, 1.0) * np.where(stratum == 0, 1.2, 0.8)

    immune, found = np.zeros(people, bool), []
    for day in range(DAYS):
        risk = _PEAK_RISK * np.exp(-(((day - peak_day) / 22) ** 2) / 2) * frailty
        flu = ~immune & (random.random(people) < risk * np.where(day > on, 1 - TRUE_VE, 1))
        ill = np.flatnonzero(flu | (random.random(people) < _OTHER_RISK * frailty))
        immune |= flu
        found.append(np.stack([ill, np.full(len(ill), day), flu[ill]]))
    who, day_of, is_flu = np.concatenate(found, axis=1)
    result = np.where(is_flu, "positive", "negative")
    # The last of the children stand for those outside the study, of whom only tests are known.
    studied = round(people * (1 - _EXTERNAL_SHARE))
    inside, tested = who < studied, random.random(len(who)) < _TESTED
    listed = {
        "id": np.arange(people) + 1,
        "stratum": _STRATA[stratum],
        "group": "unvaccinated",
        "vaccine": np.where(vaccinated, vaccine, ""),
        "vaccinated_on": np.where(vaccinated, START + on, np.datetime64("NaT")),
        "sex": random.choice(["female", "male"], people),
        "asthma": np.where(asthma, "yes", "no"),
    }
    visits = {"id": who + 1, "date": START + day_of, "result": np.where(tested, result, "")}
    outside = {
        "date": START + day_of,
        "stratum": _STRATA[stratum[who]],
        "group": np.where(day_of > on[who], vaccine[who], "unvaccinated"),
        "result": result,
    }
    return LineList(
        pd.DataFrame(listed)[:studied],
        pd.DataFrame(visits)[inside].reset_index(drop=True),
        pd.DataFrame(outside)[~inside & tested].reset_index(drop=True),
    )


if __name__ == "__main__":
    sample = simulated_line_list(5000, seed=0)
    for name in ("people", "visits", "external_tests"):
        getattr(sample, name).to_csv(SAMPLE_FOLDER / f"simulated_{name}.csv", index=False)
