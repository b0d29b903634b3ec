"""One made-up trial: 4 of 20 against 16 of 20. R wrote its files in `files/`."""

from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

FILES = Path(__file__).with_name("files")
COUNTS = [["vaccinated", 20, 4], ["unvaccinated", 20, 16]]
CODED = pd.DataFrame(
    {
        "group": [1.0] * 20 + [2.0] * 20 + [9.0],
        "ill": [1.0] * 4 + [0.0] * 16 + [1.0] * 16 + [0.0] * 5,
    }
)


@pytest.fixture
def spss(tmp_path):
    labels = {
        "group": {1: "vaccinated", 2: "unvaccinated", 9: "refused"},
        "ill": {1: "yes", 0: "no"},
    }
    path = tmp_path / "trial.sav"
    pyreadstat.write_sav(CODED, path, variable_value_labels=labels, missing_ranges={"group": [9]})
    return path


def test_spss_gives_labels_and_its_codes_for_missing(read, spss):
    table, notes = read(spss)
    assert table.to_numpy().tolist() == COUNTS
    assert "marked as missing" in notes


def test_a_sas_transport_file(read, tmp_path):
    rows = CODED[:40].assign(group=["vaccinated"] * 20 + ["unvaccinated"] * 20)
    pyreadstat.write_xport(rows, tmp_path / "trial.xpt")
    assert read(tmp_path / "trial.xpt")[0].to_numpy().tolist() == COUNTS


@pytest.mark.parametrize("name", ["trial.rds", "trial.RData"])
def test_r_keeps_factors_text_and_dates(read, name):
    assert read(FILES / name)[0].to_numpy().tolist() == COUNTS
    assert read(FILES / name, tally=False)[0].iloc[0][["town", "day"]].tolist() == [
        "Liège",
        "2024-01-31",
    ]


def test_a_file_that_is_cut_short_names_its_kind_and_the_way_out(refusal, spss):
    assert "Export it as CSV" in refusal(spss.read_bytes()[:200])
    assert "write.csv" in refusal((FILES / "trial.rds").read_bytes()[:120])
