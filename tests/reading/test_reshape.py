"""Tables as papers print them. Expected counts are those written into each text."""

import pytest

import vecore
from tests.builders import read_as_found
from vecore.base.notes import Caution
from vecore.reading.dialogue.source import Source


def reading(text):
    return read_as_found(text)


@pytest.mark.parametrize(
    "text",
    [
        ",vaccinated,unvaccinated\ncases,2,7\ncontrols,6,3",
        ",vaccinated,unvaccinated,Total\ncases,2,7,9\ncontrols,6,3,9\nTotal,8,10,18",
        "Status,Vaccinated,Not vaccinated,N,OR\nN,8,10,18,\nCases (n=9),2 (22%),7 (78%),9,0.14\nControls (n=9),6,3,9,\nSource: us",
        "result,vaccinated,unvaccinated\npositive,2,7\nnegative,6,3\ntotal,8,10",
        ",vaccinated,unvaccinated\nInfluenza-positive cases,2,7\nTest-negative controls,6,3\nAll,8,10",
        ",Yes,No\nCases,2,7\nControls,6,3",
        ",vaccinated,unvaccinated\nCase patients,2,7\nControl subjects,6,3",
        ",vaccinated,unvaccinated\nCases,2,7\nHealthy controls,6,3\nCases and controls,8,10",
        ",vaccinated,unvaccinated\nTotal cases,2,7\nTotal controls,6,3",
        "Status,Vaccinated,\n,Yes,No\nCases,2,7\nControls,6,3",
        "age,Cases,Healthy controls\nold,2/9,6/9",
        "age,cases,controls\nold,2/9,6/9",
        "age,Cases vaccinated/total (%),Controls vaccinated/total (%)\nold,2/9 (22),6/9 (67)",
        "age,Cases n/N,Controls n/N\nold,2/9,6/9",
        "age,Cases (vaccinated/unvaccinated),Controls (vaccinated/unvaccinated)\nold,2/7,6/3",
        "age,Test positive,Test negative\nold,2/9,6/9",
        "group,cases,controls\nvaccinated,2/9,6/9\nunvaccinated,7/9,3/9",
        "group,cases/controls\nvaccinated,2/6\nunvaccinated,7/3",
        "group,positive/negative\nvaccinated,2/6\nunvaccinated,7/3",
        "status,vaccinated/total\ncases,2/9\ncontrols,6/9",
        "status,vaccinated,unvaccinated\ncases,2/9,7/9\ncontrols,6/9,3/9",
    ],
)
def test_cases_and_controls(text):
    kind, found = reading(text)
    assert kind == "case_control"
    assert found.table[["cases", "controls"]].to_numpy().tolist() == [[2, 6], [7, 3]]
    assert "85.7%" in str(vecore.case_control_ve(found.table))  # 1 - (2 × 3) / (6 × 7)


@pytest.mark.parametrize(
    "text",
    [
        ",vaccine,placebo\nill,8,33\nnot ill,6948,7070",
        ",vaccine,placebo\nill,8,33\nnot ill,6948,7070\ntotal,6956,7103",
        ",vaccine,control\nN,6956,7103\ncases,8,33\nattack rate,0.1%,0.5%",
        "ill,vaccinated,unvaccinated\nyes,8,33\nno,6948,7070",
        "study,vaccine,placebo\nA,8/6956,33/7103",
        "study,Vaccine n/N,Control n/N,Total\nA,8/6956,33/7103,41/14059",
        "study,Vaccine cases/N,Control cases/N\nA,8/6956,33/7103",
        "study,BCG,Control\n,n/N,n/N\nA,8/6956,33/7103",
        "season;vaccine;placebo\n2019/20;8 / 6,956 (0.1%);33 / 7,103 (0.5%)",
        "group,cases/N\nvaccine,8/6956\nplacebo,33/7103",
        "arm,influenza\nvaccine,0.1% (8/6956)\nplacebo,0.5% (33/7103)",
    ],
)
def test_cohorts(text):
    kind, found = reading(text)
    assert kind == "counts"
    assert found.table[["cases", "people"]].to_numpy().tolist() == [[8, 6956], [33, 7103]]


@pytest.mark.parametrize(
    "text",
    [
        "age,status,vaccinated,unvaccinated\nyoung,cases,2,7\n,controls,6,3\nold,cases,1,4\n,controls,5,8\nTotal,,14,22",
        "status,age,vaccinated,unvaccinated\ncases,young,2,7\n,old,1,4\ncontrols,young,6,3\n,old,5,8",
        ",,vaccinated,unvaccinated\nyoung,cases,2,7\nyoung,controls,6,3\nyoung,total,8,10\nold,controls,5,8\nold,cases,1,4",
        ",vaccinated,unvaccinated\nyoung,,\ncases,2,7\ncontrols,6,3\nold,,\ncases,1,4\ncontrols,5,8",
        "age,cases,controls\nyoung,2/9,6/9\nold,1/5,5/13\nTotal,3/14,11/22",
    ],
)
def test_strata(text):
    table = reading(text)[1].table.set_index(["stratum", "group"])[["cases", "controls"]]
    assert table.loc["young"].to_numpy().tolist() == [[2, 6], [7, 3]]
    assert table.loc["old"].to_numpy().tolist() == [[1, 5], [4, 8]]
    assert len(table) == 4


def test_the_heading_names_the_second_number():
    table = reading(
        "group,cases/person-years,positive/tested\nvaccine,8/2214.5,1/4\nplacebo,162/2222,30/80"
    )[1].table
    assert table[["cases", "person_time", "positive", "tested"]].to_numpy().tolist() == [
        [8, 2214.5, 1, 4],
        [162, 2222, 30, 80],
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("age,cases,controls\nold,2/9,6/9", "vaccinated/total"),
        (",vaccinated,unvaccinated\ncases,2,7\ncontrols,6,3\ntotal,8,11", "not the sum"),
        (",vaccinated,unvaccinated\ncases,2,7\ncontrols,6,3\nprobable,1,1", "row 4"),
    ],
)
def test_cautions(text, words):
    assert any(isinstance(x, Caution) and words in x for x in reading(text)[1].assumed)


def test_a_lone_number_among_fractions_is_named():
    with pytest.raises(vecore.InputError, match=r"[Rr]ow 3"):
        reading("study,vaccine,placebo\nA,8/6956,33/7103\nB,4,9/100")


@pytest.mark.parametrize(
    "label",
    ["2019/20", "2019/2020", "19/20", "03/2020", "3/2020", "2020/3", "1/2/2020", "18/64", "0/4"],
)
@pytest.mark.parametrize("heading", ["stratum", "saison"])
def test_labels_are_not_fractions(heading, label):
    text = f"{heading},group,Grippe,Effectif\n{label},vaccine,1,9\n{label},placebo,2,9"
    assert Source.of(text.encode()).sheet("").body[heading].tolist() == [label, label]


@pytest.mark.parametrize(
    "text",
    [
        "id,status,vaccinated,placebo\n1,case,1,0\n2,control,0,1\n3,case,0,1",
        "status,vaccinated,placebo\ncases,2,7\nreferents,6,3\ntotal,8,10",
        "status,vaccinated,placebo\ncase,1,0\ncontrol,0,1\ncase,0,1",
        "outcome,vaccinated cases,vaccinated N,placebo cases,placebo N\ncases,1,9,2,9\ntotal,1,9,2,9",
        "group,ill,pressure,visit\nvaccine,yes,120/80,3/4\nplacebo,no,130/85,5/4",
        "arm,outcome,pressure\nvaccine,yes,120/80\nplacebo,no,130/85",
    ],
)
def test_other_tables_keep_their_shape(text):
    assert Source.of(text.encode()).sheet("").headings == text.split("\n")[0].split(",")
