"""A simulated export whose answers are spelt in several ways must read as its tidy twin does."""

import numpy as np
import pandas as pd
import pytest

import vecore
from vecore.cli import main
from vecore.tables.answer_words import yes_no_spellings

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def exports(gap):
    tidy = vecore.sample("simulated_test_negative")[["group", "case", "age", "onset"]][:1500]
    is_vaccinated, rng = tidy["group"] == "vaccinated", np.random.default_rng(1)

    def spelt(is_yes, yes, no):
        return np.where(is_yes, rng.choice(yes, len(tidy)), rng.choice(no, len(tidy)))

    def export(vaccinated, unvaccinated, positive):
        rows = tidy[["age", "onset"]].assign(
            vaccinated=spelt(is_vaccinated, vaccinated, unvaccinated),
            result=spelt(tidy["case"] == 1, positive, ["Negative"]),
        )
        rows.loc[:20, "vaccinated"] = gap
        return rows

    return export(["Yes"], ["No"], ["Positive"]), export(
        ["Yes", "Y", "1"], ["No", "N", "0"], ["Positive", "POS"]
    )


def printed(rows, tmp_path, capsys, *flags):
    rows.to_csv(file := tmp_path / "export.csv", index=False)
    assert main(["estimate", str(file), "--design", "test-negative", *flags]) == 0
    return capsys.readouterr()


@pytest.mark.parametrize("gap", ["unknown", "", "partly"])
def test_spellings_of_yes_no_and_positive_change_no_row_of_the_paper(gap, tmp_path, capsys):
    flags = "--section", "paper", "--group", "Yes", *(["--merge", "="] if not gap else [])
    tidy, untidy = (printed(each, tmp_path, capsys, *flags) for each in exports(gap))
    assert untidy.out == tidy.out
    assert '"N" as "No"' in untidy.err


def test_doses_dashes_and_placebo_are_no_spellings_of_yes_or_no():
    assert yes_no_spellings(["0", "1", "2", "no", "N", "yes"]) == {"N": "no"}
    assert yes_no_spellings([">0", "0", "-", "placebo", "none", "yes"]) == {}


def test_a_letter_is_a_spelling_only_beside_its_word():
    assert yes_no_spellings(["Ja", "J", "Nein", "N"]) == {"J": "Ja", "N": "Nein"}
    assert yes_no_spellings(["Sí", "S", "O", "No"]) == {"S": "Sí"}


def test_a_spelling_that_the_user_has_named_is_left_to_them():
    rows = pd.DataFrame({"vaccinated": ["Yes", "Y", "No", "N", "?"] * 8, "ill": [0, 0, 0, 1] * 10})
    table = vecore.read_table(
        rows, "counts", design="cohort", groups={"N": "No", "Y": None, "?": None}
    )
    assert dict(zip(table["group"], table["people"], strict=True)) == {"Yes": 8, "No": 16}


def test_a_repeated_patient_number_is_named(tmp_path, capsys):
    rows = exports("unknown")[0].assign(**{"Patient No": lambda x: "P" + x.index.astype(str)})
    said = printed(pd.concat([rows, rows[-2:]]), tmp_path, capsys, "--section", "adjusted")
    assert "An earlier row has the same id as rows 1502 and 1503" in said.err


def test_subtypes_stay_apart_and_their_spellings_do_not(tmp_path, capsys):
    rows = exports("unknown")[0]
    names = np.resize(["Flu A", "flu a", "Flu B"], len(rows))
    rows["result"] = np.where(rows["result"] == "Positive", names, "Negative")
    flags = "--section", "paper", *(f"--means=result:{x}=yes" for x in set(names))
    said = printed(rows, tmp_path, capsys, *flags).out
    assert [x in said for x in ("Flu A", "flu a", "Flu B")] == [True, False, True]
