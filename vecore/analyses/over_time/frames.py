"""What follows a group's β over a season: bootstraps at a few values, and curves between."""

import numpy as np

from vecore.analyses.estimate.betas import scaled_together
from vecore.analyses.over_time.section import SeasonSection
from vecore.base.arrays import Array
from vecore.base.wording import estimate, with_level
from vecore.display.forest import grouped_forest
from vecore.display.frames import UNKNOWN, Frames, Text, knots, ve_between, words
from vecore.display.phrases import beside_non_specific
from vecore.stats.counts import CellKey
from vecore.tables.schema import OVERALL

_KNOTS = 9
_MOST_WORK = 1e6  # Resamples times cells and periods. With more, β acts when let go.


def with_group_beta(betas: dict[CellKey, float], group: str, value: float) -> dict[CellKey, float]:
    own = [cell for cell in betas if cell[1] == group]
    scaled = scaled_together(np.array([betas[cell] for cell in own]), np.array([value]))
    return betas | dict(zip(own, scaled[0].tolist(), strict=True))


def season_frames(section: SeasonSection, group: str, values: Array) -> Frames | None:
    data = section.data
    if section.choices.resamples * section.season.observed.cases.size > _MOST_WORK:
        return None
    betas, at = section.choices.betas_in(data.strata, data.groups), knots(values, _KNOTS)
    tested = section.tests[1:]
    methods = [
        section.method(x, with_group_beta(betas, group, y)) for y in at.tolist() for x in tested
    ]
    results = iter(section.estimate(methods, None))  # They share one set of resamples.
    raw = {section.names["none"]: section.results["none"].by_group}
    tables = [raw | {section.names[x]: next(results).by_group for x in tested} for _ in at]
    tables = [*map(section.in_brief, tables)]
    known = np.array([[x[["ve", "lower", "upper"]] for x in each.values()] for each in tables])
    found = ve_between(at, known[:, 1:], values)
    is_lost = np.isnan(found).any(axis=(0, 3)) & ~np.isnan(known[:, 1:, :, 0]).all(axis=0)

    texts: dict[str, Text] = {
        f"table {row + 1} {column + 3}": [
            UNKNOWN
            if is_lost[column, row]
            else words(estimate(*x) for x in found[:, column, row].tolist())
        ]
        for column, row in np.ndindex(is_lost.shape)
    }
    main = section.results[section.leading]
    rows = main.by_group.iloc[section.main_rows]
    row = int(np.flatnonzero(rows["group"] == main.last_row(section.group)["group"])[-1])
    if rows["stratum"].iloc[row] == OVERALL and not np.isnan(known[0, 1, row, 0]):
        others = np.array([x for cell, x in betas.items() if cell[1] != group])
        is_even = len({x for cell, x in betas.items() if cell[1] == group}) == 1
        findings = (
            main.finding(
                main.compared(section.group),
                UNKNOWN if is_lost[0, row] else with_level(ve, lower, upper, section.level),
                np.append(others, value if is_even else np.nan),
            )
            for value, (ve, lower, upper) in zip(values, found[:, 0, row].tolist(), strict=True)
        )
        texts["answer"] = [
            words(beside_non_specific(x, main.closing, known[0, 0, row, 0]) for x in findings)
        ]
    figures = {
        x: grouped_forest(each, section.level, section.estimates, ())
        for x, each in zip(at.tolist(), tables, strict=True)
    }
    return Frames((values,), texts, {"figure": figures})
