import io
import json
import re
from dataclasses import replace
from html.parser import HTMLParser

import openpyxl
import pandas as pd
import pytest

from tests.builders import changed, counts
from tests.saved.examples import NASTY, worked
from vecore.analyses.catalog import TITLES, new_analysis, reported, sections
from vecore.analyses.new_table import with_table
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices
from vecore.analyses.plan.choices import PlanChoices
from vecore.analyses.preparing import prepared
from vecore.analyses.screening.choices import ScreeningChoices
from vecore.analyses.work import Work
from vecore.base.errors import InputError
from vecore.cli import main
from vecore.display import snippets
from vecore.display.html import report_html
from vecore.display.section import NoResult, Worksheet
from vecore.display.workbook import workbook
from vecore.people.preparation import Preparation, Rule
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.line_list import LineListDraft
from vecore.saved.file import save
from vecore.tables.export import to_csv

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
START = new_analysis()
TABLE = "group,people,cases\nvaccine,100,5\nplacebo,100,20\n"


@pytest.fixture(scope="module")
def nasty():
    return dict(zip(TITLES, sections(worked(NASTY), TITLES), strict=True))


def run(code):
    exec(code, names := {})
    return names


def limits(table):
    return table[["ve", "lower", "upper"]].to_numpy().ravel().tolist()


def test_snippets_give_the_numbers_of_their_pages(nasty):
    def result(name):
        return run(nasty[name].code())["result"]

    estimates = nasty["estimate"].numbers["Estimates"]
    assert limits(result("estimate").table) == limits(estimates.query("estimate == 'Corrected'"))
    assert result("estimate").table["stratum"][0] == NASTY
    assert (
        result("sensitivity")
        .tipping_points(0.3)
        .equals(nasty["sensitivity"].numbers["Tipping points"])
    )
    assert result("bayesian").summary.equals(nasty["bayesian"].numbers["Posterior"])
    assert limits(result("elicitation").table) == limits(
        nasty["elicitation"].numbers["VE by expert"][-3:]
    )
    assert result("screening").coefficients.equals(nasty["screening"].numbers["Screening terms"])
    assert (
        result("plan")["tested"].tolist()
        == nasty["plan"].numbers["Allocation"]["best_tests"].tolist()
    )


def test_snippets_for_samples_and_typed_values():
    for name, sheet, variable in (
        ("over_time", "Over time", "with_external"),
        ("screening", "Screening", "result"),
    ):
        simulated = with_table(START, SEASON_SLOT, Dataset.of_sample("simulated_season"))
        for analysis in (START, simulated.using(ScreeningChoices(one_row=True))):
            (section,) = sections(analysis, [name])
            found = limits(run(section.code())[variable].table)
            assert found == limits(section.numbers[sheet])[-len(found) :]
    assert run(sections(START, ["plan"])[0].code())["result"]["tested"].tolist() == [25, 8]
    screening = START.using(PlanChoices(study="screening", screening_ve=0.6, coverage=0.5))
    assert run(sections(screening, ["plan"])[0].code())["result"] == 346  # Farrington's Table 2.


def test_snippets_that_read_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    analysis, files = worked(), []
    for kind in ("people", "visits", "external_tests"):
        table = getattr(analysis.table(SEASON_SLOT).weekly.line_list, kind).rename(
            columns={"id": "Child"}
        )
        table.to_csv(f"{kind}.csv", index=False, date_format="%d/%m/%Y")
        draft = LineListDraft.of(f"{kind}.csv", kind, (tmp_path / f"{kind}.csv").read_bytes())
        files.append(replace(draft, day_first=True).file)
    analysis = changed(analysis, season=replace(analysis.table(SEASON_SLOT), files=tuple(files)))
    (section,) = sections(analysis, ["over_time"])
    found = section.numbers["Over time"].query("estimate == 'Internal tests'")
    assert limits(run(section.code())["internal"].table) == pytest.approx(
        limits(found), nan_ok=True
    )

    monkeypatch.setattr(snippets, "MOST_ROWS", 1)
    (tmp_path / snippets.TABLE_FILE).write_text(to_csv(analysis.data.table), encoding="utf-8")
    (section,) = sections(analysis, ["estimate"])
    assert limits(run(section.code())["result"].table) == limits(section.numbers["Estimates"][3:])


def test_users_text_stays_text_in_the_report(nasty):
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append(tag)
    parser.handle_data = texts.append
    parser.feed(html := report_html(list(nasty.values())))
    assert tags.count("script") == 4
    assert not {"img", "a", "link", "iframe"} & set(tags)
    assert NASTY in texts
    figures = json.loads(re.search(r'id="figures">(.*?)</script>', html, re.DOTALL)[1])
    assert "<img" not in json.dumps(figures)
    assert len(figures) == tags.count("figure")


def test_the_workbook_holds_numbers_and_no_formula(nasty):
    marked = NoResult(InputError())
    marked.details = [Worksheet("Marked", pd.DataFrame({"x": ["<r>a & b</r>", -float("inf")]}))]
    book = openpyxl.load_workbook(io.BytesIO(workbook([*nasty.values(), marked])))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b"}
    first = nasty["estimate"].numbers["Estimates"].iloc[0]
    assert [cell.value for cell in book["Estimates"][2][:2]] == [NASTY, pytest.approx(first["ve"])]
    assert [cell.value for cell in book["Marked"]["A"]] == ["x", "<r>a & b</r>", "minus infinity"]


def test_the_methods_follow_the_options(nasty):
    for name, words in {
        "estimate": ("is crude", "90% intervals", "95% and 100% in the unvaccinated", "was set at"),
        "bayesian": ("mixture", "10,000 quasi-random draws with seed 7"),
        "screening": ("age as a trend", "1.9 for the terms"),  # Farrington's scale.
        "over_time": ("smoothed", "200 bootstrap resamples of people, with seed 3"),
    }.items():
        assert [each for each in words if each not in nasty[name].methods()] == []
    plain = sections(changed(START, interval="jeffreys"), ["estimate"])[0].methods()
    assert "at random" in plain
    assert "0.5 was added" not in plain


def test_only_what_was_worked_on_is_reported():
    assert reported(START) == ("estimate",)
    assert reported(START.using(ScreeningChoices(interval="profile"))) == ("screening",)
    untouched = "people", "paper", "pooled", "indirect"
    assert reported(worked()) == tuple(each for each in TITLES if each not in untouched)
    adults = Preparation(rules=(Rule("age", ">=", ("18",)),))
    assert "people" in reported(prepared(Work(START), adults)[0].analysis)
    html = report_html(sections(START, TITLES))
    assert len(html.encode()) < 6e6
    assert "VE has not been revealed" in html


def test_the_command_reports_on_a_table_or_a_saved_analysis(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(TABLE)
    (tmp_path / "a.json").write_text(save(changed(START, overall="crude")), encoding="utf-8")
    for source, expected in (("t.csv", "75.0%"), ("a.json", "(95% CI 52.1% to 90.9%)")):
        assert main(["report", source, "-o", "r.html"]) == 0
        html = (tmp_path / "r.html").read_text(encoding="utf-8")
        assert expected in html
        assert "Leeds" not in html


def test_the_command_spares_its_input_and_leaves_no_half_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(TABLE)
    (tmp_path / "link.html").hardlink_to(tmp_path / "t.csv")  # Windows lets few make a symlink.
    (tmp_path / "r.html").write_text("the old report")
    for output in ("t.csv", "link.html", "missing/r.html", "."):
        assert main(["report", "t.csv", "-o", output]) == 1

    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", fill_the_disk)
    assert main(["report", "t.csv", "-o", "r.html"]) == 1
    assert "No space left" in capsys.readouterr().err
    assert {x.name: x.read_text() for x in tmp_path.iterdir()} == {
        "t.csv": TABLE,
        "link.html": TABLE,
        "r.html": "the old report",
    }


@pytest.mark.parametrize(
    ("size", "cells", "overall", "words"),
    [
        (
            "person_time",
            [((100, 1), (100, 5)), ((100, 1), (100, 6))],
            "crude",
            "from the summed counts",
        ),
        ("people", [((100, 0), (100, 5))] * 2, "standardized", "Its interval is a score interval"),
        ("people", [((100, 140), (100, 180))], "standardized", "Poisson variance"),
        ("people", [((1000, 0, 0, 0), (1000, 90, 10, 5))], "standardized", "or score intervals"),
        (
            "people",
            [((900, 9, 3, 0), (900, 90, 10, 5))] * 2,
            "pooled",
            "In the pooled table, where",
        ),
    ],
)
def test_the_methods_name_the_interval_that_was_used(size, cells, overall, words):
    data = Dataset("", "counts", counts(*cells).rename(columns={"people": size}))
    assert (
        words
        in sections(changed(new_analysis(main=data), overall=overall), ["estimate"])[0].methods()
    )


def test_the_methods_give_a_beta_that_had_to_move():
    season = replace(START.of(SeasonChoices), betas={("5-9", "LAIV-T"): 1000.0})
    # (105 - 3) / (15 - 3)
    assert "8.5 in 5-9 (LAIV-T)" in sections(START.using(season), ["over_time"])[0].methods()
