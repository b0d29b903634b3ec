"""One expert's answer about one β."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.wording import number, round_percent
from vecore.stats.bayesian.prior import BetaPrior, fit_chips, fit_prior, split_normal
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.validation.beta_range import BetaRange

RANGE, QUARTILES, CHIPS = "range", "quartiles", "chips"
CHIP_EDGES = (0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6, 8.0)
MOST_CHIPS = 10  # The most chips in one bin.
_ASYMMETRY = 1.15  # One side of a range this many times the other, in logs, is asymmetric.

Triple = tuple[float | None, float | None, float | None]  # The middle, lower and upper values.


@dataclass(frozen=True)
class Answer:
    """What was typed in each of the three ways, right or wrong, so that nothing is lost."""

    method: str = RANGE
    range: Triple = (None, None, None)
    probability: float = 0.9
    quartiles: Triple = (None, None, None)
    chips: tuple[int, ...] = (0,) * (len(CHIP_EDGES) - 1)
    reasoning: str = ""
    # For a way of answering whose range was asymmetric, the three numbers accepted in its place.
    adjusted: Mapping[str, tuple[float, float, float]] = field(default_factory=dict)
    as_said: bool = True  # Whether an asymmetric range is met. If not, it has to be adjusted.

    @property
    def accepted(self) -> tuple[float, float, float] | None:
        return self.adjusted.get(self.method)

    @property
    def said(self) -> Triple:
        return {RANGE: self.range, QUARTILES: self.quartiles}.get(self.method, (None, None, None))

    @property
    def coverage(self) -> float:
        """The chance that β lies between the two ends that were said."""
        return 0.5 if self.method == QUARTILES else self.probability

    @property
    def is_blank(self) -> bool:
        return not any(self.chips) if self.method == CHIPS else set(self.said) == {None}

    @property
    def is_filled_in(self) -> bool:
        """Whether all its numbers are there, right or wrong."""
        return sum(map(bool, self.chips)) > 1 if self.method == CHIPS else None not in self.said

    def with_reasoning(self, text: str) -> Self:
        if text == self.reasoning:
            return self
        new = replace(self, reasoning=text)
        vars(new)["_fitted"] = self._fitted
        return new

    def is_well_formed(self) -> bool:
        """Whether the page could have made this answer; its numbers may still be wrong."""
        return (
            self.method in (RANGE, QUARTILES, CHIPS)
            and 0.1 <= self.probability <= 0.999 + 1e-12
            and len(self.chips) == len(CHIP_EDGES) - 1
            and all(0 <= each <= MOST_CHIPS for each in self.chips)
            and set(self.adjusted) <= {RANGE, QUARTILES}
        )

    def fit(self) -> BetaPrior:
        """The prior that is used; or an `InputError` that says what is wrong."""
        if isinstance(self._fitted, str):
            raise InputError(self._fitted)
        return self._fitted

    @cached_property
    def _fitted(self) -> BetaPrior | str:
        """Kept, since a room of 100 asks for it many times a second."""
        try:
            return self._fit()
        except InputError as error:
            return str(error)

    def _fit(self) -> BetaPrior:
        if self.is_blank:
            raise InputError("Not answered yet.")
        if self.method == CHIPS:
            return fit_chips(CHIP_EDGES, self.chips)
        fit = partial(fit_prior, probability=self.coverage)
        own = fit(*self._complete(), skewed=self.as_said)
        return fit(*self.accepted) if self.accepted else own

    def _complete(self) -> tuple[float, float, float]:
        best, lower, upper = self.said
        if best is None or lower is None or upper is None:
            raise InputError("Fill in all three numbers.")
        return best, lower, upper

    def mirrored(self) -> tuple[float, float, float] | None:
        """For an asymmetric range, the one that mirrors its longer side (Halloran et al. 2010)."""
        if self.method == CHIPS:
            return None
        best, lower, upper = self._complete()
        shorter, longer = sorted((math.log(best / lower), math.log(upper / best)))
        if longer <= _ASYMMETRY * shorter:
            return None
        return best, best / math.exp(longer), best * math.exp(longer)

    def adjustment(self) -> tuple[float, float, float] | None:
        """The mirrored range, where the answer cannot be used until that is accepted."""
        return None if self.as_said or self.accepted else self.mirrored()

    def settled(self) -> Self:
        """With the mirrored range in the place of an asymmetric one."""
        if self.accepted or not (mirrored := self.mirrored()):
            return self
        return replace(self, adjusted={**self.adjusted, self.method: mirrored})

    def changed(self, **changes: Any) -> Self:
        """This answer with other entries. An adjustment holds only for its own numbers."""
        new = replace(self, **changes)
        same = {
            RANGE: (new.range, new.probability) == (self.range, self.probability),
            QUARTILES: new.quartiles == self.quartiles,
        }
        return replace(new, adjusted={way: x for way, x in new.adjusted.items() if same[way]})

    def problem(self) -> str | None:
        return self._fitted if isinstance(self._fitted, str) else None

    def distribution(self) -> SplitNormal:
        return split_normal(self.fit())

    def used(self) -> BetaRange:
        """The fitted best guess and 90% range."""
        return self.distribution().beta_range()

    def in_words(self) -> str:
        if self.is_blank:
            return "no answer"
        if self.method == CHIPS:
            bins = zip(CHIP_EDGES, CHIP_EDGES[1:], self.chips, strict=False)
            return "chips " + ", ".join(f"{n} on {low:g}-{high:g}" for low, high, n in bins if n)
        best, lower, upper = ("?" if each is None else number(each) for each in self.said)
        return f"{best} ({round_percent(self.coverage)} range {lower} to {upper})"

    def in_full(self) -> str:
        """All that counts of the answer, by which a later change is told."""
        parts = [self.in_words()]
        if self.accepted:
            parts.append("adjusted to {} ({} to {})".format(*map(number, self.accepted)))
        return "; ".join([*parts, *([f"reasoning: {self.reasoning}"] if self.reasoning else [])])
