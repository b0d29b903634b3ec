"""Made-up cases and their population. The expected people at risk were worked out by hand."""

import io

import pytest

import vecore
from vecore.cli import main

CASES = "week,age,group,cases\n" + "".join(
    f"2024-W0{week},{age},vaccinated,{week}\n2024-W0{week},{age},unvaccinated,30\n"
    for week in (3, 4, 5)
    for age in ("18-49", "50+")
)


def population(heading="cumulative doses", doses=lambda week: 1000 * week, ages=("18 – 49", "50+")):
    rows = (f"2024-W0{week},{age},10000,{doses(week)}\n" for week in range(1, 6) for age in ages)
    return f"Week,Age group,population,{heading}\n" + "".join(rows)


def at_risk(table, week=0):
    rows = table[table["period"] == table["period"].unique()[week]]
    return rows[rows["stratum"] == "18-49"].set_index("group")["people"].to_dict()


@pytest.mark.parametrize(
    ("join", "expected"),
    [
        ({"lag": 0}, (3000, 7000)),
        ({"lag": 14, "recent": "neither"}, (1000, 7000)),
        ({"lag": 14, "recent": "unvaccinated"}, (1000, 9000)),
    ],
)
@pytest.mark.parametrize(
    ("given", "holds"),
    [
        (population(), {}),
        (population("given", lambda _: 1000), {"holds": "new"}),
        (population("coverage %", lambda week: 10 * week), {}),
    ],
)
def test_the_lag_moves_the_recently_vaccinated(read, given, holds, join, expected):
    table, _ = read(CASES, population=given, join=join | holds)
    assert at_risk(table) == dict(zip(("vaccinated", "unvaccinated"), expected, strict=True))


def test_the_lag_and_the_kind_of_doses_are_never_guessed(refusal):
    assert "How long after the dose" in refusal(CASES, population=population())
    asked = refusal(CASES, population=population("given", lambda _: 1000))
    assert "vaccinated so far" in asked
    assert "vaccinated in that period" in asked


def test_what_did_not_match_is_shown(read):
    table, notes = read(CASES, population=population(ages=("18-49", "65+")), join={"lag": 0})
    assert set(table["stratum"]) == {"18-49"}
    assert "Left out 102 of 204 cases" in notes
    assert '"65+" matched no row' in notes


def test_the_terminal_asks_at_the_keyboard(tmp_path, capsys, monkeypatch):
    (tmp_path / "cases.csv").write_text(CASES)
    (tmp_path / "people.csv").write_text(population(), "utf-8")
    flags = ["estimate", str(tmp_path / "cases.csv"), "--population", str(tmp_path / "people.csv")]
    assert main([*flags, "--lag-days", "14", "--join", "recent=neither"]) == 0
    expected = capsys.readouterr().out
    monkeypatch.setattr("vecore.cli.asking.has_keyboard", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO("what?\n3\n1\n"))
    assert main(flags) == 0
    out, err = capsys.readouterr()
    assert out == expected
    assert "--join lag=14 --join recent=neither" in err


def test_a_joined_table_is_compared_within_its_weeks(read):
    table, _ = read(CASES, population=population(), join={"lag": 0})
    # Mantel-Haenszel: 1 - sum(week * (10 - week) / 10) / sum(30 * week / 10), for weeks 3 to 5.
    assert vecore.cohort_ve(table).table["ve"].iloc[-1] == pytest.approx(1 - 7 / 36)


def test_an_absent_row_of_cases_is_asked_about():
    row = "2024-W03,18-49,vaccinated,3\n"

    def read(cases, **more):
        given = {"population": population().encode(), "join": {"lag": 0, **more}}
        return vecore.read_table(cases.encode(), "counts", **given)

    with pytest.raises(vecore.InputError, match='no row for "18-49 2024-W03 vaccinated"'):
        read(CASES.replace(row, ""))
    with pytest.warns(UserWarning, match="."):
        found = read(CASES.replace(row, ""), missing_rows="zero")
    with pytest.warns(UserWarning, match="."):
        written = read(CASES.replace(row, row.replace(",3", ",0")))
    assert sorted(found.to_numpy().tolist()) == sorted(written.to_numpy().tolist())


def test_rows_that_share_their_people_count_them_once():
    def read(cases, **more):
        given = {"population": population().encode(), "join": {"lag": 0, **more}}
        with pytest.warns(UserWarning, match="."):
            return vecore.read_table(cases.encode(), "counts", **given)

    head, *rows = CASES.splitlines()
    by_sex = "\n".join([f"sex,{head}", *(f"{x},{row}" for x in "FM" for row in rows)])
    whole, added = read(CASES), read(by_sex, repeats="add")
    assert added["people"].equals(whole["people"])
    assert added["cases"].equals(2 * whole["cases"])
    assert read(by_sex, repeats="sex=M").equals(whole)
    assert read(CASES.replace("50+,vaccinated", "50+,Vaccinated", 1)).equals(whole)
    for cases, message in ((by_sex, 'differ in "sex"'), (CASES.replace("50+", "", 1), "is empty")):
        with pytest.raises(vecore.InputError, match=message):
            vecore.read_table(
                cases.encode(), "counts", population=population().encode(), join={"lag": 0}
            )
