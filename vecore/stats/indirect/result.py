"""What `community_ve` and `household_ve` return, and its sentence and tables."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vecore.base import wording
from vecore.base.arrays import Array
from vecore.base.errors import check_choice
from vecore.base.notes import notes_of
from vecore.base.wording import listing
from vecore.stats.bias.result import BiasResult
from vecore.stats.indirect.biases import effect_result
from vecore.stats.indirect.effects import Effects, effect_title
from vecore.stats.result import PLAIN, Result, estimates_as_text, ve_heading
from vecore.tables.checks import whole_if_possible
from vecore.tables.indirect import GROUPS

ANY_ILLNESS = "Any illness"


@dataclass(frozen=True, eq=False, repr=False)
class EffectsResult(Result):
    """The `Result` of `community_ve` and `household_ve`, whose docstrings list the attributes."""

    risks: pd.DataFrame = field(kw_only=True)
    any_illness: pd.DataFrame | None = field(kw_only=True)
    by_stratum: pd.DataFrame | None = field(kw_only=True, default=None)
    found: Effects = field(kw_only=True)
    is_corrected: bool = field(kw_only=True, default=False)

    @property
    def has_overall(self) -> bool:
        return False

    def effect(self, name: str) -> BiasResult:
        """One effect at β = 1, with `tipping_points` and `e_values`, and for `bayesian_ve`."""
        effects = {each.name: each for each in self.found.effects}
        check_choice("The effect", name, effects)
        return effect_result(self.found, effects[name])

    def _finding(self) -> str:
        return effects_sentence(
            self.table, self.level, self.any_illness is not None, self.is_corrected
        )

    def text_table(self) -> pd.DataFrame:
        return effects_as_text(self.table, self.any_illness, self.level)


def effects_sentence(rows: pd.DataFrame, level: float, has_tests: bool, has_beta: bool) -> str:
    parts = [
        f"{effect_title(name)} is "
        + (
            wording.estimate(ve, lower, upper)
            if place
            else wording.with_level(ve, lower, upper, level)
        )
        for place, (name, ve, lower, upper) in enumerate(
            rows.dropna(subset="ve").to_numpy().tolist()
        )
    ]
    if not parts:
        return "No effect can be estimated. The notes say why."
    opening = (
        "at the β that was set" if has_beta else "against confirmed disease" if has_tests else ""
    )
    sentence = f"{opening}, {listing(parts)}." if opening else f"{listing(parts)}."
    return sentence[0].upper() + sentence[1:]


def effects_as_text(
    rows: pd.DataFrame, any_illness: pd.DataFrame | None, level: float
) -> pd.DataFrame:
    text = pd.DataFrame({"Effect": rows["effect"]})
    if any_illness is None:
        return text.assign(**{ve_heading(PLAIN, level): estimates_as_text(rows)})
    confirmed = f"Confirmed disease ({wording.round_percent(level)} CI)"
    return text.assign(
        **{ANY_ILLNESS: estimates_as_text(any_illness), confirmed: estimates_as_text(rows)}
    )


def risk_rows(found: Effects, beta: Array) -> pd.DataFrame:
    """A row for each cell that has people."""
    names = ["person_time" if found.has_rates else "people", "cases", "tested", "positive"]
    used = np.flatnonzero(found.totals[0] > 0)
    labels = {
        found.setting: np.array(found.settings)[used // 2],
        "group": np.array(GROUPS)[used % 2],
    }
    counts = zip(names[: 4 if found.has_tests else 2], found.totals.reshape(4, -1), strict=False)
    return pd.DataFrame(
        labels
        | {x: whole_if_possible(y[used]) for x, y in counts}
        | {"risk": found.risks(beta).ravel()[used]}
    )


def result_of(
    found: Effects, untested: Effects | None, beta: Array, notes: list[str]
) -> EffectsResult:
    return EffectsResult(
        found.rows(beta),
        notes_of(PLAIN, dict.fromkeys([*notes, *found.notes(beta), *found.beta_notes(beta)])),
        *GROUPS,
        found.level,
        study=found.description,
        risks=risk_rows(found, beta),
        any_illness=untested.rows(np.ones((2, 2))) if untested else None,
        found=found,
        is_corrected=bool((beta != 1).any()),
    )
