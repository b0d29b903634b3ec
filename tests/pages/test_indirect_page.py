"""Communities and households, from the file to the report, against the public functions."""

import pandas as pd
import pytest

import vecore
from vecore.analyses.bayesian.without_tests import bayesian_section
from vecore.analyses.catalog import reported, sections
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.indirect.choices import IndirectChoices
from vecore.analyses.sensitivity.bias_section import BiasSection
from vecore.base.wording import estimate
from vecore.cli import main
from vecore.display.html import report_html
from vecore.saved.file import reopen, save

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PAGE = "pages/indirect.py"
TRIAL, CONTACTS = vecore.sample("simulated_communities"), vecore.sample("simulated_households")
BETAS = {("programme", "unvaccinated"): 2.0}


def run(code):
    exec(code, names := {})
    return names["result"]


def terminal(capsys, tmp_path, table, *flags):
    table.to_csv(path := tmp_path / "study.csv", index=False)
    main(["estimate", str(path), *flags])
    return "".join(capsys.readouterr())


def test_an_untidy_trial_is_asked_about_saved_and_reported(app):
    table = TRIAL.replace(
        {"programme": "A", "comparison": "B", "vaccinated": "yes", "unvaccinated": "no"}
    )
    table = table.rename(columns={"community": "Village", "group": "Vaccinated"})
    app.run(PAGE).upload(table.to_csv(index=False)).answer("Programme", "Comparison")
    analysis = app.slide(IndirectChoices, betas=BETAS).analysis
    expected = vecore.community_ve(TRIAL, beta=BETAS).sentence()
    assert expected in app.text
    again = reopen(save(analysis).encode())
    (section,) = sections(again, reported(again))
    assert section.headline == run(section.code()).sentence() == expected
    assert "Welch" in report_html([section])


def test_one_effect_is_target_with_its_own_interval(app):
    analysis = app.run(PAGE).click("Indirect →").analysis
    analysis = analysis.choosing(BiasChoices, betas={"unvaccinated, programme": 2.0})
    row = vecore.community_ve(TRIAL, beta=BETAS).table.iloc[1, 1:].tolist()
    for each in (analysis, reopen(save(analysis).encode())):
        section = BiasSection(each)
        assert section.result.table.iloc[0, 1:].tolist() == pytest.approx(row)
        assert run(section.code()).table.iloc[1, 1:].tolist() == pytest.approx(row)
        assert reported(each) == ("sensitivity",)
    posterior = bayesian_section(app.analysis)
    assert run(posterior.code()).table["ve"][0] == pytest.approx(posterior.result.table["ve"][0])


def test_the_lessons_bring_their_data(app):
    for lesson, name in (("3", "16 communities"), ("4", "600 households")):
        app.run("pages/learn.py").set("button_group", "Lesson", lesson).click(
            "Analyse one simulated study like these →"
        )
        assert name in app.run(PAGE).text


def test_the_terminal_recognises_both_and_takes_beta(capsys, tmp_path):
    said = terminal(capsys, tmp_path, TRIAL, "--beta", "programme:unvaccinated=2")
    assert vecore.community_ve(TRIAL, beta=BETAS).sentence() in said
    assert vecore.household_ve(CONTACTS).sentence() in terminal(capsys, tmp_path, CONTACTS)


def test_members_with_dates_and_a_saved_file_without_their_codes(app, capsys, tmp_path):
    cases = CONTACTS.drop_duplicates("household").assign(
        group=lambda x: x["index_group"], onset="2024-01-10"
    )
    members = pd.concat(
        [cases, CONTACTS.assign(onset=CONTACTS["ill"].map({1: "2024-01-14", 0: ""}))]
    )
    members = members[["group", "onset"]].assign(
        household="Elm Street " + members["household"].astype(str)
    )
    figures = estimate(*vecore.household_ve(CONTACTS).table.iloc[1, 1:])
    assert figures in terminal(capsys, tmp_path, members, "--design", "household")
    assert "co-primary" in terminal(
        capsys, tmp_path, members, "--design", "household", "--co-primary-days", "5"
    )
    app.run(PAGE).upload(members.to_csv(index=False)).answer("Households")
    assert figures in app.text
    assert "Elm Street" not in save(app.analysis)


def test_the_plans(app):
    app.run("pages/plan.py").set("button_group", "Kind of study", "test_negative")
    needed = vecore.sample_size(
        "test_negative", ve=0.5, width=0.25, coverage=0.3, controls_per_case=2
    )
    assert f"{needed} cases and {2 * needed:,} controls" in app.text
    assert (
        "18 communities in each arm" in app.set("button_group", "Kind of study", "community").text
    )


def test_the_plan_says_how_many_more_cases_a_loaded_study_needs(app):
    table = pd.DataFrame(
        {"group": ["vaccinated", "unvaccinated"], "cases": [36, 164], "controls": [120, 280]}
    )
    app.upload(table.to_csv(index=False)).run("pages/plan.py")
    text = app.set("button_group", "Kind of study", "test_negative").text
    times = 1 + int(text.partition("needs about ")[2].split()[0]) / 200
    larger = table.assign(**{x: (times * table[x]).round() for x in ("cases", "controls")})
    _, _, lower, upper = vecore.case_control_ve(larger).table.iloc[-1]
    assert upper - lower == pytest.approx(0.25, abs=0.005)


def test_index_cases_are_never_their_own_contacts(capsys, tmp_path):
    first = CONTACTS.drop_duplicates("household")
    cases = first.assign(group=first["index_group"], ill=CONTACTS["ill"].max(), role="index")
    members = pd.concat([CONTACTS.assign(role="contact"), cases])
    expected = vecore.household_ve(CONTACTS).table
    assert f"{expected['ve'][0]:.1%}" in terminal(capsys, tmp_path, members).split("against")[1]
    assert vecore.household_ve(members.rename(columns={"role": "index"})).table.equals(expected)
    assert "in every household" in terminal(capsys, tmp_path, members.drop(columns="role"))


def test_counts_of_a_rare_disease_stay_counts(capsys, tmp_path):
    table = TRIAL.drop(columns=["tested", "positive"]).assign(cases=TRIAL["cases"] % 2)
    assert estimate(*vecore.community_ve(table).table.iloc[1, 1:]) in terminal(
        capsys, tmp_path, table
    )


@pytest.mark.parametrize(
    ("table", "question"),
    [
        (pd.concat([TRIAL.assign(age="child"), TRIAL.assign(age="adult")]), "be adjusted for?"),
        (TRIAL.replace({"programme": "2", "comparison": "1"}), '"2" or "1" means'),
        (TRIAL.replace({"vaccinated": "not eligible"}), 'what does "not eligible" mean?'),
    ],
)
def test_what_the_file_does_not_prove_is_asked(capsys, tmp_path, table, question):
    assert question in terminal(capsys, tmp_path, table)


def test_without_arms_tests_are_compared_within_communities_too():
    """In each community both groups have the same risks, so VE is 0."""
    rows = [("a", 900, 100, 0.01), ("b", 100, 900, 0.09)]
    table = pd.DataFrame(
        [
            (name, group, size, size // 10, size // 10, round(size * risk))
            for name, *sizes, risk in rows
            for group, size in zip(("vaccinated", "unvaccinated"), sizes, strict=True)
        ],
        columns=["community", "group", "people", "cases", "tested", "positive"],
    )
    assert vecore.community_ve(table).table["ve"][0] == pytest.approx(0)
