"""What a vaccine does within households."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.errors import InputError, check_level, check_whole
from vecore.base.wording import listing, quoted
from vecore.people.households import CO_PRIMARY_LIMITS, SECONDARY_LIMITS, Windows, contacts_in
from vecore.stats.adjusted.arguments import checked_terms
from vecore.stats.indirect.households import Households
from vecore.stats.indirect.result import EffectsResult, result_of
from vecore.stats.validation.arguments import PerCell
from vecore.tables.indirect import check_indirect
from vecore.tables.schema import HOUSEHOLD, SCHEMAS


def household_ve(
    contacts: pd.DataFrame,
    *,
    adjust: Sequence[str] | Mapping[str, str] = (),
    beta: PerCell = 1.0,
    co_primary_days: int = Windows.co_primary_days,
    secondary_days: int = Windows.secondary_days,
    day_first: bool | None = None,
    level: float = 0.95,
) -> EffectsResult:
    """Estimate VE against susceptibility, against infectiousness, and in total.

    One Poisson model holds the contact's status and the index case's, with households as clusters.

    Parameters
    ----------
    contacts : pandas.DataFrame
        A row for each contact, with `household`, `index_group`, `group` and `ill`, and perhaps
        `result`; or counts, with `people` and `cases`, and perhaps `tested` and `positive`. Or a
        row for each member, with `index` (yes or no) or `onset` in the place of `index_group`.
    adjust : sequence or mapping, default ()
        The columns to adjust for, as in `adjusted_ve`.
    beta : float or mapping, default 1.0
        How many times likelier a true case was to be tested than another illness: by the contact's
        group, or by ``(index_group, group)``. Without tests, the cases counted for each true one.
    co_primary_days : int, default 2
        With `onset`: whoever falls ill fewer days after the first is co-primary, and their
        household is left out.
    secondary_days : int, default 21
        With `onset`: the last day after the first on which an illness is secondary.
    day_first : bool, optional
        How to read a date such as 03/04/2024, where the others do not show it.
    level : float, default 0.95
        The confidence level.

    Returns
    -------
    Result
        Its `table` has `effect`, `ve`, `lower` and `upper`. It also has `risks`, the four secondary
        attack rates; and with tests, the effects on `any_illness`.

    Raises
    ------
    InputError
        If a column is missing, a count is impossible, or no contact fell ill.

    References
    ----------
    Halloran and Longini (2001).

    Examples
    --------
    >>> import vecore
    >>> result = vecore.household_ve(vecore.sample("simulated_households"))
    >>> result.table["effect"].tolist()
    ['susceptibility', 'infectiousness', 'total']
    """
    terms, notes, rows = checked_terms(adjust), list[str](), None
    windows = Windows(
        check_whole("co_primary_days", co_primary_days, *CO_PRIMARY_LIMITS),
        check_whole("secondary_days", secondary_days, *SECONDARY_LIMITS),
    )
    if ours := listing(
        map(quoted, {*terms} & {*SCHEMAS[HOUSEHOLD].columns, "ill", "result"} - {"stratum"})
    ):
        raise InputError(f"The model has {ours} already. Adjust for other columns.")
    if isinstance(contacts, pd.DataFrame):
        members = contacts.set_axis(np.arange(len(contacts)) + 2)
        rows = (contacts := contacts_in(members, windows, day_first, notes)).index.to_numpy()
    counts, more = check_indirect(contacts, HOUSEHOLD, rows, list(terms))
    found = Households(counts, check_level(level), terms)
    return household_result(found, terms, found.beta_array(beta), [*notes, *more])


def household_result(
    found: Households, terms: Mapping[str, str | None], beta: Array, notes: list[str]
) -> EffectsResult:
    table = found.table.drop(columns=["tested", "positive"], errors="ignore")
    return result_of(
        found, Households(table, found.level, terms) if found.has_tests else None, beta, notes
    )
