"""What the user has chosen for a paper: its rows, its rules and its words."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, NamedTuple

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, start_adjusted
from vecore.analyses.adjusted.proposal import ListColumns
from vecore.analyses.analysis import Analysis
from vecore.analyses.saved_result import Remark
from vecore.analyses.settings import Setting, as_text
from vecore.base.errors import expect
from vecore.base.limits import Between
from vecore.base.wording import listing
from vecore.people import headings
from vecore.people.bands import band_names
from vecore.people.preparation import Rule
from vecore.people.selection import FlowStep
from vecore.people.unknowns import same_value
from vecore.reading.counts.people_list import PeopleList
from vecore.reading.dataset import Dataset
from vecore.stats.adjusted.characteristics import Characteristic

ANY, EVERYONE = "", "All"  # The outcome that is any positive result; and the whole population.
_MOST_PROPOSED = 6
Figures = tuple[float | None, float | None, float | None]


class Row(NamedTuple):
    """One estimate. `counts` are the vaccinated's cases and size, and then the comparison's."""

    outcome: str
    population: str
    group: str
    counts: tuple[int, int, int, int]
    crude: Figures
    adjusted: Figures
    problem: str  # Why there is no estimate.
    curve: tuple[int, str] | None  # The degrees of freedom of a flexible term, and its sites.
    has_penalty: bool = False  # Firth's.


@dataclass(frozen=True)
class PaperResult:
    """All that a paper shows, without the rows of people."""

    study: str
    size: str  # What the rows' sizes count: "people", "days" or "time".
    is_cohort: bool
    level: Annotated[float, Between(0.5, 0.999)]
    reference: str
    terms: tuple[str, ...]
    rows: tuple[Row, ...]
    flow: tuple[FlowStep, ...]
    columns: Mapping[str, int]  # Of the characteristics, each with its people.
    characteristics: tuple[Characteristic, ...]
    labels: Mapping[str, tuple[str, ...]]  # Of each column that is used, for telling what is new.
    notes: tuple[Remark, ...]
    methods: str


@dataclass(frozen=True)
class PaperChoices:
    outcomes: tuple[str, ...] = (ANY,)
    populations: Mapping[str, tuple[Rule, ...]] = field(default_factory=dict)  # Beside everyone.
    # A row with fewer of either is too sparse.
    least_cases: Annotated[int, Between(0, 10**6)] = 10
    least_vaccinated: Annotated[int, Between(0, 10**6)] = 10
    described: tuple[str, ...] = ()  # Columns among the characteristics, beside the terms.
    hide_below: Annotated[int, Between(0, 1000)] = 0
    vaccine: str = ""
    disease: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)  # For groups and columns.
    is_trial: bool | None = None  # None is so where a group had a placebo.
    result: PaperResult | None = None  # As it was saved. It is shown if the rows were not.

    @property
    def subsets(self) -> dict[str, tuple[Rule, ...]]:
        """The populations in use. One without rules has been left out."""
        return {name: rules for name, rules in self.populations.items() if rules}


def offered_outcomes(persons: PeopleList) -> dict[str, tuple[str, ...]]:
    found = persons.prepared.answers.outcomes
    return (found if len(found) > 1 else {}) | dict(persons.recipe.preparation.outcomes)


def narrower_outcomes(persons: PeopleList) -> list[str]:
    """Those that differ from `ANY`."""
    positives = {*map(same_value, persons.prepared.answers.positives)}
    return [x for x, y in offered_outcomes(persons).items() if positives - {*map(same_value, y)}]


def band_populations(column: str, starts: tuple[float, ...]) -> dict[str, tuple[Rule, ...]]:
    lows = [(), *((Rule(column, ">=", (f"{x:g}",)),) for x in starts)]
    highs = [*((Rule(column, "<", (f"{x:g}",)),) for x in starts), ()]
    return {
        f"{column} {name}": x + y
        for name, x, y in zip(band_names(starts), lows, highs, strict=True)
    }


def start_paper(data: Dataset) -> PaperChoices:
    """Each outcome, and the usual bands of age."""
    if (persons := data.persons) is None:
        return PaperChoices()
    said, narrower = persons.recipe.preparation, narrower_outcomes(persons)
    named = [x for x in said.outcomes or narrower if x in narrower]
    # The first row is the one that the other pages are about.
    first = said.outcome if said.outcome in named else ANY
    has_any = len(named) < len(said.outcomes)
    outcomes = [
        first,
        *([ANY] if has_any else []),
        *(named if len(named) <= _MOST_PROPOSED else ()),
    ]
    ages = [x for x in start_adjusted(data).model.adjust if headings.says(headings.AGE, x)]
    starts = (
        persons.parsed.table.kept(
            ("bands", *ages[:1]), lambda: ListColumns(persons).usual_bands(ages[0])
        )
        if ages
        else ()
    )
    starts = tuple(x for x in starts if x in (18, 65)) or starts
    populations = band_populations(ages[0], starts) if starts else {}
    return PaperChoices(tuple(dict.fromkeys(outcomes)), populations)


def default_paper(analysis: Analysis) -> PaperChoices:
    """Without the rows, whatever needs a new fit cannot be changed."""
    data, now = analysis.table(PEOPLE_SLOT), analysis.of(PaperChoices)
    if data.persons:
        return start_paper(data)
    return replace(now, hide_below=0, vaccine="", disease="", labels={}, is_trial=None)


def is_worked_on(analysis: Analysis) -> bool:
    """The words alone serve any report."""
    now, usual = analysis.of(PaperChoices), default_paper(analysis)
    names = "outcomes", "populations", "least_cases", "least_vaccinated", "described", "hide_below"
    return any(getattr(now, each) != getattr(usual, each) for each in names)


def check_paper(analysis: Analysis) -> None:
    if result := analysis.of(PaperChoices).result:
        expect(result.rows and result.flow, "paper.result")
        expect(
            all(len(x.cells) == len(result.columns) for x in result.characteristics), "paper.result"
        )


def _has_column(name: str, data: Dataset) -> bool:
    return data.persons is not None and name in data.persons.prepared.columns.names


def _has_outcomes(names: tuple[str, ...], data: Dataset) -> bool:
    return data.persons is not None and {*names} <= {ANY, *offered_outcomes(data.persons)}


SETTINGS = (
    Setting(
        "outcomes",
        "Outcomes",
        lambda x: listing(y or "any" for y in x),
        fits=_has_outcomes,
        is_proposed=True,
    ),
    Setting(
        "populations",
        "Population {}".format,
        lambda rules: listing(each.in_words() for each in rules) if rules else "left out",
        (),
        is_proposed=True,
    ),
    Setting("least_cases", "Fewest cases in a row"),
    Setting("least_vaccinated", "Fewest vaccinated in a row"),
    Setting(
        "described", "Also described", fits=lambda x, data: all(_has_column(y, data) for y in x)
    ),
    Setting("hide_below", "Hide counts under"),
    Setting("vaccine", "The vaccine", is_of_table=False),
    Setting("disease", "The disease", is_of_table=False),
    Setting("labels", "Name for {}".format, missing="", is_of_table=False),
    Setting("is_trial", "A trial", as_text, is_of_table=False),
)
