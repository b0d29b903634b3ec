"""The lessons, by the number in their links."""

from vecore.analyses.lessons.negative_controls import TEST_NEGATIVE
from vecore.analyses.lessons.simulated import EXPOSURE, INDIRECT, SELECTION
from vecore.analyses.lessons.worked import CONTROLS, HIDDEN, STRATA

LESSONS = {
    "1": HIDDEN,
    "2": SELECTION,
    "3": INDIRECT,
    "4": EXPOSURE,
    "5": CONTROLS,
    "6": STRATA,
    "7": TEST_NEGATIVE,
}
