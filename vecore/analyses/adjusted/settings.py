"""The names of the choices for adjusted VE, and when each applies."""

from collections.abc import Callable
from typing import Any

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.analysis import Analysis
from vecore.analyses.settings import Setting, as_text, by_group, has_cell
from vecore.base.wording import listing, number
from vecore.people.columns import FACTOR, FLEXIBLE, SMOOTH, TREND
from vecore.reading.dataset import Dataset
from vecore.stats.adjusted.specification import CATEGORY, IMPUTE, OMIT

KIND_NAMES = {
    FLEXIBLE: "A flexible curve",
    SMOOTH: "A smooth curve",
    TREND: "A linear trend",
    FACTOR: "A factor",
}
MISSING_NAMES = {
    OMIT: "Leave those people out",
    CATEGORY: "Keep them as a category",
    IMPUTE: "Impute them",
}
_LEFT_OUT = "left out"


def _has_column(name: str | None, data: Dataset) -> bool:
    return name is None or (data.persons is not None and name in data.persons.covariates)


def _is_cohort(data: Dataset) -> bool:
    return data.persons is not None and data.kind == "counts"


def _has_strata(names: tuple[str, ...] | None, data: Dataset) -> bool:
    return names is None or (_is_cohort(data) and all(_has_column(x, data) for x in names))


def _has_time(name: str | None, data: Dataset) -> bool:
    return name is None or (_has_column(name, data) and _is_cohort(data))


def _uses_bands(analysis: Analysis, name: str) -> bool:
    return name in analysis.of(AdjustedChoices).model.in_effect.bands


def _uses_dates(analysis: Analysis, _: None) -> bool:
    said = analysis.table(PEOPLE_SLOT).preparation
    return bool(said.vaccination or said.follow_up)


def _is_followed(analysis: Analysis, _: None) -> bool:
    return analysis.table(PEOPLE_SLOT).preparation.follow_up is not None


def _is_fixed(analysis: Analysis, _: None) -> bool:
    return not _is_followed(analysis, None)


def _has_sites_own(analysis: Analysis, _: None) -> bool:
    return _is_followed(analysis, None) or _has_curve(analysis, None)


def _has_curve(analysis: Analysis, _: None) -> bool:
    return bool({FLEXIBLE, None} & {*analysis.of(AdjustedChoices).model.adjust.values()})


def _imputes(analysis: Analysis, _: None) -> bool:
    return analysis.of(AdjustedChoices).model.missing == IMPUTE


def _pools(analysis: Analysis, _: None) -> bool:
    return analysis.of(AdjustedChoices).model.pool_over is not None


def _of_model(field: str, name: str | Callable[[Any], str], **about: Any) -> Setting:
    return Setting(f"model.{field}", name, is_proposed=True, **about)


SETTINGS = (
    _of_model("reference", "Comparison group", fits=lambda x, data: x in data.groups),
    Setting("group", "Vaccinated group", fits=lambda x, data: x in (None, *data.groups)),
    _of_model(
        "adjust",
        "Term {}".format,
        text=lambda kind: KIND_NAMES.get(kind, kind or "included").lower(),
        missing=_LEFT_OUT,
        fits=_has_column,
    ),
    _of_model("by", "Subgroups by", fits=_has_column),
    _of_model("bands", "Bands of {}".format, fits=_has_column, is_used=_uses_bands),
    _of_model("missing", "Missing values", text=lambda x: MISSING_NAMES[x].lower()),
    _of_model("person_time", "Time at risk", fits=_has_time, is_used=_is_fixed),
    _of_model("strata", "Strata of testing", fits=_has_strata),
    _of_model("waning_bands", "Later bands start at day", text=as_text, is_used=_uses_dates),
    _of_model("periods", "Later periods start on", text=listing, is_used=_is_followed),
    _of_model("curve_df", "Degrees of freedom of the curve", is_used=_has_curve),
    _of_model("curve_by_site", "A curve for each site", is_used=_has_sites_own),
    _of_model("imputations", "Imputations", is_used=_imputes),
    _of_model("seed", "Seed", text=str, is_used=_imputes),
    _of_model("pool_over", "Two stages, by", fits=_has_column, is_used=_is_fixed),
    _of_model("min_cases", "Fewest cases in a site", is_used=_pools),
    Setting("tries_alternatives", "Trying other choices"),
    Setting("betas", by_group("β"), number, 1, has_cell, is_assumption=True),
)
