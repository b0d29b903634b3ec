"""One effect on others as the result whose biases are explored."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.bias_target import BiasTarget
from vecore.analyses.estimate.choices import groups_of
from vecore.analyses.indirect.choices import INDIRECT_SLOT, IndirectChoices, effects_of
from vecore.analyses.indirect.section import design_methods, fitting_lines
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import quoted
from vecore.display import snippets
from vecore.reading.dataset import Dataset
from vecore.stats.bias.biases import BETA, CONFOUNDER
from vecore.stats.bias.result import BiasResult
from vecore.stats.indirect.biases import effect_result, side_beta
from vecore.stats.indirect.effects import Effect, Effects
from vecore.tables.checks import check_table
from vecore.tables.indirect import GROUPS

_ONLY_A_TALLY = Caution(
    "This table adds up the two sides of one effect. The Estimate page takes its people as "
    "independent, so do not report that interval."
)


def sides_table(data: Dataset, found: Effects, effect: Effect) -> Dataset:
    """What the pages on bias work on: a group for each side of the effect."""
    names = "person_time" if found.has_rates else "people", "cases", "tested", "positive"
    sums = np.array([found.totals[:, each].sum(axis=1) for each in (effect.own, effect.other)])
    counts = dict(zip(names[: 4 if found.has_tests else 2], sums.T, strict=False))
    table = pd.DataFrame({"group": effect.labels} | counts)
    return Dataset(
        f"{data.name}: {effect.name}",
        "counts",
        check_table(table, "counts"),
        assumed=(_ONLY_A_TALLY,),
    )


class EffectBiasTarget(BiasTarget):
    name, title = "indirect", "The effect from the Indirect page"
    follows = ("indirect.control_vaccine",)
    ignores = ("estimate.overall", "estimate.within_periods", "estimate.beta.ranges")

    @property
    def _found(self) -> tuple[Effects, Effect, BiasResult] | None:
        data, control = (
            self.analysis.table(INDIRECT_SLOT),
            self.analysis.of(IndirectChoices).control_vaccine,
        )
        if not self.analysis.data.name.startswith(f"{data.name}: "):
            return None
        return _matched(data, self.analysis.data, self.analysis.level, control)

    @property
    def is_offered(self) -> bool:
        return self._found is not None

    @property
    def has_tests(self) -> bool:
        return False

    @property
    def inputs(self) -> object:
        return (
            self.analysis.table(INDIRECT_SLOT),
            self.analysis.of(IndirectChoices).control_vaccine,
            self.analysis.level,
        )

    @property
    def fields(self) -> tuple[str, ...]:
        return (*BETA, *CONFOUNDER)

    def result(self) -> BiasResult:
        assert self._found is not None
        _, effect, result = self._found
        if groups_of(self.analysis) != effect.labels:
            raise InputError(
                f"This effect compares with {quoted(effect.labels[1])}. Choose that group."
            )
        return result

    def for_posterior(self) -> BiasResult:
        return self.result()

    def methods(self, result: BiasResult) -> str:
        assert self._found is not None
        return design_methods(self._found[0], self.analysis.table(INDIRECT_SLOT))

    def correction_methods(self, result: BiasResult) -> str:
        return "The effect and its interval were worked out again at each β."

    def code(self, biases: dict[str, Any]) -> str:
        assert self._found is not None
        found, effect, _ = self._found
        beta = side_beta(effect, self.biases.biases(BETA).beta[0])
        cells = {
            (x, y): float(beta[i, j])
            for i, x in enumerate(found.settings)
            for j, y in enumerate(GROUPS)
            if beta[i, j] != 1
        }
        lines = fitting_lines(self.analysis, {"beta": cells} if cells else {})
        if (factor := float(self.biases.biases(CONFOUNDER).confounding)) != 1:
            lines.append(
                f"row = result.table.set_index('effect').loc[{effect.name!r}]\n"
                f"print(1 - (1 - row) / {factor!r})  # With the confounder."
            )
        return snippets.script(*lines)

    def posterior_code(self, arguments: dict[str, Any]) -> list[str]:
        assert self._found is not None
        own = {x: y for x, y in arguments.items() if x not in ("overall", "group", "reference")}
        effect = snippets.Variable(f"result.effect({self._found[1].name!r})")
        call = snippets.call("vecore.bayesian_ve", effect, **own)
        return [*fitting_lines(self.analysis, {}), f"result = {call}\nprint(result)"]


@lru_cache(maxsize=8)  # So that its refits serve every slider.
def _matched(
    data: Dataset, tally: Dataset, level: float, control_vaccine: bool
) -> tuple[Effects, Effect, BiasResult] | None:
    analysis = Analysis({INDIRECT_SLOT.name: data}, {}, level).using(
        IndirectChoices({}, control_vaccine)
    )
    with suppress(InputError):
        found = effects_of(analysis)
        for effect in (x for x in found.effects if tally.name == f"{data.name}: {x.name}"):
            if sides_table(data, found, effect).table.equals(tally.table):
                return found, effect, effect_result(found, effect)
    return None
