"""Published estimates of several sites or seasons, pooled."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError, check_level
from vecore.base.notes import Caution, Note, cautions_first
from vecore.base.wording import listing, quoted, round_percent
from vecore.stats import ratios
from vecore.stats.regression.pooling import dersimonian_laird, heterogeneity_notes
from vecore.stats.result import Result
from vecore.tables.estimates import NUMBERS, check_estimates
from vecore.tables.schema import OVERALL

_GIVEN_LEVEL = 0.95
_ASYMMETRY = 0.25  # The estimate's distance from the middle of its limits, in half-widths.


def pooled_ve(table: pd.DataFrame, *, level: float = 0.95) -> Result:
    """Pool published estimates by random effects (DerSimonian and Laird 1986).

    Each standard error comes from the row's limits, on the scale of the log ratio.

    Parameters
    ----------
    table : pandas.DataFrame
        The columns `ve`, `lower` and `upper`, as fractions, with 95% limits; and `stratum`, which
        names each site or season. ``read_table(file, "estimates")`` makes it from a file.
    level : float, default 0.95
        The confidence level of the result.

    Returns
    -------
    Result
        Each row, then "Overall"; with `heterogeneity`.

    Raises
    ------
    InputError
        If an estimate lies outside its limits, or fewer than two rows have a standard error.

    Examples
    --------
    >>> import vecore
    >>> result = vecore.pooled_ve(vecore.sample("simulated_sites"))
    >>> result.table["stratum"].iloc[-1]
    'Overall'
    """
    level, table = check_level(level), check_estimates(table)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs, most, least = np.log1p(-table[NUMBERS].to_numpy().T)
        variances = ((most - least) / (2 * ratios.critical_value(_GIVEN_LEVEL))) ** 2
        asymmetric = abs(most + least - 2 * logs) > _ASYMMETRY * (most - least)
        used = np.isfinite(logs + variances) & (variances > 0)
    if used.sum() < 2:
        raise InputError(
            "Pooling needs two rows with an estimate and two different limits, all under 100%. "
            "Add rows, or analyse the counts."
        )
    overall, heterogeneity = dersimonian_laird(logs[used], variances[used], level)
    rows: Array = table[NUMBERS].to_numpy(copy=True)
    if level != _GIVEN_LEVEL:
        rows[:, 1:] = np.nan
        rows[used] = np.column_stack(ratios.wald(np.exp(logs[used]), variances[used], level))
    found = pd.DataFrame(np.vstack([rows, np.column_stack(overall)]), columns=NUMBERS)
    found.insert(0, "stratum", [*table["stratum"], OVERALL])
    notes = [
        *_notes(table["stratum"], used, asymmetric & used, level),
        *_already_pooled(table[used], logs[used], variances[used]),
        *heterogeneity_notes(heterogeneity, int(used.sum()), level),
    ]
    groups, study = ("vaccinated", "unvaccinated"), f"{used.sum():,} estimates, pooled"
    return Result(
        found, cautions_first(notes), *groups, level, study=study, heterogeneity=heterogeneity
    )


def _already_pooled(table: pd.DataFrame, logs: Array, variances: Array) -> Iterator[Note]:
    """The first or last row, if pooling the others gives it to within a point."""
    for row in (0, len(table) - 1) if len(table) > 2 else ():
        rest, spread = np.delete(logs, row), np.delete(variances, row)
        mean, variance = np.average(rest, weights=1 / spread), 1 / (1 / spread).sum()
        fixed = ratios.wald(np.exp([mean]), variance, _GIVEN_LEVEL)
        both = np.array([fixed, dersimonian_laird(rest, spread, _GIVEN_LEVEL)[0]])[..., 0]
        if (abs(both - table[NUMBERS].to_numpy()[row]) < 0.01).all(axis=1).any():
            yield Caution(
                f"Pooling the other rows gives {quoted(table['stratum'].iloc[row])}. If it is "
                "their summary, Overall counts everyone twice: leave it out with a filter."
            )


def _notes(names: "pd.Series[str]", used: Mask, asymmetric: Mask, level: float) -> Iterator[Note]:
    if not used.all():
        yield Caution(
            f"Overall leaves out {listing(map(quoted, names[~used]))}: with a number missing, or "
            "at 100%, there is no standard error. If that is because there were no vaccinated "
            "cases, Overall is too low, so pool the counts if you can."
        )
    if asymmetric.any():
        yield Caution(
            f"In {listing(map(quoted, names[asymmetric]))}, the ratio is far from the middle of "
            "its limits on the log scale. Check for a typing error; if there is none, its weight "
            "is only rough."
        )
    if level != _GIVEN_LEVEL:
        yield Note(f"The rows' limits were worked out again for {round_percent(level)}.")
    yield Note("The rows are taken to be about different people, and the same outcome.")
