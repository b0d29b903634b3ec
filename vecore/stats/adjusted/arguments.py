"""The keywords that every regression on a list of people takes, checked."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from vecore.base.errors import InputError, check_choice, check_number, check_whole
from vecore.base.wording import quoted
from vecore.people.columns import TERM_KINDS
from vecore.stats.adjusted.specification import IMPUTATION_LIMITS, MISSING_RULES, MOST_SEED


def model_fields(records: object, given: Mapping[str, Any]) -> dict[str, Any]:
    """Fields of `Specification`, from the keywords of the same names."""
    if not isinstance(records, pd.DataFrame):
        raise InputError(f"records must be a pandas DataFrame, not {type(records).__name__}.")
    check_choice("missing", given["missing"], MISSING_RULES)
    bands, strata, by_site = given["bands"], given["strata"], given["curve_by_site"]
    if not isinstance(bands, Mapping | None):
        raise InputError(f"bands must be a dictionary, not {type(bands).__name__}.")
    return {name: given[name] for name in ("reference", "missing", "day_first")} | {
        "adjust": checked_terms(given["adjust"]),
        "by": checked_heading("by", given["by"]),
        "bands": {str(name): _starts("bands", starts) for name, starts in (bands or {}).items()},
        "strata": None if strata is None else tuple(checked_terms(strata)),
        "waning_bands": _starts("waning_bands", given["waning_bands"]),
        "cluster": checked_heading("cluster", given["cluster"]),
        "imputations": check_whole("imputations", given["imputations"], *IMPUTATION_LIMITS),
        "seed": check_whole("seed", given["seed"], 0, MOST_SEED),
        "curve_by_site": None if by_site is None else bool(by_site),
    }


def checked_terms(adjust: Any) -> dict[str, str | None]:
    if isinstance(adjust, Mapping):
        for name, kind in adjust.items():
            check_choice(f"The term {quoted(name)}", kind, TERM_KINDS)
        return {str(name): kind for name, kind in adjust.items()}
    if not isinstance(adjust, Iterable | None):
        raise InputError(f"adjust must be a list of columns or a dictionary, not {adjust!r}.")
    columns = [adjust] if isinstance(adjust, str) else () if adjust is None else adjust
    return dict.fromkeys(map(str, columns))


def checked_heading(name: str, given: object) -> str | None:
    if not isinstance(given, str | int | None):
        raise InputError(f"{name} must be the name of one column, not {given!r}.")
    return None if given is None else str(given)


def _starts(name: str, given: Any) -> tuple[float, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{name} needs a list of numbers, such as [60, 120], not {given!r}.")
    return tuple(sorted({check_number(f"Each start in {name}", each) for each in given}))
