"""Layouts that agencies and papers use, with made-up rows."""

import pytest

import vecore
from tests.builders import said

PLAIN = [["young", "vaccinated", 900, 4], ["young", "unvaccinated", 500, 20]]
PLAIN += [["old", "vaccinated", 700, 9], ["old", "unvaccinated", 300, 25]]

STACKED = """Outcome,Week,Sex,Age,Status,Deaths,Person-years
all,1,f,young,Unvaccinated,90,500
all,1,f,young,Two doses,80,900
flu,1,f,young,Unvaccinated,20,500
flu,1,f,young,One dose,3,100
flu,1,f,young,Two doses,4,900
flu,2,m,young,Unvaccinated,10,400
flu,2,m,young,One dose,<3,50
flu,2,m,young,Two doses,2,800
"""
FLU = {"columns": {"group": "Status", "stratum": "Age"}, "where": {"outcome": "flu"}}


def rows(table):
    return table.to_numpy().tolist()


@pytest.mark.parametrize(
    "content",
    [
        "age,vaccinated_n,vaccinated_cases,unvaccinated_n,unvaccinated_cases\nyoung,900,4,500,20\nold,700,9,300,25\n",
        "Age,Vaccinated,,Unvaccinated,\n,Cases,Total,Cases,Total\nyoung,4,900,20,500\nold,9,700,25,300\n",
        ",Cases,,Non-cases,\nAge,Vaccinated,Unvaccinated,Vaccinated,Unvaccinated\nyoung,4,20,896,480\n,0.4%,4%,,\nold,9,25,691,275\n",
        'study ai n1i ci n2i\n"young" 4 900 20 500\n"old" 9 700 25 300\n',
        '"study" "ai" "n1i" "ci" "n2i"\n"1" "young" 4 900 20 500\n"2" "old" 9 700 25 300\n',
        "age,group,ill,not "
        "ill\nyoung,,,\n,vaccinated,4,896\n,unvaccinated,20,480\nold,,,\n,vaccinated,9,691\n,unvaccinated,25,275\n",
    ],
)
def test_layouts_that_are_recognised(read, content):
    assert rows(read(content)[0]) == PLAIN


def test_columns_that_are_named(read, refusal):
    content = "Kreis;a;b;c;d\nyoung;4;900;20;500\nold;9;700;25;300\n"
    assert "not clear which column says who was vaccinated" in refusal(content)
    columns = {
        "stratum": "kreis",
        "cases": {"vaccinated": "a", "unvaccinated": "c"},
        "people": {"vaccinated": "b", "unvaccinated": "d"},
    }
    assert rows(read(content, columns=columns)[0]) == PLAIN
    assert 'no column "e"' in refusal(content, columns={"cases": "e"})
    assert "Each key of columns" in refusal(content, columns={"a": "cases"})
    long = "group,cases,rest\nA,4,96\nnone,9,91\n"
    assert read(long, columns={"non_cases": "rest"})[0]["people"].tolist() == [100, 100]


def test_a_doubtful_column_is_never_guessed(read, refusal):
    two = "group,people,infections,deaths\nA,100,9,1\nnone,100,30,4\n"
    assert '"infections" and "deaths" could each be "cases"' in refusal(two)
    assert read(two, columns={"cases": "deaths"})[0]["cases"].tolist() == [1, 4]
    assert "suggests rates" in refusal("group,people,cases per 100k\nA,100,9\nnone,100,30\n")
    assert 'the percentage "9%"' in refusal("group,people,cases\nA,100,9%\nnone,100,30%\n")


def test_stacked_rows_are_filtered_combined_or_summed(read, refusal):
    assert 'differ in "Outcome" and "Week"' in refusal(STACKED, columns=FLU["columns"])
    week, _ = read(STACKED, columns=FLU["columns"], where={"Outcome": "flu", "Week": [1]})
    assert week["cases"].tolist() == [20, 3, 4]
    by_sex, _ = read(
        STACKED,
        **FLU | {"columns": {"group": "Status", "stratum": ["Age", "Sex"]}},
        groups={"one dose": None},
    )
    assert by_sex["stratum"].unique().tolist() == ["young, f", "young, m"]
    merged, notes = read(
        STACKED,
        **FLU,
        sum_repeated=True,
        fill={"<3": 1},
        groups={"One dose": "any", "Two doses": "any"},
    )
    assert rows(merged) == [["young", "Unvaccinated", 900, 30], ["young", "any", 1850, 10]]
    assert '1 stands for "<3" in "Deaths", row 8' in notes
    assert 'No row has "cold"' in refusal(
        STACKED, columns=FLU["columns"], where={"Outcome": "cold"}
    )


def test_a_filter_column_may_be_written_once_for_its_block(read):
    content = "outcome,group,people,cases\nflu,A,90,1\n,none,80,5\ncold,A,90,7\n,none,80,8\n"
    assert read(content, where={"outcome": "cold"})[0]["cases"].tolist() == [7, 8]


@pytest.mark.parametrize("text", ["<3", "*", "x", "-", "NA", ""])
def test_a_suppressed_or_empty_count_is_not_zero(refusal, text):
    message = refusal(f"Title\n\ngroup,people,cases\nA,100,{text}\nnone,100,9\n")
    assert message.startswith('Row 4 (A): "cases" ')
    assert "leave the stratum out" in message


def test_a_suppressed_count_is_not_lost_in_a_sum(refusal):
    assert '"<3"' in refusal(STACKED, **FLU, sum_repeated=True)


def test_all_problems_come_at_once_with_the_spreadsheets_rows(refusal):
    content = (
        'stratum,group,people,cases,tested,positive\n"two\nlines",A,100,x,5,1\n\n'
        "two lines,none,100,9,5,7\nb,A,-1,0,0,0\nb,A,50,5,1,1\n"
    )
    starts = [line.split(" (")[0] for line in refusal(content).splitlines()]
    assert starts[:5] == ["Row 2", "Row 5", "Row 4", "Row 6", "Row 5"]


def test_totals_are_checked_against_the_rows(read):
    head = "age,group,people,cases\n" + "".join(",".join(map(str, row)) + "\n" for row in PLAIN)
    _, notes = read(head + "All ages,vaccinated,1600,15\nAll ages,unvaccinated,800,45\n")
    assert "gives 15 cases, but the rows used add up to 13" in notes
    _, notes = read(head + "Yhteensä,vaccinated,1600,13\nYhteensä,unvaccinated,800,45\n")
    assert '"Yhteensä" in "age" is the sum of the others' in notes
    table, _ = read(head.replace("old", "All others"))
    assert len(table) == 4


def test_a_total_is_not_added_to_its_own_parts(read):
    head = "x,group,people,cases\n" + "".join(",".join(map(str, row)) + "\n" for row in PLAIN)
    totals = "Ogółem,vaccinated,1600,13\nOgółem,unvaccinated,800,45\n"
    table, _ = read(head + totals, columns={"stratum": None}, sum_repeated=True)
    assert table["cases"].tolist() == [13, 45]
    _, notes = read("group,people,cases\nvaccinated,100,10\nunvaccinated,100,30\nJumlah,200,40\n")
    assert '"Jumlah" in "group" is the sum of the others. If it is' in notes


def test_estimates_that_are_already_pooled_or_stacked(read):
    rows = "2018/19,45,20,62\n2019/20,60,35,75\n2021/22,30,2,50\n"
    table, _ = read("s,VE,lower,upper\n" + rows + "Insgesamt,46,28,60\n", "estimates")
    assert table["stratum"].tolist() == ["2018/19", "2019/20", "2021/22"]
    assert not said(vecore.pooled_ve(table), "Pooling the other rows")
    table, _ = read("s,VE,lower,upper\n" + rows + "RE Model,44,25,59\n", "estimates")  # metafor's.
    assert said(vecore.pooled_ve(table), 'Pooling the other rows gives "RE Model"')
    table, _ = read("upper,s,lower,ve\n6.2e-01,a,2e-01,0.45\n0.75,b,0.35,0.6\n", "estimates")
    assert table[["ve", "lower", "upper"]].iloc[0].tolist() == [0.45, 0.2, 0.62]
    for unsure in ("(2)", "2-"):
        table, _ = read("s,VE,lower,upper\n" + rows.replace(",2,", f",{unsure},"), "estimates")
        assert said(vecore.pooled_ve(table), 'Overall leaves out "2021/22"')
    crossed = "".join(f"{x},{y}\n" for x in ("H1N1", "any") for y in rows.splitlines())
    assert 'cross "outcome" and "s"' in read("outcome,s,VE,lower,upper\n" + crossed, "estimates")[1]


def test_subgroups_that_overlap_cannot_be_pooled(read):
    table, notes = read(
        "subgroup,vaccine_cases,vaccine_time_1000py,placebo_cases,placebo_time_1000py\n"
        "Overall,6,2.014,60,2.022\nyoung,4,1.2,40,1.2\nold,2,0.814,20,0.822\nmen,3,1,30,1\n"
    )
    assert "overlap" in notes
    with pytest.raises(vecore.InputError, match="overall=None"):
        vecore.cohort_ve(table)
    assert vecore.cohort_ve(table, overall=None).table["stratum"].tolist()[-1] == "Overall"


@pytest.mark.parametrize(
    "content",
    [
        "Cases vaccinated,Cases unvaccinated,Controls vaccinated,Controls "
        "unvaccinated\n5,20,50,60\n",
        "group,test positive,test negative\nvaccinated,5,50\nunvaccinated,20,60\n",
        "group,result,n\nvaccinated,pos,5\nvaccinated,neg,50\nunvaccinated,pos,20\nunvaccinated,neg,60\n",
    ],
)
def test_case_control_tables(read, content):
    assert rows(read(content, "case_control")[0]) == [
        ["vaccinated", 5, 50],
        ["unvaccinated", 20, 60],
    ]


def test_one_row_a_person_is_tallied(read, refusal):
    content = (
        "id,vaccinated,ill,test result\n1,yes,no,\n2,yes,yes,negative\n3,yes,yes,\n"
        "4,no,yes,Positive\n5,no,yes,negative\n6,no,no,negative\n6,no,no,not tested\n"
    )
    table, notes = read(content)
    assert rows(table) == [["yes", 3, 2, 1, 0], ["no", 4, 2, 2, 1]]
    assert "not ill, in row 7, were not counted" in notes
    assert "same id as row 8" in notes
    assert 'Row 5: "test result" holds "unclear"' in refusal(content.replace("Positive", "unclear"))
    assert 'Row 2: "ill" is empty' in refusal(content.replace("1,yes,no", "1,yes,"))


def test_a_zero_for_the_untested_is_not_a_negative_test(read):
    content = "group,case,tested,positive\nA,1,0,0\nA,1,1,0\nnone,1,1,1\nnone,0,0,0\n"
    assert rows(read(content)[0]) == [["A", 2, 2, 1, 0], ["none", 2, 1, 1, 1]]


def test_no_under_placebo_is_not_taken_for_the_comparison_group(read):
    table, _ = read("placebo,people,cases\nno,100,5\nyes,100,20\n", columns={"group": "placebo"})
    with pytest.raises(vecore.InputError, match="not clear which"):
        vecore.cohort_ve(table)


def test_a_misspelt_group_is_pointed_out(read):
    content = "stratum,group,people,cases\n" + "".join(
        ",".join(map(str, row)) + "\n" for row in PLAIN
    )
    assert rows(read(content.replace("old,vaccinated", "old,ｖaccinated."))[0]) == PLAIN
    assert "spell them alike" in read(content.replace("old,vaccinated", "old,vacinated"))[1]


@pytest.mark.parametrize(
    "content",
    [
        ",Ill,No illness\nvaccinated,10,90\nunvaccinated,30,70\n",
        "group,Infected,Not infected\nvaccinated,10,90\nunvaccinated,30,70\n",
        "group,Total,Cases n (%)\nvaccinated,100,10 (10.0)\nunvaccinated,100,30 (30.0)\n",
        "group,N,Confirmed cases\nvaccinated,100,10\nunvaccinated,100,30\n",
        "group,ill,n\nvaccinated,yes,10\nvaccinated,no,90\nunvaccinated,yes,30\nunvaccinated,no,70\n",
        "vaccinated cases,vaccinated N,unvaccinated cases,unvaccinated N,Total cases,Total "
        "N\n10,100,30,100,40,200\n",
    ],
)
def test_two_by_two_tables(read, content):
    assert rows(read(content)[0]) == [["vaccinated", 100, 10], ["unvaccinated", 100, 30]]


def test_look_alikes_are_told_apart(read, refusal):
    assert "'cases': 'No illness'" not in refusal("group,Total,No illness\nA,100,90\nnone,100,70\n")
    assert "suggests rates" in refusal("group,people,cases\n,n,%\nA,1200,10\nnone,300,30\n")
    assert "below 1" in read("group,people,cases\nA,100,0.05\nnone,100,0.2\n")[1]
    assert '"cases" is empty' in refusal("group,people,cases\nA,90,1\nnone,90,5\n*B,50,\n")
    assert len(read("group,people,cases\nPlacebo,90,20\nMMR,90,5\nCombined,90,2\n")[0]) == 3
    assert rows(read("vaccine,cases,n\n1,1,10\n0,1,12\n")[0]) == [["1", 10, 1], ["0", 12, 1]]


def test_row_numbers_and_frequencies_in_a_list_of_people(read, refusal):
    numbered = "Number,vaccinated,ill\n1,Y,no\n2,yes,no\n3,yes,yes\n4,N,yes\n5,No,no\n"
    assert rows(read(numbered)[0]) == [["yes", 3, 1], ["no", 2, 1]]
    assert "how many people" in refusal("vaccinated,ill,cnt\nyes,yes,9\nyes,no,90\nno,yes,30\n")


def test_in_a_test_negative_list_the_result_makes_the_case(read):
    content = "vaccinated,symptomatic,result\nyes,yes,neg\nyes,yes,neg\nyes,yes,pos\nno,yes,pos\n"
    assert rows(read(content, "case_control")[0]) == [["yes", 1, 2], ["no", 1, 0]]


def test_the_same_people_split_in_two_ways(read):
    head = "subgroup,vaccine cases,vaccine N,placebo cases,placebo N\n"
    content = head + "<65,5,600,30,600\n65+,5,400,20,400\nmen,6,500,24,500\nwomen,4,500,26,500\n"
    assert 'up to "65+" add up to the same' in read(content)[1]
