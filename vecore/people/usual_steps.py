"""The rules that most protocols have, where a list's columns allow them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from vecore.people.preparation import (
    DAYS,
    IN_SEASON,
    KNOWN,
    NewColumn,
    Preparation,
    Rule,
    Vaccination,
)
from vecore.people.prepare import Prepared

USUAL_DELAY = 7


def usual_steps(prepared: Prepared, terms: Iterable[str]) -> Iterator[tuple[str, Preparation]]:
    """Each that is not yet taken, in words, with the preparation that it would make."""
    said, dates = prepared.preparation, prepared.table.dates
    ruled = {(each.column, each.test) for each in said.rules}
    if dates.onset and dates.swab:
        delay = NewColumn(DAYS, (dates.onset[0], dates.swab[0]))
        name = next((x for x, y in said.new_columns.items() if y == delay), None)
        name = name or free_name("delay", prepared.columns.names)
        if all(column != name for column, _ in ruled):
            with_delay = replace(said, new_columns={**said.new_columns, name: delay})
            rule = Rule(name, "<=", (str(USUAL_DELAY),))
            yield f"Swabbed within {USUAL_DELAY} days", with_delay.with_rule(rule)
    if dates.illness and not prepared.roles.is_cohort:
        if dates.doses and not said.vaccination:
            vaccination = Vaccination(tuple(dates.doses), dates.illness)
            yield "Vaccination status at onset", said.with_vaccination(vaccination)
        if (dates.illness, IN_SEASON) not in ruled:
            yield "From the first case to the last", said.with_rule(Rule(dates.illness, IN_SEASON))
    for name in (each for each in terms if each in prepared.columns.names):
        if (name, KNOWN) not in ruled and (prepared.columns[name].is_missing & prepared.kept).any():
            yield f"{name} is known", said.with_rule(Rule(name, KNOWN))


def free_name(wanted: str, taken: list[str]) -> str:
    names = (wanted, *(f"{wanted} {n}" for n in range(2, len(taken) + 3)))
    return next(each for each in names if each not in taken)
