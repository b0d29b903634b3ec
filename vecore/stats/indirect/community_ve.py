"""What a vaccination programme does in its communities."""

from dataclasses import replace

import pandas as pd

from vecore.base.arrays import Array
from vecore.base.errors import check_level
from vecore.base.notes import notes_of
from vecore.stats.indirect.communities import Communities
from vecore.stats.indirect.result import EffectsResult, result_of
from vecore.stats.result import PLAIN
from vecore.stats.validation.arguments import PerCell
from vecore.tables.indirect import check_indirect
from vecore.tables.schema import COMMUNITY


def community_ve(
    table: pd.DataFrame, *, beta: PerCell = 1.0, control_vaccine: bool = False, level: float = 0.95
) -> EffectsResult:
    """Estimate the direct, indirect, total and overall effects of a vaccination programme.

    The intervals treat the community as the unit, by leaving out each in turn within its arm.

    Parameters
    ----------
    table : pandas.DataFrame
        Counts with `community`, `arm` ("programme" or "comparison"), `group`, `people` or
        `person_time`, and `cases`; optionally `tested` and `positive`, `stratum`, and `pair`. Or a
        row for each person, with `ill` and perhaps `result` in the place of the counts. Without
        `arm`, only the direct effect is estimated.
    beta : float or mapping, default 1.0
        How many times likelier a true case was to be tested than another illness: by group, by
        arm, or by ``(arm, group)``. Without tests, the cases counted for each true one.
    control_vaccine : bool, default False
        Whether the vaccinated of the comparison arm got a control vaccine. The total effect then
        compares those who took either vaccine. A group called "control vaccine" or "placebo"
        says so too.
    level : float, default 0.95
        The confidence level.

    Returns
    -------
    Result
        Its `table` has `effect`, `ve`, `lower` and `upper`. It also has `risks`, by arm and group;
        with tests, the effects on `any_illness`; and with strata, those `by_stratum`.

    Raises
    ------
    InputError
        If a column is missing, a count is impossible, or a community is in both arms.

    References
    ----------
    Halloran and Longini (2001).

    Examples
    --------
    >>> import vecore
    >>> result = vecore.community_ve(vecore.sample("simulated_communities"))
    >>> result.table["effect"].tolist()
    ['direct', 'indirect', 'total', 'overall']
    """
    counts, notes = check_indirect(table, COMMUNITY)
    found = Communities(counts, check_level(level), bool(control_vaccine))
    return community_result(found, found.beta_array(beta), notes)


def community_result(found: Communities, beta: Array, notes: list[str]) -> EffectsResult:
    def of(table: pd.DataFrame) -> Communities:
        return Communities(table, found.level, found.has_control_vaccine)

    untested = of(found.table.drop(columns=["tested", "positive"])) if found.has_tests else None
    result = result_of(found, untested, beta, notes)
    if len(found.strata) < 2:
        return result
    # A stratum may be missing from one community of a pair.
    parts = {
        name: of(rows if _has_whole_pairs(rows) else rows.drop(columns="pair")).rows(beta)
        for name, rows in found.table.groupby("stratum", sort=False)
    }
    rows = pd.concat(parts, names=["stratum"]).reset_index("stratum").reset_index(drop=True)
    if rows["ve"].isna().any():
        result.notes.extend(
            notes_of(
                PLAIN,
                ["A stratum lacks an estimate where a side has no people, tests or cases."],
            )
        )
    return replace(result, by_stratum=rows)


def _has_whole_pairs(rows: pd.DataFrame) -> bool:
    return not {"pair", "arm"} <= set(rows) or bool(
        (rows.groupby("pair")["arm"].nunique() == 2).all()
    )
