"""What every page shares: the number first, few notes, and one next step."""

import re

import pandas as pd
import pytest

import vecore
from pages.parts.navigation import PAGES
from vecore.analyses.analysis import MAIN_SLOT
from vecore.analyses.catalog import new_analysis, worked_on
from vecore.analyses.over_time.section import SeasonSection
from vecore.analyses.screening.section import ScreeningSection
from vecore.base.notes import Caution
from vecore.cli import main
from vecore.display.main_number import main_number
from vecore.reading.dataset import Dataset
from vecore.tables.checks import check_table
from vecore.tables.samples import SIMULATED

# The samples' answers, as `docs/published.md` and the README give them.
NUMBERS = {"app.py": "79.8%", "pages/screening.py": "95.1%", "pages/over_time.py": "56.3%"}


def markup(app):
    return "".join(each.proto.body for each in app.test.main.get("html"))


def test_each_page_has_few_notes_and_one_next_step_and_a_visit_adds_nothing(app):
    for script in PAGES:
        page = re.sub("<details>.*?</details>", "", markup(app.run(script)))
        cautions = re.findall(r'<div class="box caution".*?</div>', page)
        notes = re.findall(r"<b>Notes</b>.*?</ul>", page)
        assert "".join(cautions).count("<p>") + "".join(notes).count("<li>") <= 3, script
        labels = [*app.labels("button"), *(x.proto.label for x in app.test.get("page_link"))]
        steps = sum(each.startswith(("Next:", "Next lesson", "Next step")) for each in labels)
        assert steps + app.text.count("Next: try") == 1, script
        if script in NUMBERS:
            assert f"VE <b>{NUMBERS[script]}</b>" in page
    assert worked_on(app.analysis) == ()


@pytest.mark.parametrize(
    ("sentence", "number"),
    [
        ("VE is -5.0% (90% CI -∞ to 3.1%); all illness gives 9.0%.", ("VE", "-5.0%")),
        ("The total effect is 7.0% (95% CI 1.0% to 9.0%), and 2.0% (1.0% to 3.0%).",
         ("total effect", "7.0%")),
        ("VE is 50.0% (95% CI 1.0% to 70.0%) for A and 75.0% (9.0% to 90.0%) for B.", None),
        ("VE is no estimate for A and 75.0% (95% CI 9.0% to 90.0%) for B.", None),
        ("You need 33 tests.", None),
    ],
)  # fmt: skip
def test_the_large_number_never_stands_for_one_of_several_groups(sentence, number):
    found = main_number(sentence)
    assert (found and found[:2]) == number


def test_a_high_ve_gets_an_axis_of_its_own_size():
    section = ScreeningSection(new_analysis())
    least, most = section.figure.layout["xaxis"]["range"]
    assert 80 < least < 100 * section.result.table["lower"].min() - 2 < most


def test_ve_by_week_is_each_weeks_rate_ratio():
    section = SeasonSection(new_analysis(season=Dataset.of_sample(SIMULATED)))
    *_, sheet = section.by_period()
    week = sheet.rows.iloc[len(sheet.rows) // 2]
    table = section.data.weekly.table.astype({"period": str})
    own, other = (
        table[(table["period"] == week["period"]) & (table["group"] == x)].set_index("stratum")
        for x in (section.group, section.reference)
    )
    # Mantel and Haenszel's rate ratio, worked out here.
    time = own["person_time"] + other["person_time"]
    top = (own["cases"] * other["person_time"] / time).sum()
    bottom = (other["cases"] * own["person_time"] / time).sum()
    assert week["ve"] == pytest.approx(1 - top / bottom)


def test_the_terminal_bands_ages_names_cautions_and_keeps_bias_for_those_who_ask(tmp_path, capsys):
    people = vecore.sample("simulated_test_negative")[["group", "case", "age"]]
    people.to_csv(file := tmp_path / "list.csv", index=False)

    def printed(*flags):
        assert main(["estimate", str(file), "--design", "test-negative", *flags]) == 0
        return capsys.readouterr().out

    assert "18-49" in (banded := printed())
    assert "Caution: Crude VE is" in banded
    assert "18-49" not in printed("--column", "stratum=age")
    assert "The E-value is" not in printed("--adjust", "age")
    assert "The E-value is" in printed("--adjust", "age", "--beta", "vaccinated=2")


def test_cautions_about_the_file_never_fold_away_all_of_the_answers(app):
    table = pd.DataFrame({"group": ["vaccinated", "placebo"], "people": 100, "cases": [5, 0]})
    about_file = tuple(Caution(f"About the file, {n}.") for n in range(3))
    data = Dataset("mine", "counts", check_table(table, "counts"), assumed=about_file)
    page = markup(app.run(analysis=new_analysis(**{MAIN_SLOT.name: data})))
    shown = re.findall(
        '"box caution" role="note">(.*?)</div>', re.sub("<details>.*?</details>", "", page)
    )
    assert [each.count("<p>") for each in shown] == [2, 1]
