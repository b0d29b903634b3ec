"""The direct, indirect, total and overall effects, with the community as the unit of analysis."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from vecore.base.arrays import Array, Index, Mask, divide
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, plural, quoted
from vecore.stats.indirect.effects import Effect, Effects, cells, effect_title
from vecore.stats.validation.cells import ADDED, selection, true_case_share
from vecore.tables.indirect import ARMS, CONTROL_VACCINE, GROUPS

_FEW_EVENTS = 10  # Confirmed cases on a side. With fewer, communities can agree by mere chance.
_MOST_NUMBERS = 2_000_000


class Communities(Effects):
    """Counts are on the axes (size, cases, tested and positive; …; stratum, arm, group)."""

    setting, settings = "arm", ARMS

    def __init__(self, table: pd.DataFrame, level: float, control_vaccine: bool = False) -> None:
        super().__init__(table, level)
        self.has_arms = "arm" in table and table["arm"].nunique() > 1
        self.has_control_vaccine = control_vaccine or bool(
            (table["group"] == CONTROL_VACCINE).any()
        )
        self.is_paired = self.has_arms and "pair" in table
        community, self.names = pd.factorize(table["community"])
        stratum, self.strata = pd.factorize(table.get("stratum", pd.Series("", table.index)))
        if len(self.names) * len(self.strata) > _MOST_NUMBERS / 16:
            raise InputError("There are too many strata for so many communities. Merge strata.")
        shape = len(self.names), len(self.strata), 2, 2
        place = (community * shape[1] + stratum) * 4 + self.cell
        self.each: Array = np.array(
            [np.bincount(place, x, np.prod(shape)).reshape(shape) for x in self.counts]
        )
        self.arm = np.zeros(shape[0], dtype=int)
        self.arm[community] = self.cell // 2
        self.effects = _effects(self.has_control_vaccine)
        self._own, self._other = (np.array([x[side] for x in self.effects]) for side in (1, 2))
        self._compared = self.each if self.has_arms else _as_large_as_the_vaccinated(self.each)
        self._units = self._left_out_in_turn(table, community)
        self.description = self._described()

    def _left_out_in_turn(self, table: pd.DataFrame, community: Index) -> list[tuple[Array, Mask]]:
        """For each independent part: its units' counts, and the arms that it stands for."""
        if not self.is_paired:
            return [
                (self._compared[:, self.arm == x], np.arange(2) == x) for x in np.unique(self.arm)
            ]
        pair, names = np.zeros(len(self.names), dtype=int), pd.factorize(table["pair"])
        pair[community] = names[0]
        arms = np.bincount(2 * pair + self.arm, minlength=2 * len(names[1])).reshape(-1, 2)
        if lone := listing(map(quoted, names[1][(arms == 0).any(axis=1)])):
            raise InputError(
                f"The pair {lone} lacks a community in one arm. Complete it, leave it out, or use "
                "no pairs."
            )
        sums = np.zeros((4, len(arms), *self.each.shape[2:]))
        np.add.at(sums.swapaxes(0, 1), pair, self.each.swapaxes(0, 1))
        return [(sums, np.ones(2, dtype=bool))]

    def _described(self) -> str:
        measure = "rate ratios" if self.has_rates else "risk ratios"
        size = plural(len(self.names), "community", "communities")
        if not self.has_arms:
            return f"{size}, with no comparison arm; {measure}"
        pairs = f" in {plural(self._units[0][0].shape[1], 'pair')}" if self.is_paired else ""
        return f"Community trial; {measure}; {size}{pairs}"

    def cell_name(self, setting: int, group: int) -> str:
        who = (
            "people with the control vaccine"
            if (setting, group) == (1, 0) and self.has_control_vaccine
            else GROUPS[group]
        )
        return f"the {who} of the {ARMS[setting]} arm" if self.has_arms else f"the {who}"

    def _true_cases(self, counts: Array, beta: Array) -> tuple[Array, Array]:
        """With each cell's share of positives. A stratum without tests borrows the others'."""
        _, cases, tested, positive = counts
        if not self.has_tests:
            return cases / beta, np.ones(cases.shape)
        pooled = divide(*(x.sum(axis=-3, keepdims=True) for x in (positive, tested)))
        share = np.where(tested > 0, divide(positive, tested), pooled)
        return np.where(cases > 0, cases * true_case_share(share, beta), 0), share

    def _parts(self, counts: Array, beta: Array) -> list[Array]:
        """Each side's cases, on the axes (…, stratum, effect, arm, group).

        The comparison side is standardized to the strata of the other.
        """
        sides = self._own, self._other
        size, cases = counts[0][..., None, :, :], self._true_cases(counts, beta)[0][..., None, :, :]
        own, other = (np.where(x, size, 0).sum(axis=(-1, -2), keepdims=True) for x in sides)
        is_shared = (own > 0) & (other > 0)
        return [
            np.where(side & is_shared, cases * np.where(is_shared, weight, 0), 0)
            for side, weight in zip(sides, (np.ones(1), divide(own, other)), strict=True)
        ]

    def _log_ratios(self, counts: Array, beta: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(divide(*(x.sum(axis=(-1, -2, -4)) for x in self._parts(counts, beta))))

    def _variances_of_people(self, counts: Array, beta: Array) -> Array:
        """By the delta method, as if people were independent. On the axes (effect, arm)."""
        (size, cases, tested, _), share = counts, self._true_cases(counts, beta)[1]
        relative = divide(1, cases) - (0 if self.has_rates else divide(1, size))
        if self.has_tests:
            slope = divide(beta, selection(share, beta) * share)
            relative = relative + slope**2 * divide(share * (1 - share), np.maximum(tested, 1))
        relative = np.where(cases > 0, np.maximum(np.nan_to_num(relative), 0), 0)[:, None]
        parts = (divide(x, x.sum(axis=(0, 2, 3), keepdims=True)) for x in self._parts(counts, beta))
        return np.asarray(sum((x**2 * relative).sum(axis=(0, 3)) for x in parts))

    @cached_property
    def _whole(self) -> Array:
        return np.asarray(self._compared.sum(axis=1))

    @cached_property
    def _added(self) -> Array:
        """Half a confirmed case for each cell, spread over its strata."""
        spread = np.nan_to_num(divide(self._whole[0], self._whole[0].sum(axis=0))) * ADDED
        if not self.has_tests:
            return np.array([0 * spread, spread, spread, spread])
        is_whole = self.totals[1] == self.totals[2]
        return np.array([0 * spread, spread * is_whole, spread * (2 - is_whole), spread])

    @cached_property
    def is_sparse(self) -> Mask:
        """Effects with few confirmed cases on a side, or with all of a side's in one unit."""
        sides, ones = (self._own, self._other), np.ones((2, 2))
        fewest = np.minimum(*((self.totals[3] * each).sum(axis=(1, 2)) for each in sides))
        is_sparse = fewest < _FEW_EVENTS
        for units, _ in (each for each in self._units if each[0].shape[1] > 1):
            is_sparse |= ~np.isfinite(self._log_ratios(self._whole[:, None] - units, ones)).all(
                axis=0
            )
        return np.asarray(is_sparse)

    def _spread(self, counts: Array, beta: Array, *, is_floored: bool) -> Array:
        """Half the interval's width, from each part's jackknife and Welch's degrees of freedom."""
        of_people, variance, df_denominator = self._variances_of_people(counts, beta), 0.0, 0.0
        for units, arms in self._units:
            size, own = units.shape[1], of_people[:, arms].sum(axis=1)
            if size > 1:
                logs = self._log_ratios(counts[:, None] - units, beta)
                with np.errstate(invalid="ignore"):
                    jackknife = (size - 1) * logs.var(axis=0)
                own = np.fmax(jackknife, own) if is_floored else jackknife
                df_denominator = df_denominator + own**2 / (size - 1)
            variance = variance + own
        df = np.nan_to_num(divide(np.square(variance), df_denominator), nan=1e9, posinf=1e9)
        return np.asarray(stdtrit(df, (1 + self.level) / 2) * np.sqrt(variance))

    def limits(self, beta: Array) -> Array:
        beta = self.feasible(beta)
        logs, signs = self._log_ratios(self._whole, beta), np.array([0, 1, -1])
        with np.errstate(invalid="ignore"):
            spread = self._spread(self._whole, beta, is_floored=False)
            rows = logs[:, None] + np.outer(spread, signs)
            # Units that agree exactly say nothing about chance.
            if (is_sparse := self.is_sparse | ~(spread > 1e-9)).any():
                counts = self._whole + self._added
                centre, spread = (
                    self._log_ratios(counts, beta),
                    self._spread(counts, beta, is_floored=True),
                )
                ends = np.fmax(centre + spread, logs), np.fmin(centre - spread, logs)
                rows = np.where(is_sparse[:, None], np.column_stack([logs, *ends]), rows)
        return np.where(np.isnan(logs)[:, None], np.nan, rows)

    @cached_property
    def points(self) -> pd.DataFrame:
        """Each community's coverage, and the size and the cases of each of its groups."""
        own = self.each.sum(axis=(2, 3))
        labels = {"community": self.names, "arm": np.array(ARMS)[self.arm]}
        rows = pd.DataFrame(labels | {"coverage": divide(own[0, :, 0], own[0].sum(axis=1))})
        return pd.concat(
            rows.assign(group=x, size=own[0, :, at], cases=own[1, :, at])
            for at, x in enumerate(GROUPS)
        )

    def community_risks(self, beta: Array) -> pd.DataFrame:
        """A community's few tests say little, so its cases take their cell's share of true ones."""
        shares = divide(self.risks(beta) * self.totals[0], self.totals[1])
        share = np.where(self.totals[1] > 0, shares, 0)[self.arm].T.ravel()
        rows = self.points.assign(
            risk=divide(self.points["cases"].to_numpy() * share, self.points["size"].to_numpy())
        )
        return rows[rows["size"] > 0].reset_index(drop=True)

    @property
    def has_single_unit(self) -> bool:
        return any(units.shape[1] == 1 for units, _ in self._units)

    @property
    def is_estimable(self) -> Mask:
        return ~np.isnan(self._log_ratios(self._whole, np.ones((2, 2))))

    def notes(self, beta: Array) -> list[str]:
        logs = self._log_ratios(self._whole, self.feasible(beta))
        return [*self._design_notes(), *self._lacking_notes(logs), *self._interval_notes(logs)]

    def _design_notes(self) -> Iterator[str]:
        size, _, tested, _ = self.totals
        if not self.has_arms:
            yield Caution(
                "With no comparison arm, this is not a trial, and only the direct effect has an "
                "estimate, from within each community. Communities that differ in coverage differ "
                "in other ways too, so a slope in their risks may not be caused by the vaccine."
            )
        elif self.has_control_vaccine:
            yield (
                "The comparison arm got a control vaccine, so the total effect compares the "
                "vaccinated of the two arms, and the indirect effect their unvaccinated. The "
                "direct effect compares the vaccinated with the unvaccinated, who chose "
                "differently."
            )
        elif size[1, 0]:
            yield Caution(
                "The comparison arm has vaccinated people. They count only in the overall effect, "
                "and their protection of others makes the effects look smaller. If they had a "
                "control vaccine, say so."
            )
        if len(self.strata) > 1:
            yield "Each effect compares people within strata, weighted as in the programme arm."
            yield from self._unshared_notes()
            is_borrowed = (self._whole[1] > 0) & (self._whole[2] == 0) & (tested > 0)
            if names := listing(map(quoted, self.strata[is_borrowed.any(axis=(1, 2))])):
                yield Caution(
                    f"In {names}, a group has cases but no tests, and takes the share of positives "
                    "of its other strata."
                )

    def _has_people(self, side: Mask) -> Mask:
        """For each stratum."""
        return np.asarray(self._whole[0][:, side].any(axis=1))

    def _unshared_notes(self) -> Iterator[str]:
        lost: dict[str, list[str]] = {}
        for effect, is_estimable in zip(self.effects, self.is_estimable, strict=True):
            is_lost = self._has_people(effect.own) != self._has_people(effect.other)
            if is_estimable and is_lost.any():
                lost.setdefault(listing(map(quoted, self.strata[is_lost])), []).append(effect.name)
        for strata, names in lost.items():
            yield (Caution if "overall" in names else str)(
                f"Only one side has people in {strata}, who are left out of the "
                f"{listing(names)} {'effects' if names[1:] else 'effect'}."
            )

    def _lacking_notes(self, logs: Array) -> Iterator[str]:
        size, cases, tested, _ = self.totals
        causes: dict[str, list[str]] = {}
        for effect, log in zip(self.effects, logs, strict=True):
            if np.isfinite(log) or not (self.has_arms or effect is self.effects[0]):
                continue
            empty = next((x for x in (effect.own, effect.other) if not size[x].any()), None)
            untested = (effect.own | effect.other) & (cases > 0) & (tested == 0)
            if empty is not None:
                cause = f"has no estimate: nobody is among {self.named(empty)}"
            elif not (self._has_people(effect.own) & self._has_people(effect.other)).any():
                cause = "has no estimate: no stratum has people on both sides"
            elif np.isinf(log):
                side = effect.sides[int(log > 0)]
                cause = f"is {'minus infinity' if log > 0 else '100%'}: no case is known in {side}"
            elif untested.any():
                cause = f"has no estimate: none of the ill were tested among {self.named(untested)}"
            else:
                cause = (
                    "has no estimate: where both sides have people, neither has a confirmed case"
                )
            causes.setdefault(cause, []).append(effect.name)
        for cause, names in causes.items():
            subject = "Each of the {} effects" if names[1:] else "The {} effect"
            yield f"{subject.format(listing(names))} {cause}."

    def _interval_notes(self, logs: Array) -> Iterator[str]:
        if self.has_single_unit:
            yield Caution(
                "With only one community in an arm, the intervals take its people as independent. "
                "They ignore how much communities differ anyway, so a difference between the arms "
                "cannot be attributed to the vaccine."
                if self.has_arms
                else "With only one community, the interval takes its people as independent."
            )
        is_sparse = self.is_sparse & ~np.isnan(logs)
        if names := [
            effect_title(x.name) for x, y in zip(self.effects, is_sparse, strict=True) if y
        ]:
            yield (
                f"There are few confirmed cases for {listing(names)}. So the interval adds half a "
                "case to each group, and is never narrower than if people were independent."
            )


def _effects(has_control_vaccine: bool) -> tuple[Effect, ...]:
    vaccinated, unvaccinated, controls = (
        f"the {x} of the {y} arm"
        for x, y in ((GROUPS[0], ARMS[0]), (GROUPS[1], ARMS[0]), (GROUPS[1], ARMS[1]))
    )
    with_control = "the people with the control vaccine" if has_control_vaccine else controls
    return (
        Effect("direct", cells((0, 0)), cells((0, 1)), (vaccinated, unvaccinated)),
        Effect("indirect", cells((0, 1)), cells((1, 1)), (unvaccinated, controls)),
        Effect(
            "total",
            cells((0, 0)),
            cells((1, int(not has_control_vaccine))),
            (vaccinated, with_control),
        ),
        Effect(
            "overall",
            cells((0, 0), (0, 1)),
            cells((1, 0), (1, 1)),
            (f"the {ARMS[0]} arm", f"the {ARMS[1]} arm"),
        ),
    )


def _as_large_as_the_vaccinated(each: Array) -> Array:
    """So that adding communities up compares people only within their own."""
    sizes = each[0]
    is_shared = (sizes > 0).all(axis=-1, keepdims=True)
    return each * np.where(is_shared, divide(sizes[..., :1], sizes), 0)
