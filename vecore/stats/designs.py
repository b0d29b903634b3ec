"""The design and the measure, as the bracket that closes every headline names them."""

from vecore.stats.counts import Counts
from vecore.tables.schema import CASE_CONTROL, MATCHED, TEST_NEGATIVE

SCREENING_STUDY = "Screening study of cases only, odds ratio"
_SAMPLED_BY_OUTCOME = {
    CASE_CONTROL: "Case-control study",
    TEST_NEGATIVE: "Test-negative study",
    MATCHED: "Matched case-control study",
}


def cohort_study(rates: bool, periods: str = "") -> str:
    """`periods` says what was done about them."""
    return f"Cohort study, {'rate' if rates else 'risk'} ratio {periods}".strip()


def summed_cohort_study(counts: Counts) -> str:
    return cohort_study(counts.poisson, "with the periods added up" if counts.periods else "")


def case_control_study(design: str | None) -> str:
    name = _SAMPLED_BY_OUTCOME.get(design or "", "Case-control or test-negative study")
    return f"{name}, odds ratio"


def matched_study(design: str | None, method: str) -> str:
    measure = {
        "conditional": "conditional odds ratio",
        "mantel_haenszel": "Mantel-Haenszel odds ratio within sets",
        "crude": "odds ratio that ignores the matching",
    }[method]
    name = "test-negative" if design == TEST_NEGATIVE else "case-control"
    return f"Matched {name} study, {measure}"
