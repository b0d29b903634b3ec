"""One simulated community trial or household study, as its table."""

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index
from vecore.tables.indirect import ARMS, GROUPS


def community_trial(
    size: int,
    seed: int,
    *,
    indirect: float = 0.25,
    other: float = 0.08,
    tested: float | None = 0.15,
    people: int = 2000,
    risk: float = 0.08,
    variation: float = 0.25,
    is_paired: bool = False,
) -> pd.DataFrame:
    """`size` communities an arm. The programme reaches half its people, with a direct VE of 60%.

    `variation` is the coefficient of variation of the communities' risks. A pair shares most of it.
    """
    random = np.random.default_rng(seed)
    own, shared = (
        random.gamma(x**-2, x**2, (2, size)) for x in (variation / (1 + 2 * is_paired), variation)
    )
    factor = own * shared[0] if is_paired else own
    arm, group, place = (
        np.repeat([0, 0, 1], size),
        np.repeat([0, 1, 1], size),
        np.tile(np.arange(size), 3),
    )
    sizes = np.where(arm, people, people // 2)
    risks = risk * factor[arm, place] * np.where(arm, 1, 1 - indirect) * np.where(group, 1, 0.4)
    labels = {"pair": place + 1} if is_paired else {}
    labels |= {
        "community": np.array([f"{'PC'[x]}{y + 1}" for x, y in zip(arm, place, strict=True)]),
        "arm": np.array(ARMS)[arm],
        "group": np.array(GROUPS)[group],
    }
    return pd.DataFrame(labels | _counts(random, sizes, risks, other, tested))


def household_study(
    size: int,
    seed: int,
    *,
    infectiousness: float = 0.4,
    other: float = 0.0,
    tested: float | None = None,
) -> pd.DataFrame:
    """`size` households, in which VE against susceptibility is 50%."""
    random = np.random.default_rng(seed)
    index, contacts = random.integers(2, size=size), random.integers(1, 6, size)
    vaccinated = random.binomial(contacts, np.where(index, 0.4, 0.6))
    base = 0.3 * random.gamma(8, 1 / 8, size) * np.where(index, 1, 1 - infectiousness)
    labels = {
        "household": np.tile(np.arange(size) + 1, 2),
        "index_group": np.tile(np.array(GROUPS)[index], 2),
        "group": np.repeat(GROUPS, size),
    }
    sizes, risks = np.append(vaccinated, contacts - vaccinated), np.append(base / 2, base)
    table = pd.DataFrame(labels | _counts(random, sizes, risks, other, tested))
    return table[sizes > 0].sort_values("household", kind="stable", ignore_index=True)


def _counts(
    random: np.random.Generator, people: Index, risks: Array, other: float, tested: float | None
) -> dict[str, Index]:
    true = random.binomial(people, np.minimum(risks, 1))
    others = random.binomial(people - true, other)
    counts = {"people": people, "cases": true + others}
    if tested is None:
        return counts
    positive, negative = random.binomial([true, others], tested)
    return counts | {"tested": positive + negative, "positive": positive}
