"""The kinds of table, and their columns."""

from dataclasses import dataclass

OVERALL = "Overall"
WHOLE_TABLE = "All"  # The name of the only stratum, in a table that has none.

LABEL_COLUMNS = ("stratum", "set", "group", "period")

# What a file's rows are. It decides the measure, and cannot be told from a column of 0 and 1.
COHORT, CASE_CONTROL, TEST_NEGATIVE, MATCHED, CASES_ONLY = DESIGNS = (
    "cohort",
    "case_control",
    "test_negative",
    "matched",
    "screening",
)
FOLLOW_UP = "follow_up"  # A cohort whose status changes with the dates of its doses.
ESTIMATES = "estimates"  # The kind, and the design, of a table of published estimates.
# Likewise, of counts by community, and of the contacts of index cases.
COMMUNITY, HOUSEHOLD = INDIRECT_KINDS = "community", "household"
# What reading a file adds to a table's `attrs`, for the result's sentence.
DESIGN, GROUP_HEADING = "design", "group_heading"


@dataclass(frozen=True)
class Schema:
    columns: tuple[str, ...]
    # Each entry is met by any one of its columns.
    required: tuple[tuple[str, ...], ...]
    # Columns that come together or not at all.
    pairs: tuple[tuple[str, str], ...] = ()

    @property
    def numbers(self) -> tuple[str, ...]:
        return tuple(column for column in self.columns if column not in LABEL_COLUMNS)


SCHEMAS = {
    "counts": Schema(
        columns=(
            *("stratum", "group", "period"),
            *("people", "person_time", "cases", "tested", "positive"),
            *("external_tested", "external_positive"),
        ),
        required=(("group",), ("people", "person_time"), ("cases",)),
        pairs=(("tested", "positive"), ("external_tested", "external_positive")),
    ),
    "case_control": Schema(
        columns=("stratum", "set", "group", "cases", "controls"),
        required=(("group",), ("cases",), ("controls",)),
    ),
    "screening": Schema(
        columns=(
            *("stratum", "cases", "vaccinated_cases", "coverage", "population"),
            *("unvaccinated_cases", "vaccinated_people", "unvaccinated_people"),
            *("partly_vaccinated_cases", "partial_coverage", "partly_vaccinated_people"),
        ),
        required=(
            ("cases", "unvaccinated_cases"),
            ("vaccinated_cases",),
            ("coverage", "vaccinated_people"),
        ),
    ),
    ESTIMATES: Schema(("stratum", "ve", "lower", "upper"), (("ve",), ("lower",), ("upper",))),
    COMMUNITY: Schema(
        columns=(
            *("stratum", "pair", "community", "arm", "group"),
            *("people", "person_time", "cases", "tested", "positive"),
        ),
        required=(("community",), ("group",), ("people", "person_time"), ("cases",)),
        pairs=(("tested", "positive"),),
    ),
    HOUSEHOLD: Schema(
        columns=(
            "stratum",
            "household",
            "index_group",
            "group",
            "people",
            "cases",
            "tested",
            "positive",
        ),
        required=(("index_group",), ("group",), ("people",), ("cases",)),
        pairs=(("tested", "positive"),),
    ),
}

# Tables with a row for each person, visit or test. They hold labels and dates, and no counts.
LINE_LIST_SCHEMAS = {
    "people": Schema(
        columns=("id", "stratum", "group", "vaccine", "vaccinated_on", "entered_on", "left_on"),
        required=(("id",), ("group", "vaccinated_on")),
    ),
    "visits": Schema(columns=("id", "date", "result"), required=(("id",), ("date",))),
    "external_tests": Schema(
        columns=("date", "stratum", "group", "result"),
        required=(("date",), ("group",), ("result",)),
    ),
}

MEANINGS = {
    "stratum": "an age band, a site or another subgroup",
    "group": "vaccinated, unvaccinated or another vaccination status",
    "set": "the matched set that a case and its controls share",
    "community": "the village, school or other cluster",
    "arm": "programme or comparison",
    "pair": "the pair of matched communities",
    "household": "the code that the members of a household share",
    "index_group": "the vaccination status of the household's index case",
    "period": "the week or month",
    "people": "the number of people in the group",
    "person_time": "the time at risk in the group",
    "cases": "the number who fell ill",
    "controls": "the number of controls, or of negative tests",
    "vaccinated_cases": "the number of cases who were vaccinated",
    "coverage": "the share of the population that was vaccinated",
    "tested": "the number of cases that were tested",
    "positive": "the number of tests that were positive",
    "external_tested": "the number of tests from outside the study",
    "external_positive": "the number of outside tests that were positive",
    "ve": "the estimate of VE",
    "lower": "the lower limit of its interval",
    "upper": "the upper limit of its interval",
    "id": "the code that tells one person from another",
    "vaccine": "the group that a person joins on vaccination",
    "vaccinated_on": "the date of vaccination, or empty",
    "entered_on": "the first day of follow-up, or empty for those there from the start",
    "left_on": "the last day of follow-up, or empty for those who stayed",
    "date": "the date of the visit or the test",
    "result": "positive, negative, or empty for untested",
}
