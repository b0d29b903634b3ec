"""How VE varies with covariates: the binomial GLM with offset, fitted by statsmodels."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, expit, ndtr

from vecore.base.arrays import Array, bisect
from vecore.base.caching import cached_property
from vecore.base.errors import InputError, check_choice
from vecore.base.wording import listing, quoted
from vecore.stats.ratios import critical_value
from vecore.stats.screening.common_ratio import ScreeningCounts
from vecore.tables.checks import as_numbers, as_strings
from vecore.tables.screening import covariates

FACTOR, TREND = "factor", "trend"
Terms = str | Sequence[str] | Mapping[str, str]
_MOST_COEFFICIENTS = 200
_CERTAIN = 1e-7
_RUNAWAY = (
    100.0  # A standard error this large, on standardised columns, means an infinite estimate.
)


class Term(NamedTuple):
    name: str
    kind: str
    labels: list[str]
    columns: Array


def kinds_of(terms: Terms, table: pd.DataFrame) -> dict[str, str]:
    """Each term's kind: a trend for numbers and a factor for text, unless a mapping says."""
    if not isinstance(terms, str | Sequence | Mapping):
        raise InputError(f"terms must be a list of column names, not {terms!r}.")
    kinds = {}
    for name in [terms] if isinstance(terms, str) else terms:
        if str(name) not in covariates(table):
            known = (
                listing(map(quoted, covariates(table)), "or", most=12)
                or "a table with further columns"
            )
            raise InputError(f"The table has no covariate {quoted(name)}. Choose {known}.")
        numeric = table[str(name)].dtype.kind in "iuf"
        kind = terms[name] if isinstance(terms, Mapping) else TREND if numeric else FACTOR
        check_choice(f"The kind of {quoted(name)}", kind, (FACTOR, TREND))
        kinds[str(name)] = kind
    return kinds


def design(table: pd.DataFrame, kinds: Mapping[str, str]) -> list[Term]:
    """The model's columns for each term. No formula is used, since headings are not code."""
    terms = []
    for name, kind in kinds.items():
        codes, levels = pd.factorize(
            as_strings(table[name]) if kind == FACTOR else as_numbers(table[name])
        )
        unusable = levels == "" if kind == FACTOR else np.isinf(levels)
        lacking = np.append(unusable, True)[codes]  # The code of a missing value is -1.
        if lacking.any():
            raise InputError(
                f"Row {table.index[lacking][0] + 2}: {quoted(name)} needs "
                f"{'a value' if kind == FACTOR else 'a number, to be a trend'}. Fill it in, or "
                "drop the term."
            )
        if len(levels) < 2:
            raise InputError(
                f"{quoted(name)} is the same in every row, so it has no effect to estimate. Drop "
                "the term."
            )
        if kind == TREND:
            terms.append(Term(name, kind, [name], np.asarray(levels, dtype=float)[codes, None]))
        elif len(levels) > _MOST_COEFFICIENTS:
            raise InputError(
                f"{quoted(name)} has {len(levels):,} levels, and a factor can have "
                f"{_MOST_COEFFICIENTS}. Merge some."
            )
        else:
            labels = [f"{name}: {level} against {levels[0]}" for level in levels[1:]]
            terms.append(Term(name, kind, labels, np.eye(len(levels))[codes, 1:]))
    return terms


@dataclass(frozen=True, eq=False)
class Regression:
    cases: ScreeningCounts
    terms: list[Term]

    def __post_init__(self) -> None:
        if not self.terms:
            return
        names = listing(quoted(term.name) for term in self.terms)
        if self.df < 0:
            raise InputError(
                f"The terms {names} need {self._columns.shape[1]} numbers estimated, from only "
                f"{len(self._columns)} rows. Drop a term, or use a trend for a factor."
            )
        if (
            np.linalg.matrix_rank(self._columns.T @ self._columns, rtol=1e-12)
            < self._columns.shape[1]
        ):
            raise InputError(
                f"The terms {names} are collinear: one follows from the others. Drop one."
            )
        if self.cases.is_extreme:
            raise InputError(
                "No case is vaccinated, or every case is, so VE cannot vary with a term. Drop "
                "the terms."
            )

    @cached_property
    def _raw(self) -> Array:
        return np.column_stack([np.ones(len(self.cases.total)), *(x.columns for x in self.terms)])

    @cached_property
    def _to_raw(self) -> Array:
        """The matrix from coefficients of standardised columns, which fit better, to raw ones."""
        spread = np.append(1, self._raw[:, 1:].std(axis=0))
        change = np.diag(1 / spread)
        change[0, 1:] = -self._raw[:, 1:].mean(axis=0) / spread[1:]
        return change

    @cached_property
    def _columns(self) -> Array:
        return self._raw @ self._to_raw

    @property
    def df(self) -> int:
        return int(self._raw.shape[0] - self._raw.shape[1])

    @cached_property
    def _fit(self) -> Any:
        return _glm(self.cases, self._columns)

    @property
    def deviance(self) -> float:
        if self.cases.is_extreme:
            return 0.0
        return max(
            float(self._fit.deviance if self.terms else self.cases.deviance(self.cases.log_ratio)),
            0,
        )

    def dispersion(self) -> float:
        if not self.terms:
            return self.cases.dispersion()
        # Rows that are fitted at 0 or 1 say nothing about scatter, and would dilute it.
        free = (self._fit.mu > _CERTAIN) & (self._fit.mu < 1 - _CERTAIN)
        share, total = self._fit.mu[free], self.cases.total[free]
        squares = (self.cases.vaccinated[free] - total * share) ** 2 / (total * share * (1 - share))
        df = (
            self.df
            if free.all()
            else free.sum() - np.linalg.matrix_rank(self._columns * free[:, None])
        )
        return float(squares.sum() / df) if df > 0 else 1.0

    def fitted_ve(self) -> Array:
        if not self.terms:
            return np.full(len(self._raw), 1 - np.exp(self.cases.log_ratio))
        share = self._fit.mu
        ve = 1 - np.exp(np.minimum(self._columns @ self._fit.params, 700))
        return np.asarray(
            np.where(share > 1 - _CERTAIN, -np.inf, np.where(share < _CERTAIN, 1.0, ve))
        )

    @cached_property
    def _errors(self) -> Array:
        """Standard errors of the raw coefficients; infinite for those that have run away."""
        errors = np.sqrt(np.diag(self._to_raw @ self._fit.normalized_cov_params @ self._to_raw.T))
        return np.asarray(
            np.where(errors / np.abs(self._to_raw).sum(axis=1) > _RUNAWAY, np.inf, errors)
        )

    @property
    def is_separated(self) -> bool:
        return bool(self.terms) and bool(np.isinf(self._errors).any())

    def coefficients(self, level: float, scale: float, profile: bool) -> pd.DataFrame:
        """Ratios of 1 - VE. An infinite estimate gets a one-sided profile interval, and its p."""
        rows, z = [], critical_value(level)
        labels = ["Intercept", *(label for term in self.terms for label in term.labels)]
        for place, log in enumerate(self._to_raw @ self._fit.params):
            error = self._errors[place] * scale**0.5
            ends, p = np.array([log - z * error, log + z * error]), 2 * ndtr(-abs(log) / error)
            if np.isinf(error):
                # A first level with no vaccinated cases can leave a ratio free on both sides.
                ends = self._open_interval(place, scale * z**2)
                p = chdtrc(1, max(self._profile(place, 0), 0) / scale)
                log = np.nan if np.isinf(ends).all() else ends[np.abs(ends).argmax()]
            elif profile:
                ends = np.array(
                    [self._limit(place, log, log + n * z * error, scale * z**2) for n in (-8, 8)]
                )
            with np.errstate(over="ignore"):
                rows.append((labels[place], *np.exp([log, *ends]), p))
        return pd.DataFrame(rows, columns=["term", "ratio", "lower", "upper", "p"])

    def _profile(self, place: int, value: float) -> float:
        """How much the deviance rises when one coefficient is held at `value`."""
        from scipy.optimize import minimize

        cases, others = self.cases, np.delete(self._raw, place, axis=1)
        others = np.linalg.qr(others)[0] * len(others) ** 0.5
        held = value * self._raw[:, place]
        offset = cases.offset + held - others @ (others.T @ held) / len(others)

        def deviance(at: Array) -> tuple[float, Array]:
            linear = offset + others @ at
            slope = 2 * others.T @ (cases.total * expit(linear) - cases.vaccinated)
            return float(cases.deviance_of(linear)), slope

        # The GLM's own iterations lose their way this far from the estimate.
        return float(minimize(deviance, np.zeros(others.shape[1]), jac=True).fun) - self.deviance

    def _open_interval(self, place: int, rise: float) -> Array:
        """A runaway coefficient's interval: infinite on each side where the fit holds."""
        far = 60 * np.abs(self._to_raw[place]).sum() * np.array([-1, 1])
        start = min(far, key=lambda end: self._profile(place, end))
        return np.array(
            [self._limit(place, start, end, rise) if end != start else end * np.inf for end in far]
        )

    def _limit(self, place: int, start: float, far: float, rise: float) -> float:
        def within(at: Array) -> Any:
            return np.asarray(self._profile(place, float(at)) < rise)

        if within(np.asarray(far)):
            return float(np.sign(far - start) * np.inf)
        return float(bisect(within, np.asarray(start), np.asarray(far), steps=24))


def _glm(cases: ScreeningCounts, columns: Array) -> Any:
    from statsmodels.genmod.families import Binomial  # Slow to import, so only when first used.
    from statsmodels.genmod.generalized_linear_model import GLM

    outcomes = np.column_stack([cases.vaccinated, cases.total - cases.vaccinated])
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # Of separation and perfect fits, which are dealt with.
        return GLM(outcomes, columns, Binomial(), offset=cases.offset).fit(tol=1e-8)
