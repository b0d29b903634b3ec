"""From a user's file to the answer. Each expected VE is worked out from the counts beside it."""

import io
import os
import shlex
import subprocess
import sys

import pandas as pd
import pytest

import vecore
from tests.builders import listed, read_as_found
from vecore.cli import main


@pytest.fixture
def run(tmp_path, capsys):
    def estimate(text, *flags):
        (path := tmp_path / "my file.csv").write_text(text, encoding="utf-8")
        code = main(["estimate", str(path), *flags])
        out, err = capsys.readouterr()
        assert bool(code) == ("vecore: " in err)
        return out, err

    return estimate


@pytest.fixture
def pasted(run, capsys):
    """What is printed in the end, when the command for each answer is pasted into a shell."""

    def follow(text, answers, *flags):
        out, err = run(text, *flags)
        for answer in answers.split("|"):
            assert not out
            lines = err.replace("PERCENT", "80").splitlines()
            place = next(
                at
                for at, x in enumerate(lines)
                if x.startswith(f"- {answer}") or (answer == "80" and "--coverage 80," in x)
            )
            main(shlex.split(lines[place + 1])[1:])
            out, err = capsys.readouterr()
        return out

    return follow


def two_by_two(headings, case, other):
    """Odds ratio (2 * 4) / (7 * 8), or VE 85.7%. Risk ratio (2 / 9) / (8 / 12), or VE 66.7%."""
    return listed(headings, {f"1,{case}": 2, f"1,{other}": 7, f"0,{case}": 8, f"0,{other}": 4})


ODDS, RISKS = "VE is 85.7%", "VE is 66.7%"


@pytest.mark.parametrize(
    ("text", "flags", "expected", "design"),
    [
        (two_by_two("vaccinated,ill", 1, 0), [], RISKS, "Cohort study, risk ratio"),
        (two_by_two("vaccinated,case,lab_result", "1,Flu A", "0,Negative"), [], ODDS, "Test-neg"),
        (
            two_by_two("vaccinated,status", "case", "control"),
            ["--column", "ill=status"],
            ODDS,
            "odds",
        ),
        (two_by_two("vaccinated,case", "case", "control"), [], ODDS, "Case-control"),
        (two_by_two("vaccinated,case", 1, 0), ["--design", "cohort"], RISKS, "Cohort"),
        (two_by_two("vaccinated,ill", 1, 0), ["--design", "test-negative"], ODDS, "Test-negative"),
    ],
)
def test_a_design_that_is_plain_or_given_is_used_and_named(run, text, flags, expected, design):
    headline = run(text, *flags)[0].splitlines()[0]
    assert expected in headline
    assert design in headline
    assert "vaccinated = 1 against vaccinated = 0" in headline


@pytest.mark.parametrize("flags", [[], ["--column", "ill=result"]])
def test_test_results_are_never_taken_for_a_cohort(pasted, flags):
    assert ODDS in pasted(two_by_two("vaccinated,result", "pos", "neg"), "Test-negative", *flags)


@pytest.mark.parametrize("heading", ["case", "outcome", "flu", "y"])
def test_zeros_and_ones_do_not_show_the_design(run, heading):
    out, err = run(two_by_two(f"vaccinated,{heading}", 1, 0))
    assert not out
    assert "--design" in err


def test_python_does_not_read_cases_and_controls_as_a_cohort_unless_told():
    text = two_by_two("vaccinated,case", "case", "control").encode()
    with pytest.raises(vecore.InputError, match="design='case_control'"):
        vecore.read_table(text, "counts")


@pytest.mark.parametrize("heading", ["set", "household"])
def test_matched_pairs_are_compared_within_sets(run, heading):
    pairs = [(1, 0)] + [(0, 1)] * 4 + [(1, 1)] * 3  # Discordant pairs: 1 to 4.
    rows = [f"s{n},{1 - at},{x}" for n, pair in enumerate(pairs) for at, x in enumerate(pair)]
    out, _ = run("\n".join([f"{heading},case,vaccinated", *rows]))
    assert "VE is 75.0%" in out
    assert "Matched case-control" in out


def test_outcome_words(run, pasted):
    rows = {"vaccine,febrile": 1, "vaccine,fine": 7, "placebo,febrile": 4, "placebo,fine": 4}
    text = listed("arm,outcome", rows | {"vaccine,lost": 1})
    flags = ["--means", "febrile=yes", "--means", "fine=no", "--means", "lost=omit"]
    assert "VE is 75.0%" in run(text, *flags)[0]
    plain = (
        listed("arm,outcome", rows).replace("febrile", "infection").replace("fine", "no infection")
    )
    assert "VE is 75.0%" in run(plain)[0]
    assert "VE is 75.0%" in pasted(listed("arm,outcome", rows), "febrile")


def test_strata_can_be_dropped_banded_or_left_out(run):
    text = two_by_two("vaccinated,ill,age", "1,70", "0,70") + "1,0,20\n0,1,20\n"
    assert RISKS in run(text, "--leave-out", "20")[0]
    assert "65+" in run(text, "--bands", "age=65")[0]
    assert "VE is 71.1%" in run(text, "--no-stratum")[0]  # 1 - (2 / 10) / (9 / 13).
    out, err = run(text.replace(",20", ","))
    assert "VE is 71.1%" in out
    assert '"age" is empty for some people' in err


def test_groups_can_be_merged_and_left_out(run):
    text = "group,people,cases\nA,100,2\nB,100,8\npartly,9,9\nnone,100,20\n"
    out, _ = run(text, "--merge", "A=any", "--merge", "B=any", "--merge", "partly=")
    assert out.count("VE is") == out.count("VE is 75.0%") == 1


def test_the_heading_row_can_be_named(run):
    text = "group,people,cases\narm,n,events\nvaccine,100,5\nplacebo,100,20\n"
    assert "VE is 75.0%" in run(text, "--heading-row", "2")[0]


@pytest.mark.parametrize(
    "headings",
    [
        "Unvax Pop,Unvax Severe,Vax Pop,Vax Severe",
        "pob_no,casos_no,pob_comp,casos_comp",
        "väestö none,tapaukset none,väestö täysi,tapaukset täysi",
        "人口未接种,病例未接种,人口全程,病例全程",
    ],
)
def test_groups_side_by_side_in_any_language(run, pasted, headings):
    text = f"age,{headings}\nyoung,1000,50,2000,10\nold,500,100,4000,80\n"
    flags = ["--reference", "未接种"] * ("人" in headings)
    assert "VE is 90.0%" in (
        run(text, *flags)[0]
        or pasted(text, "50 [" if flags else "50 [tapaukset none] fell ill among", *flags)
    )


def test_no_group_is_lost_for_a_heading_that_ends_in_no():
    text = "casos_ref,casos_comp,casos_no,pob_ref,pob_comp,pob_no\n1,2,30,100,200,300\n"
    table = read_as_found(text, design="cohort")[1].table
    assert table.to_numpy().tolist() == [["ref", 100, 1], ["comp", 200, 2], ["no", 300, 30]]


# VE is 50% in each week. Added up, the rates are 205 / 11,000 and 140 / 11,000.
WEEKS = "semana,casos_si,casos_no,pob_si,pob_no,uci\n1,5,100,1000,10000,3\n2,200,40,10000,1000,9\n"


def test_weeks_are_compared_within_unless_that_is_refused(run):
    assert "VE is 50.0%" in run(WEEKS)[0]
    for flag in ("--no-adjust-for-period", "--sum-repeated"):
        out, err = run(WEEKS, flag)
        assert "VE is -46.4%" in out
        assert "50.0%" in out + err
    assert 'differ in "semana"' in run(WEEKS, "--column", "period=")[1]


def test_rates_stand_in_for_denominators_and_rough_ones_get_a_caution(run):
    headings = "cases_unvac,cases_full_vac,rate_unvac_per100k,rate_full_vac_per100k\n"
    out, err = run(headings + "300,120,10.00,2.00\n")
    assert "VE is 80.0%" in out
    assert "rounded" not in err
    assert "off by up to about 32%" in run(headings + "300,120,10,2\n")[1]  # 2.5/9.5 to 2/10.


def test_rates_with_a_row_for_each_group(run):
    text = "group,cases,rate_per_100k\nvaccinated,10,5.0\nunvaccinated,50,25.0\n"
    assert "VE is 80.0%" in run(text)[0]


def test_a_list_of_cases_needs_the_coverage(pasted):
    text = listed(
        "town,vaccination_status",
        {"Leeds,vaccinated": 2, "Leeds,unvaccinated": 4, "Leeds,unknown": 1},
    )
    assert "VE is 87.5%" in pasted(text, "Cases only|80")  # 1 - (2 / 4) / (80 / 20).
    with pytest.warns(UserWarning, match="Left out 1 case of unknown"):
        table = vecore.read_table(text.encode(), "screening", coverage=0.8)
    assert table[["cases", "vaccinated_cases", "coverage"]].to_numpy().tolist() == [[6, 2, 0.8]]


def test_a_shared_placebo_arm_is_counted_once():
    text = "study,n_placebo,cases_placebo,n_vaccine,cases_vaccine\nA,400,20,300,5\nA,400,20,300,7\n"
    table = read_as_found(text, sum_repeated=True)[1].table
    assert table[["people", "cases"]].to_numpy().tolist() == [[400, 20], [600, 12]]


def test_an_inexact_total_is_not_pooled_with_its_parts(run):
    rows = "a,vaccine,1000,5\na,placebo,1000,20\nb,vaccine,1000,5\nb,placebo,1000,20\n"
    text = f"stratum,group,people,cases\n{rows}"
    total = "{0},vaccine,1900,10\n{0},placebo,2000,41\n"
    assert run(text + total.format("tot"))[0].splitlines()[0] == run(text)[0].splitlines()[0]
    assert "close to the sum of all the others" in run(text + total.format("yhteensä"))[1]


def test_a_suppressed_count_is_0_where_nobody_is_at_risk():
    text = "week,group,person_time,cases\n1,A,0,<3\n1,none,9,5\n2,A,9,<3\n2,none,9,5\n"
    assert read_as_found(text, fill={"<3": 1})[1].table["cases"].tolist() == [0, 5, 1, 5]


def test_beta_and_level_reach_the_csv(run):
    table = vecore.sample("texas_2000")
    group = table["group"].iloc[0]
    flags = "--beta", "2", "--beta", f"{group}=3", "--level", "90", "--csv"
    out, err = run(table.to_csv(index=False), *flags)
    betas = {each: 3 if each == group else 2 for each in table["group"]}
    expected = vecore.validation_ve(table, beta=betas, level=0.9).table[["ve", "lower", "upper"]]
    printed = pd.read_csv(io.StringIO(out)).tail(len(expected))[list(expected)]
    assert printed.to_numpy() == pytest.approx(expected.to_numpy())
    assert "90% CI" in err


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--beta", "none"], "needs a number"),
        (["--adjust-for-period"], "no periods"),
        (["--level", "high"], "needs a number"),
        (["--means", "1=perhaps"], "cannot mean"),
        (["--bands", "ill=low"], "where bands start"),
        (["--worksheet", "Cells"], "--csv"),
    ],
)
def test_a_flag_that_cannot_apply_is_refused(run, flags, said):
    assert said in run(two_by_two("vaccinated,ill", 1, 0), *flags)[1]


@pytest.mark.slow
@pytest.mark.parametrize("code_page", ["cp437", "cp1252", "cp932"])
def test_help_and_results_go_through_a_pipe_in_any_code_page(tmp_path, code_page):
    vecore.sample("texas_2000").to_csv(path := tmp_path / "t.csv", index=False)
    calls = ["estimate", str(path), "--beta", "2"], ["estimate", "--help"]
    script = f"from vecore.cli import main; list(map(main, {calls!r}))"
    env = os.environ | {"PYTHONIOENCODING": code_page}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=env, check=True)
    text = done.stdout.decode(code_page)
    assert "--design" in text
    assert "VE against confirmed disease is" in text
    assert "\\u" not in text


@pytest.mark.parametrize(
    "text",
    [
        "group,cases,test_negative,total\nvaccinated,2,7,9\nunvaccinated,8,4,12\n",
        "group,positive,total\nvaccinated,2,9\nunvaccinated,8,12\n",
        "A test-negative study\n\ngroup,cases,total\nvaccinated,2,9\nunvaccinated,8,12\n",
        "vaccinated,status,Number of children\nyes,case,2\nyes,control,7\n"
        "no,case,8\nno,control,4\n",
        two_by_two("vaccinated,ill,case_control", "yes,case", "no,control"),
        two_by_two("vacunado,resultado", "Detectado", "No detectado"),
        two_by_two("vaccinated,is_control", 0, 1),
    ],
)
def test_any_sign_of_controls_leads_to_an_odds_ratio(pasted, text):
    others = {"vaccinated,status": "Number of children", "vaccinated,is_control": 'Those with "0"'}
    answers = next((x for start, x in others.items() if text.startswith(start)), "Test-negative")
    assert ODDS in pasted(text, answers)


def test_cases_and_controls_in_another_language(run):
    assert ODDS in run(two_by_two("vacciné,statut", "cas", "témoin"))[0]


def test_answers_coded_one_and_two_are_asked_about(pasted):
    assert RISKS in pasted(two_by_two("vaccinated,ill", 1, 2), "1")


@pytest.mark.parametrize("heading", ["rate per 1000 person-years", "cases per 100000 population"])
def test_a_rate_is_never_taken_for_its_denominator(run, heading):
    text = f"group,cases,{heading}\nvaccine,10,2.00\nplacebo,40,10.00\n"
    assert "VE is 80.0%" in run(text, "--design", "cohort")[0]


def test_an_unused_week_that_confounds_a_list_gets_a_caution(run):
    early = {"1,yes,case": 5, "1,yes,control": 5, "1,no,case": 80, "1,no,control": 40}
    late = {"2,yes,case": 10, "2,yes,control": 100, "2,no,case": 2, "2,no,control": 10}
    text = listed("week,vaccinated,status", early | late)  # The odds ratio is 1/2 in each week.
    assert "but 50.0% within periods" in run(text)[1]
    assert "VE is 50.0%" in run(text, "--column", "stratum=week")[0]


def test_running_totals_get_a_caution(run):
    assert (
        "running total" in run(WEEKS.replace("casos", "cumulative cases"), "--design", "cohort")[1]
    )


def test_dropping_the_stratum_keeps_the_weeks_apart(pasted):
    top, *rows = WEEKS.splitlines()
    text = "\n".join([f"age,{top}", *(f"{age},{row}" for age in ("young", "old") for row in rows)])
    assert "VE is 50.0%" in pasted(text, "Add them up", "--no-stratum")


@pytest.mark.parametrize(
    "text",
    [
        listed(
            "vaccinated,ill,flu_pcr",
            {"yes,1,pos": 10, "yes,0,neg": 40, "no,1,pos": 30, "no,0,neg": 20},
        ),
        "Cases and controls\ngroup,cases,total\nvaccinated,10,50\nunvaccinated,30,50\n",
        "group,cases,total\nvaccinated,10,50\nunvaccinated,30,50\nA test-negative study here\n",
        "group,PCR+,PCR-,N\nvaccinated,10,40,50\nunvaccinated,30,20,50\n",
    ],
)
def test_a_hint_of_controls_leads_to_the_odds_ratio(pasted, text):
    assert "VE is 83.3%" in pasted(text, "Test-negative")  # 1 - (10/40)/(30/20).


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("vaccinated,ill,n\n1,1,10\n1,2,40\n2,1,30\n2,2,20\n", "1|1"),
        (
            listed("vaccinated,ill", {"yes,1": 10, "yes,2": 40, "no,1": 30, "no,2": 20, "no,9": 1}),
            "Leave|1",
        ),
        (
            listed("unvaccinated,ill", {"0,1": 10, "0,0": 40, "1,1": 30, "1,0": 20}),
            "unvaccinated = 0",
        ),
    ],
)
def test_codes_and_negated_headings_are_asked_about(pasted, text, answers):
    assert "VE is 66.7%" in pasted(text, answers)  # 1 - 10/30.


@pytest.mark.parametrize(
    ("top", "flags"),
    [
        ("Cases per 1000 people\ngroup,people,cases", []),
        ("group,people,cases (‰)", ["--column", "cases=cases (‰)"]),
        ("group,people,cases/100k", ["--column", "cases=cases/100k"]),
        ("group,people,cases\n,,per 1000", []),
    ],
)
def test_a_rate_is_never_read_as_a_count_in_silence(run, top, flags):
    assert "suggests rates" in run(f"{top}\nvaccinated,5000,2\nunvaccinated,1000,10\n", *flags)[1]


def test_running_totals_are_seen_with_the_newest_first(run):
    rows = (f"{8 - n},{g},1000,{(8 - n) * k}" for n in range(8) for g, k in (("A", 2), ("none", 4)))
    assert "running totals" in run("\n".join(["week,group,people,cases", *rows]))[1]


def test_a_placebo_row_for_each_dose_counts_once(run):
    text = "group,people,cases\nlow,100,5\nplacebo,100,20\nhigh,100,3\nplacebo,100,20\n"
    assert "counted once" in run(text, "--sum-repeated")[1]


def test_a_misspelt_comparison_group_gets_a_caution(run):
    text = "group,people,cases\nvaccinated,100,5\nunvaccinated,50,9\nunvacinated,50,9\n"
    assert "merge the two" in run(text)[1]


def test_cases_and_controls_by_period_are_compared_within_periods(run):
    text = "week,group,cases,controls\n1,A,2,1\n1,none,40,20\n2,A,4,40\n2,none,1,10\n"
    assert "VE is 0.0%" in run(text, "--column", "period=week")[0]


def test_beta_corrects_a_table_without_tests(run):
    """A risk ratio of 0.25, from half of the vaccinated cases, is a true one of 0.5."""
    rows = "".join(f"{x},vaccinated,100,5\n{x},unvaccinated,100,20\n" for x in "ab")
    text, flags = f"stratum,group,people,cases\n{rows}", ("--beta", "vaccinated=0.5")
    assert "overall VE is 50.0%" in run(text, *flags)[0]
    assert pd.read_csv(io.StringIO(run(text, *flags, "--csv")[0]))["ve"].tolist() == [0.5] * 3
    assert "not corrected" in run(text, *flags, "--section", "estimate")[0]
    assert "one value a group" in run(text, "--beta", "a:vaccinated=2")[1]
