import pandas as pd
import pytest
from scipy import stats

import vecore

GROUPS = ["vaccinated", "unvaccinated"]


@pytest.mark.parametrize("tests", ["none", "internal"])
def test_few_cases_get_the_exact_conditional_interval(tests):
    counts = dict.fromkeys(("cases", "tested", "positive"), (1, 10))
    table = pd.DataFrame({"group": GROUPS, "person_time": 1e4, **counts})
    result = vecore.over_time_ve(table, tests=tests)
    least, most = stats.binomtest(1, 11).proportion_ci()  # Clopper and Pearson.
    expected = [0.9, 1 - most / (1 - most), 1 - least / (1 - least)]
    assert result.table.iloc[-1, 1:].tolist() == pytest.approx(expected)
    assert "exact conditional" in " ".join(result.notes)
    assert "percentiles" not in " ".join(result.notes)
    assert vecore.over_time_ve(table, tests=tests, interval="bootstrap").table["upper"].item() == 1


def changing(early_tests):
    """True cases by period are 180 and 1,200 against 600 and 4,000: VE is 70% in each."""
    return pd.DataFrame(
        {
            "period": [1, 1, 2, 2],
            "group": GROUPS * 2,
            "person_time": 1e6,
            "cases": [6180, 6600, 3200, 6000],
            "tested": [309 * early_tests, 330 * early_tests, 1600, 3000],
            "positive": [9 * early_tests, 30 * early_tests, 600, 2000],
        }
    )


def test_a_share_tested_that_changes_gets_a_caution_whose_remedy_works():
    notes = " ".join(vecore.over_time_ve(changing(1)).notes)
    assert "run from 5 to 50" in notes
    assert "61.0% here, but 70.0% with a share for each period" in notes
    assert "61.0% added up, but 70.0% within" in " ".join(vecore.validation_ve(changing(1)).notes)
    for table, share in ((changing(1), "period"), (changing(10), "season")):
        result = vecore.over_time_ve(table, share=share)
        assert result.table["ve"].item() == pytest.approx(0.7)
        assert "Tests for each" not in " ".join(result.notes)
