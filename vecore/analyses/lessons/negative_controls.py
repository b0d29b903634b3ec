"""The lesson on the test-negative design, from expected counts."""

import numpy as np

from vecore.analyses.lessons.figures import hidden_vaccine
from vecore.analyses.lessons.lesson import Lesson, Shown, Slider
from vecore.base.wording import number, percent
from vecore.stats import ratios
from vecore.stats.odds_ratios import mantel_haenszel

_GROUP, _DISEASE, _OTHER, _SEEN = 10_000.0, 0.1, 0.15, 0.08
_CLOSE = 0.005


def _test_negative(ve: float, seeking: float, beta: float, specificity: float) -> Shown:
    people, true = np.full(2, _GROUP), _GROUP * _DISEASE * np.array([1 - ve / 100, 1])
    seen = _SEEN * np.array([seeking, 1])
    disease, other = true * seen * [beta, 1], _GROUP * _OTHER * seen
    positive, tested = disease + (1 - specificity / 100) * other, disease + other
    odds = mantel_haenszel(positive[None], tested[None], np.zeros(1, np.intp), 1, 0.95)
    found = {
        "Everyone tested": ratios.efficacy(ratios.attack_rate(true, people, False), 0.95, False),
        "Test-negative": ratios.Estimate(*(each[0] for each in odds)),
        "Positives per person": ratios.efficacy(
            ratios.attack_rate(positive, people, False), 0.95, False
        ),
    }
    design, cohort = (float(found[x].ve) for x in ("Test-negative", "Positives per person"))
    causes = [f"a β of {number(beta)}"] * (beta != 1) + ["false positives"] * (specificity < 100)
    verdict = "" if abs(design - ve / 100) < _CLOSE else f", biased by {' and '.join(causes)}"
    return Shown(
        f"For a true {ve:g}%, counting positives per person gives {percent(cohort)}. The "
        f"test-negative design gives {percent(design)}{verdict}.",
        hidden_vaccine(disease, tested, found, "Tested, of 10,000 people"),
        (
            "People who see a doctor more readily do so for any illness. That multiplies positives "
            "and negatives alike, so it cancels out of the odds of testing positive.",
            "What does not cancel is anything that acts on one of them alone: vaccinated cases who "
            "are milder and so less often tested (β), or a test that takes other illness for the "
            "disease. These are expected counts: a tenth of the unvaccinated get the disease, and "
            "15% of everyone another illness.",
        ),
    )


TEST_NEGATIVE = Lesson(
    "Test-negative",
    "Why does the test-negative design work, and what breaks it?",
    (
        Slider("seeking", "Ratio of doctor visits", (0.5, 4, 0.05), 2),
        Slider("beta", "β among the vaccinated", (0.2, 3, 0.025), 1),
        Slider("specificity", "Specificity (%)", (80, 100, 0.2), 100),
        Slider("ve", "True VE (%)", (0, 95, 1), 60),
    ),
    {
        "seeking": "How many times as often the vaccinated see a doctor, whatever their illness.",
        "beta": "How many times as likely a true case is to be tested as another illness.",
        "specificity": "Of 100 other illnesses, this many test negative.",
        "ve": "Against the disease. It does nothing for other illness.",
    },
    _test_negative,
)
