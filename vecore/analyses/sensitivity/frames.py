"""What follows β while a slider or a diamond is held."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vecore.analyses.estimate.betas import scaled_together
from vecore.analyses.estimate.cell_tables import alpha_text
from vecore.base.arrays import Array
from vecore.base.wording import percent, round_percent
from vecore.display.frames import UNKNOWN, Frames, Text, Words, either, percents, words
from vecore.stats.validation.validation_ve import ValidationResult
from vecore.tables.schema import OVERALL

MOST_FOLLOWING = 12  # Strata whose rows follow a diamond that moves all of them.
_CONDITIONS = "If testing was random", "At this β"


class Move(NamedTuple):
    """What a control moves: one stratum or all, and one group or both."""

    stratum: int | None
    sides: tuple[int, ...]

    @classmethod
    def named(cls, name: str) -> "Move":
        """From a name such as "2 0" or "all 01"."""
        stratum, sides = name.split()
        return cls(None if stratum == "all" else int(stratum), tuple(map(int, sides)))

    def betas(self, beta: Array, axes: Sequence[Array]) -> Array:
        """β on the axes (one for each side, stratum, group)."""
        moved = np.array(np.broadcast_to(beta, (*map(len, axes), *beta.shape)))
        for place, (side, values) in enumerate(zip(self.sides, axes, strict=True)):
            shape = [len(values) if axis == place else 1 for axis in range(len(axes))]
            if self.stratum is None:
                moved[..., side] = scaled_together(beta[:, side], values).reshape(*shape, -1)
            else:
                moved[..., self.stratum, side] = values.reshape(shape)
        return moved


def plane_stride(strata: int) -> int:
    """A diamond stops at every so many of the sliders' steps."""
    return 2 if strata <= 4 else 4 if strata <= 50 else 8


def beta_frames(result: ValidationResult, move: Move, axes: Sequence[Array], shown: int) -> Frames:
    """The table and the sentence. Without an Overall, the sentence is on the row `shown`."""
    model, names = result.model, result.table["stratum"].tolist()
    beta, strata = move.betas(result.betas, axes), len(model.counts.strata)
    moved = list(range(strata)) if move.stratum is None else [move.stratum]
    last = len(names) - 1 if len(names) > strata else shown
    rows = sorted({*moved[: MOST_FOLLOWING if len(axes) > 1 else None], min(last, strata - 1)})
    some = replace(model, counts=model.counts.take(rows))
    found = dict(
        zip(rows, np.moveaxis(np.array(some.by_stratum(beta[..., rows, :])), -1, 0), strict=True)
    )
    if len(names) > strata:
        is_one = not model.pools and model.weighted.sum() == 1
        only = np.array(model.by_stratum(beta))[..., model.weighted.argmax()] if is_one else None
        found[last] = np.array(model.overall(beta)) if only is None else only

    texts: dict[str, Text] = {name: [text] for name, text in resting_cells(result).items()}
    texts |= {f"table {row + 1} {column}": [UNKNOWN] for row in moved for column in (1, 2, 3)}
    for row, (ve, *limits) in found.items():
        if np.isnan(ve).all():
            texts |= {f"table {row + 1} {n}": [x] for n, x in enumerate(("no estimate", "", ""), 1)}
            continue
        if result.intervals[row] == "jeffreys":  # Too slow for every step.
            is_moved = row in moved or row >= strata
            limits = [
                np.full(ve.shape, np.nan if is_moved else x) for x in result.table.iloc[row, 2:]
            ]
        for column, values in enumerate((ve, *limits), 1):
            texts[f"table {row + 1} {column}"] = [percents(values, UNKNOWN)]
    if len(axes) == 1 and move.stratum is not None:
        alphas = model.cells.take(moved).alpha(beta[..., moved, :])[:, 0, move.sides[0]]
        texts["alpha"] = [words(alpha_text(each) or "none" for each in alphas.tolist())]
    figures = [texts[f"table {last + 1} {column}"] for column in (1, 2, 3)]
    is_missing = bool(np.isnan(found[last][0]).all())
    condition = either((beta == 1).all(axis=(-2, -1)), *_CONDITIONS)
    texts["answer"] = _sentence(result, names[last], condition, None if is_missing else figures)
    return Frames(tuple(axes), texts)


def resting_cells(result: ValidationResult) -> dict[str, str]:
    return {
        f"table {row + 1} {column + 1}": "" if column and np.isnan(value) else percent(value)
        for (row, column), value in np.ndenumerate(result.table.iloc[:, 1:].to_numpy(float))
    }


def _sentence(
    result: ValidationResult, row: str, condition: Words, figures: list[Text] | None
) -> Text:
    subject = "overall VE" if row == OVERALL else f"VE in {row}"
    if figures is None:
        return [f"There is no estimate of {subject}. The notes say why.{result.closing}"]
    (ve,), (lower,), (upper,) = figures
    level = round_percent(result.level)
    return [
        condition,
        f", {subject} is ",
        ve,
        f" ({level} CI ",
        lower,
        " to ",
        upper,
        f").{result.closing}",
    ]


def resting_sentence(result: ValidationResult, shown: int) -> str:
    """The sentence of the frames, at the result's own β and with its own interval."""
    row = -1 if result.has_overall else shown
    name, *values = result.table.iloc[row]
    condition = either(np.array([(result.betas == 1).all()]), *_CONDITIONS)
    figures: list[Text] = [[percents(np.array([each]))] for each in values]
    text = _sentence(result, name, condition, None if np.isnan(values[0]) else figures)
    return Frames((), {"": text}).text_at("", 0)
