"""A simulated test-negative list, with known confounding and waning. Run it to write the sample.

Older people and those with a chronic condition are vaccinated more often, and more of their
illnesses are influenza. Vaccination also grows commoner as the epidemic does. So the crude VE is
far too low. The true VE falls with the time since vaccination: see `true_ve`.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

from vecore.base.arrays import Array
from vecore.base.paths import SAMPLE_FOLDER

_START = np.datetime64("2023-11-01")
_SEASON_DAYS = 165
_SITES = {"north": 0.0, "east": 0.3, "south": -0.4}


def true_ve(days: Array) -> Array:
    """None in the first 14 days; then 80%, with an odds ratio that doubles every 110 days."""
    return np.where(days < 14, 0.0, 1 - 0.2 * 2 ** ((days - 14) / 110))


def simulated_test_negative(people: int, seed: int) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    age = np.minimum(np.floor(1 + random.gamma(2.4, 17, people)), 97).astype(int)
    site = random.choice(list(_SITES), people)
    place = pd.Series(site).map(_SITES).to_numpy()
    is_chronic = random.random(people) < expit(-2.6 + age / 32)
    onset = random.integers(0, _SEASON_DAYS, people)
    takes_vaccine = random.random(people) < expit(-2.0 + age / 28 + 0.9 * is_chronic + place)
    vaccinated_on = np.floor(random.gamma(2.5, 24, people)).astype(int) - 60
    days = np.where(takes_vaccine, onset - vaccinated_on, -1)
    epidemic = -2.2 * ((onset - 90) / 75) ** 2
    log_odds = -1.0 + age / 50 + 0.5 * is_chronic + place + epidemic + np.log(1 - true_ve(days))
    is_recorded = random.random(people) > 0.02
    return pd.DataFrame(
        {
            "group": np.where(takes_vaccine, "vaccinated", "unvaccinated"),
            "case": (random.random(people) < expit(log_odds)).astype(int),
            "age": age,
            "sex": random.choice(["female", "male"], people),
            "site": site,
            "chronic": np.where(is_recorded, np.where(is_chronic, "yes", "no"), "unknown"),
            "onset": _START + onset,
            "vaccinated_on": np.where(takes_vaccine, _START + vaccinated_on, np.datetime64("NaT")),
        }
    )


if __name__ == "__main__":
    sample = simulated_test_negative(5000, seed=0)
    sample.to_csv(SAMPLE_FOLDER / "simulated_test_negative.csv", index=False)
