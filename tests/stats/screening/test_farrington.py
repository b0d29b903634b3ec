"""Farrington (1993). Figures to more digits than he prints were worked out apart from vecore."""

from pathlib import Path

import pandas as pd
import pytest

import vecore
from tests.builders import row, said

MEASLES, PERTUSSIS = vecore.sample("leeds_measles"), vecore.sample("uk_pertussis")
FACTORS = {"season": "factor", "age": "factor"}


def term(result, name):
    return (
        result.coefficients[result.coefficients["term"].str.startswith(name)].iloc[0, 1:].tolist()
    )


def test_measles():
    result = vecore.screening_ve(MEASLES, overall_coverage=0.784)
    assert row(result) == pytest.approx((0.950991, 0.941723, 0.958785), abs=1e-6)
    assert row(vecore.screening_ve(MEASLES, interval="profile"))[1:] == pytest.approx(
        (0.941907, 0.958926), abs=2e-6
    )
    assert result.tests.iloc[0, 1:].tolist() == pytest.approx([4.7533, 6, 0.576], abs=5e-4)
    assert result.collapsed["ve"][0] == pytest.approx(0.9456, abs=5e-5)
    assert (result.scale, result.notes) == (1, [])


def test_pertussis_with_the_scale_of_the_larger_model():
    larger = vecore.screening_ve(PERTUSSIS, terms=FACTORS)
    assert (larger.deviance, larger.df, larger.scale * 8) == pytest.approx(
        (15.3076, 8, 15.2327), abs=1e-4
    )
    result = vecore.screening_ve(PERTUSSIS, terms=["season", "age"], scale=FACTORS)
    assert (result.deviance, result.df, result.scale) == pytest.approx(
        (32.9413, 15, 1.90408), abs=1e-4
    )
    assert term(result, "season") == pytest.approx([0.7493, 0.5609, 1.0011, 0.051], abs=3e-4)
    assert term(result, "age") == pytest.approx([1.0835, 1.0127, 1.1591, 0.020], abs=3e-4)
    assert row(result, "epidemic, 9") == pytest.approx((0.692, 0.353, 0.866), abs=5e-4)
    assert said(result, "expected to fall with age")


def test_pertussis_with_its_own_scale():
    result = vecore.screening_ve(PERTUSSIS, terms=["season", "age"])
    assert result.scale == pytest.approx(2.1233, abs=1e-4)
    assert term(result, "season")[1:3] + term(result, "age")[1:3] == pytest.approx(
        [0.5519, 1.0174, 1.0089, 1.1635], abs=1e-4
    )


def test_confounding():
    table = pd.DataFrame({"cases": [100, 10], "vaccinated_cases": [50, 1], "coverage": [0.9, 0.5]})
    assert vecore.screening_ve(table).collapsed is None
    result = vecore.screening_ve(table.assign(population=5000))
    assert result.table["ve"].tolist() == pytest.approx([8 / 9] * 3)
    assert "gives 63.0%, against 88.9%" in result.notes[0]


def test_all_of_table_2():
    printed = pd.read_csv(Path(__file__).parent / "farrington_table_2.csv")
    ours = map(
        vecore.screening_sample_size, printed["ve"], printed["half_width"], printed["coverage"]
    )
    assert list(ours) == printed["cases"].tolist()
    assert len(printed) == 75


def test_power():
    # Equation 4: (1.96 + 0.8416)² × (1 - 0.8 × 0.7)² × 0.2 / (0.8 × 0.2 × 0.1²)
    assert vecore.screening_sample_size(0.8, 0.1, 0.8, power=0.8) == 190
