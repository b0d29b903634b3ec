"""Columns that bear on the answer, and are not used."""

from collections.abc import Iterator

import numpy as np

from vecore.base.notes import Caution, Subject
from vecore.base.wording import quoted
from vecore.people import headings
from vecore.people.checks import REPEATED_ID, checks
from vecore.people.columns import DATES, Column
from vecore.people.follow_up.proposal import time_roles
from vecore.people.headings import says
from vecore.people.prepare import Prepared

_FEWEST_CLUSTERS, _LEAST_SIZE = 4, 3
_LEAST_REPEATS, _LEAST_SHARE_REPEATED = 3, 0.01
_UNUSED = Subject("unused column")


def unused_cautions(prepared: Prepared) -> Iterator[Caution]:
    for text in unused_columns(prepared).values():
        yield Caution(
            f"{text} Use it or dismiss it on the People page (in a terminal, --dismiss).", _UNUSED
        )


def is_about_unused(note: str) -> bool:
    return isinstance(note, Caution) and note.subject == _UNUSED


def unused_columns(prepared: Prepared) -> dict[str, str]:
    """Why each matters. Those that the user has dismissed are left out."""
    said = prepared.preparation
    settled = {*said.dismissed, *(said.vaccination.doses if said.vaccination else ()), said.cluster}
    settled |= {*said.follow_up.columns} if said.follow_up else set()
    found = dict(_units(prepared))
    if prepared.roles.kind != "screening":
        sets = "may name matched sets. Ignoring them pulls VE toward 0."
        clusters = (
            "may name clusters, whose people are not independent. If it is neither the cluster nor "
            "a term of the model, the interval can be too narrow."
        )
        found |= dict(_dates(prepared))
        found |= {name: f"{quoted(name)} {sets}" for name in _likely_sets(prepared)}
        found |= {name: f"{quoted(name)} {clusters}" for name in likely_clusters(prepared)}
        repeats = (
            "repeats, and one person's rows are not independent. Make it the cluster; or if the "
            "rows are copies, delete them."
        )
        found |= {name: f"{quoted(name)} {repeats}" for name in _repeated_ids(prepared)}
    return {name: text for name, text in found.items() if name not in settled}


def _dates(prepared: Prepared) -> Iterator[tuple[str, str]]:
    dates, roles = prepared.table.dates, prepared.roles
    said = prepared.preparation.vaccination
    for name in dates.doses:
        harm = "anyone who was vaccinated after falling ill counts as vaccinated"
        if roles.is_cohort and not prepared.preparation.follow_up:
            harm = "the time before a dose counts as vaccinated, which overestimates VE"
        elif said or roles.is_cohort:
            harm = "that dose changes nobody's group"
        yield name, f"The dates in {quoted(name)} are not compared with the illness, so {harm}."
    if prepared.preparation.follow_up:
        times = time_roles(prepared.table.columns)
        for name in (
            *times.entry,
            *times.exit,
            *times.onset,
            *times.swab,
            *times.event,
            *times.others,
        ):
            if name not in (*roles.columns.values(), *prepared.preparation.columns):
                yield (
                    name,
                    f"{quoted(name)} is not used as a date of entry, dose, event or exit.",
                )
    elif roles.is_cohort and "person_time" not in roles.columns:
        for name in (*dates.entry, *dates.exit):
            yield name, f"{quoted(name)} is not used, so everyone counts as followed equally long."


def _shared_labels(prepared: Prepared) -> dict[str, Column]:
    """The unused columns that put people into several small groups."""
    roles, people = prepared.roles, prepared.flow[0].people
    used = {*roles.columns.values(), *roles.stratum, *roles.where, *roles.periods}
    return {
        name: column
        for name, column in prepared.table.columns.items()
        if not (name in used or "set" in roles.columns or column.holds == DATES or column.is_unique)
        and _FEWEST_CLUSTERS <= len(column.distinct) <= people / 2
    }


def _likely_sets(prepared: Prepared) -> list[str]:
    names = () if prepared.roles.is_cohort else _shared_labels(prepared)
    return [name for name in names if says(headings.SET, name)]


def likely_clusters(prepared: Prepared) -> list[str]:
    sets = _likely_sets(prepared)
    shared = [
        name
        for name in _shared_labels(prepared)
        if name not in sets and (says(headings.CLUSTER, name) or shares_status(prepared, name))
    ]
    return list(dict.fromkeys([*shared, *_repeated_ids(prepared)]))


def _repeated_ids(prepared: Prepared) -> list[str]:
    """A few repeats are slips, which a check names."""
    least = max(_LEAST_REPEATS, _LEAST_SHARE_REPEATED * len(prepared.kept))
    found = checks(prepared.columns, prepared.roles.columns.get("set"))
    return [x.columns[0] for x in found if x.text == REPEATED_ID and x.rows.sum() >= least]


def shares_status(prepared: Prepared, name: str) -> bool:
    """Whether whole clusters were vaccinated: several of them, and not the rest."""
    about = f"{headings.VACCINATION}|{headings.AGE}|product|brand|arm|group"
    if says(about, name) or (column := prepared.table.columns.get(name)) is None:
        return False
    if prepared.flow[0].people < _LEAST_SIZE * len(column.distinct):
        return False
    codes, names = prepared.groups
    pairs = (column.codes * len(names) + codes)[codes >= 0]
    has = (
        np.bincount(pairs, minlength=len(column.distinct) * len(names)).reshape(-1, len(names)) > 0
    )
    return bool(has.sum(axis=1).max() == 1 and (has.sum(axis=0) > 1).sum() > 1)


def _units(prepared: Prepared) -> Iterator[tuple[str, str]]:
    for ages, name in prepared.table.proposed_units.items():
        if name not in prepared.columns.units.values():
            yield (
                name,
                f"{quoted(name)} is not used, so every value of {quoted(ages)} has one unit.",
            )
