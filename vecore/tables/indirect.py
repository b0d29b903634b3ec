"""Tables of communities and of households: checked, and tallied if they list people."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from vecore.base.arrays import Index, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, plural, quoted, rows_named
from vecore.tables import checks
from vecore.tables.answer_words import is_vague, matches, meaning_of
from vecore.tables.groups import VACCINATED as VACCINATED_WORDS
from vecore.tables.groups import is_reference
from vecore.tables.schema import COMMUNITY, SCHEMAS

PROGRAMME, COMPARISON = ARMS = "programme", "comparison"
VACCINATED, UNVACCINATED = GROUPS = "vaccinated", "unvaccinated"
CONTROL_VACCINE = "control vaccine"  # The group of those who took it, in the comparison arm.
COUNTS = "people", "person_time", "cases", "tested", "positive"
_PROGRAMME = rf"program(me)?|intervention|treat(ed|ment)|active|campaign|yes|1|{VACCINATED_WORDS}"
_CONTROL_VACCINE = r"(control|comparator) vaccine|placebo"


class UnclearLabelsError(InputError):
    """The labels of a column do not show which of its two sides each is on."""

    def __init__(self, column: str, labels: Sequence[str], sides: tuple[str, str]) -> None:
        super().__init__(
            f"In the column {quoted(column)}, it is not clear whether "
            f"{listing(map(quoted, labels), 'or')} means {sides[0]} or {sides[1]}. Write "
            f"those two words."
        )
        self.column, self.labels, self.sides = column, tuple(labels), sides


def arm_of(label: str) -> str | None:
    if is_reference(label) or matches(r"(control|comparison|comparator|no) \w+|usual care", label):
        return COMPARISON
    return (
        PROGRAMME if matches(rf"({_PROGRAMME})( arm| group| community| cluster)?", label) else None
    )


def group_of(label: str) -> str | None:
    if matches(_CONTROL_VACCINE, label):
        return CONTROL_VACCINE
    if is_reference(label):
        return UNVACCINATED
    is_plain = matches(VACCINATED_WORDS, label) or meaning_of("tested", label) == "yes"
    return VACCINATED if is_plain else None


def check_indirect(
    table: pd.DataFrame, kind: str, rows: Index | None = None, covariates: Sequence[str] = ()
) -> tuple[pd.DataFrame, list[str]]:
    """As counts with our labels, a row a cell; and notes on who was left out.

    `rows` are the file's numbers. A list has "ill", and perhaps "result", in the place of counts.
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"The table must be a pandas DataFrame, not {type(table).__name__}.")
    table = table.rename(columns=str).set_axis(np.arange(len(table)) + 2 if rows is None else rows)
    if table.empty:
        raise InputError("The table has no rows. Add some.")
    notes: list[str] = []
    if "ill" in table and "cases" not in table:
        table = _as_counts(table, notes)
    ours = [each for each in SCHEMAS[kind].columns if each in table]
    if problems := checks.column_problems(ours, kind):
        raise InputError(
            *problems, f"The columns are {listing(map(quoted, table.columns), most=30)}."
        )
    if lacking := listing(quoted(each) for each in covariates if each not in table):
        raise InputError(f"There is no column {lacking} to adjust for. Check the name.")
    labels = [each for each in ours if each not in COUNTS]
    others = [each for each in covariates if each not in ours]
    table = table[[*ours, *others]].assign(**{x: checks.as_strings(table[x]) for x in labels})
    for name in labels:
        is_unknown = _mapped(table[name], lambda x: not x.isdigit() and is_vague(x)).to_numpy(bool)
        table = without(table, is_unknown, f"{quoted(name)} is missing or unknown", notes)
    table = _with_numbers(table)
    for name in (each for each in ("arm", "group", "index_group") if each in table):
        table[name] = _sided(
            table[name], *((arm_of, ARMS) if name == "arm" else (group_of, GROUPS)), notes
        )
    if kind == COMMUNITY:
        _check_communities(table)
    else:
        table = _without_mixed_households(table.replace({CONTROL_VACCINE: UNVACCINATED}), notes)
    return table.groupby(
        [*labels, *others], sort=False, dropna=False, observed=True
    ).sum().reset_index(), notes


def without(table: pd.DataFrame, rows: Mask, reason: str, notes: list[str]) -> pd.DataFrame:
    if rows.all():
        raise InputError(f"No row is left, since in each {reason}. Check that column.")
    if rows.any():
        notes.append(Caution(f"Left out {rows_named(table.index[rows].tolist())}: {reason}."))
    return table[~rows] if rows.any() else table


def _mapped(labels: "pd.Series[str]", function: Callable[[str], object]) -> "pd.Series[str]":
    return labels.map({each: function(each) for each in labels.unique()})


def answers_in(column: "pd.Series[str]", role: str) -> "pd.Series[str]":
    """ "yes", "no" or "untested"; and "" where nobody knows."""
    labels = checks.as_strings(column)
    found = _mapped(labels, lambda x: meaning_of(role, x) or ("" if is_vague(x) else None))
    if (unclear := found.isna()).any():
        words = "positive or negative, or nothing for no test" if role == "result" else "yes or no"
        raise InputError(
            f"In {rows_named(labels.index[unclear].tolist())}, {quoted(column.name)} holds "
            f"{quoted(labels[unclear].iloc[0])}. Write {words}."
        )
    return found


def _as_counts(people: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    ill = answers_in(people["ill"], "ill")
    counts = {"cases": 1 * (ill == "yes")} | (
        {} if "person_time" in people else {"people": people.get("people", 1)}
    )
    if "result" in people:
        result = answers_in(people["result"], "result")
        if well := int(((result == "yes") & (ill == "no")).sum()):
            who = plural(well, "row has", "rows have")
            notes.append(Caution(f"{who} a positive test without illness, which makes no case."))
        result = result.where(ill == "yes", "")
        counts |= {"tested": 1 * result.isin(["yes", "no"]), "positive": 1 * (result == "yes")}
    if "people" in people:  # Each row stands for several.
        size = checks.as_numbers(people["people"])
        counts |= {
            name: counts[name] * size for name in ("cases", "tested", "positive") if name in counts
        }
    return without(people.assign(**counts), (ill == "").to_numpy(), "the outcome is unknown", notes)


def _with_numbers(table: pd.DataFrame) -> pd.DataFrame:
    names = [each for each in COUNTS if each in table]
    numbers = {name: checks.as_numbers(table[name]) for name in names}
    faults = {}
    for name, values in numbers.items():
        is_wrong = (
            ~np.isfinite(values) | (values < 0) | ((values % 1 > 0) & (name != "person_time"))
        )
        faults[f"{quoted(name)} is not a count"] = is_wrong
    for part, whole in (("cases", "people"), ("tested", "cases"), ("positive", "tested")):
        if {part, whole} <= set(names):
            faults[f"{quoted(part)} is more than {quoted(whole)}"] = numbers[part] > numbers[whole]
    if "person_time" in numbers:
        faults["there are cases, but no time at risk"] = (numbers["person_time"] == 0) & (
            numbers["cases"] > 0
        )
    if problems := [
        f"In {rows_named(table.index[rows].tolist())}, {fault}. Correct it."
        for fault, rows in faults.items()
        if rows.any()
    ]:
        raise InputError(*problems)
    return table.assign(
        **{x: checks.whole_if_possible(y.to_numpy(float)) for x, y in numbers.items()}
    )


def _sided(
    labels: "pd.Series[str]",
    side_of: Callable[[str], str | None],
    sides: tuple[str, str],
    notes: list[str],
) -> "pd.Series[str]":
    found = {each: side_of(each) for each in labels.unique()}
    if "1" in found and sides[1] not in found.values():  # Beside 2, it can be either side.
        found["1"] = None
    unclear = [label for label, side in found.items() if side is None]
    # Beside the comparison, one other label can only be the other side.
    is_other = len(unclear) == 1 and not matches(r"(not?|non|un|in)\b.*|(in|un)elig\w+", unclear[0])
    if is_other and sides[1] in found.values() and sides[0] not in found.values():
        notes.append(f"Took {quoted(unclear[0])} to mean {sides[0]}.")
        found[unclear.pop()] = sides[0]
    if unclear:
        raise UnclearLabelsError(str(labels.name), unclear, sides)
    return labels.map(found)


def _check_communities(table: pd.DataFrame) -> None:
    for name in (each for each in ("arm", "pair") if each in table):
        if (is_split := table.groupby("community")[name].transform("nunique") > 1).any():
            split = listing(map(quoted, table["community"][is_split].unique()))
            raise InputError(
                f"The community {split} is in more than one {name}, in "
                f"{rows_named(table.index[is_split].tolist())}. A whole community has one. Correct "
                f"it; or if each {name} numbers its own communities, give them different names."
            )
    arms = table.get("arm", pd.Series(PROGRAMME, table.index))
    if (arms == COMPARISON).all():
        raise InputError("Every community is in the comparison arm. Add those of the programme.")
    if (wrong := (table["group"] == CONTROL_VACCINE) & (arms == PROGRAMME)).any():
        raise InputError(
            f"In {rows_named(table.index[wrong].tolist())}, a control vaccine is given outside the "
            "comparison arm. If it is a placebo within the community, call the group unvaccinated."
        )


def _without_mixed_households(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if "household" not in table:
        return table
    has_case = table.groupby("household")["cases"].sum() > 0
    if len(has_case) >= 20 and has_case.all():
        notes.append(
            Caution(
                "A contact fell ill in every household. If the index cases are among these rows, "
                'every figure is wrong: mark them in a column "index".'
            )
        )
    is_mixed = (table.groupby("household")["index_group"].transform("nunique") > 1).to_numpy()
    households = plural(table["household"][is_mixed].nunique(), "household")
    reason = f"the index case is both vaccinated and not, as if there were two ({households})"
    return without(table, is_mixed, reason, notes)
