"""Sites' saved analyses, which hold no rows, as tables of estimates to pool."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtri

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.analysis import Analysis
from vecore.analyses.paper.choices import PaperChoices, PaperResult, Row
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, quoted
from vecore.reading.dataset import Dataset
from vecore.tables.estimates import check_estimates
from vecore.tables.schema import ESTIMATES


def handed_over(sites: Mapping[str, Analysis]) -> dict[str, Dataset]:
    """By outcome and population, wherever two sites have an estimate. Sites are named by files."""
    results: dict[str, PaperResult] = {}
    for name, analysis in sites.items():
        if (result := analysis.of(PaperChoices).result) is None:
            raise InputError(
                f"{name} holds no table of results. Have the site load its list of people, "
                "and save again."
            )
        results[name.removesuffix(".json")] = result
    notes = [*_differences(sites, results)]
    rows: dict[str, dict[str, list[float]]] = {}
    analyses, meanings = dict(zip(results, sites.values(), strict=True)), dict[str, set[str]]()
    for site, result in results.items():
        has_groups = len({each.group for each in result.rows}) > 1
        stretch = ndtri(0.975) / ndtri((1 + result.level) / 2)
        for row in result.rows:
            label = ", ".join(
                [row.outcome or "any outcome", row.population, *([row.group] if has_groups else [])]
            )
            ratios = 1 - np.array(row.adjusted, dtype=float)
            known = (
                {}
                if row.problem or not (ratios > 0).all()
                else {site: [*(1 - ratios[0] * (ratios / ratios[0]) ** stretch)]}
            )
            meanings.setdefault(label, set()).update(
                [_meaning(analyses[site], row)] if known else []
            )
            rows[label] = rows.get(label, {}) | known
    found = {}
    for label, own in ((x, y) for x, y in rows.items() if len(y) > 1):
        table = pd.DataFrame(
            [(x, *y) for x, y in own.items()], columns=["stratum", "ve", "lower", "upper"]
        )
        lacking = listing(quoted(each) for each in results if each not in own)
        more = [Caution(f"There is no estimate from {lacking}.")] if lacking else []
        if len(meanings[label]) > 1:
            kinds = listing(quoted(each, 200) for each in sorted(meanings[label]))
            more.append(
                Caution(f"The sites define this row differently: {kinds}. Do not pool it as it is.")
            )
        found[label] = Dataset(
            f"Sites: {label}", ESTIMATES, check_estimates(table), assumed=(*notes, *more)
        )
    if not found:
        raise InputError(
            "No outcome and population has an estimate from two sites. Give more sites' "
            "files, with the same rows."
        )
    return found


def _meaning(analysis: Analysis, row: Row) -> str:
    """A row's name is the site's own choice."""
    results = analysis.table(PEOPLE_SLOT).preparation.outcomes.get(row.outcome, (row.outcome,))
    rules = analysis.of(PaperChoices).populations.get(row.population, ())
    return ", ".join(filter(None, [*sorted(results), *sorted(each.in_words() for each in rules)]))


def _differences(
    sites: Mapping[str, Analysis], results: Mapping[str, PaperResult]
) -> Iterator[str]:
    tables = {name: each.table(PEOPLE_SLOT) for name, each in sites.items()}
    sums = [each.checksum for each in tables.values() if each.checksum]
    if twins := [name for name, each in tables.items() if sums.count(each.checksum) > 1]:
        raise InputError(
            f"{listing(twins)} are from the same data, which would count twice. Keep one."
        )
    parts: dict[str, list[object]] = {
        "terms": [sorted(each.terms) for each in results.values()],
        "designs": [each.study.partition(";")[0] for each in results.values()],
        "groups": [(x.reference, sorted({y.group for y in x.rows})) for x in results.values()],
        "days until protection": [
            (x := each.preparation.vaccination or each.preparation.follow_up) and x.lag_days
            for each in tables.values()
        ],
        "rules": [each.preparation.ordered_rules for each in tables.values()],
        "ways with missing values": [x.of(AdjustedChoices).model.missing for x in sites.values()],
    }
    if different := listing(x for x, y in parts.items() if any(each != y[0] for each in y)):
        yield Caution(
            f"The sites have different {different}. Check that their estimates can be pooled."
        )
