"""Which choices differ from their defaults, or between two analyses."""

from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

from vecore.analyses.analysis import Analysis, Slot
from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.catalog import ANALYSES
from vecore.analyses.settings import SHARED_SETTINGS, Choice, Setting

_DEFAULTS = Analysis({}, {})


def changed_choices(analysis: Analysis, page: AnalysisType) -> list[Choice]:
    """All that bear on one page's answer, or could."""
    found: list[Choice] = []
    ignored, depends_on = page.ignores(analysis), (*page.depends_on, *page.follows(analysis))
    for kind in ANALYSES:
        is_whole = kind is page or kind.name in depends_on
        named = {f"{kind.name}.{each.path}": each for each in kind.settings}
        settings = [each for name, each in named.items() if is_whole or name in depends_on]
        found += changed_in(analysis, kind, settings, [named[x] for x in ignored if x in named])
    for setting in (each for each in SHARED_SETTINGS if each.path in depends_on):
        for name, keys in setting.differing(analysis, _DEFAULTS).items():
            reset = partial(setting.copied, source=_DEFAULTS, keys=keys)
            found.append(Choice(name, setting.value_text(analysis, keys), reset))
    own = page.table_choices(analysis.table(page.slot)) if page.slot else ()
    return [*own, *found]


def has_changed_choices(analysis: Analysis, slot: Slot) -> bool:
    kinds = (each for each in ANALYSES if each.slot is slot)
    return any(any(changed_in(analysis, kind, list(kind.settings))) for kind in kinds)


def changed_in(
    analysis: Analysis,
    kind: AnalysisType,
    settings: list[Setting],
    ignored: Collection[Setting] = (),
) -> Iterator[Choice]:
    record, defaults = kind.chosen(analysis), settings and kind.default_choices(analysis)
    strata = analysis.table(kind.slot).strata if kind.slot else ()
    for setting in settings:
        for name, keys in setting.differing(record, defaults).items():
            yield Choice(
                name,
                setting.value_text(record, keys, strata),
                partial(_reset, kind, setting, keys),
                setting not in ignored and any(setting.is_used(analysis, key) for key in keys),
                setting.is_assumption,
            )


def _reset(kind: AnalysisType, setting: Setting, keys: list[Any], analysis: Analysis) -> Analysis:
    record = setting.copied(kind.chosen(analysis), kind.default_choices(analysis), keys)
    return kind.settle(analysis.using(record))


def names_of_changes(before: Analysis, after: Analysis) -> list[str]:
    names = [name for each in SHARED_SETTINGS for name in each.differing(before, after)]
    for kind in ANALYSES:
        for setting in kind.settings:
            names += setting.differing(kind.chosen(before), kind.chosen(after))
    return names
