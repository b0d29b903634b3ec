"""Known studies in many layouts and languages, read by a user who answers truly.

The user knows the study, and takes the option whose words are true of it. A file is *wrong* if it
then gives another VE or interval than the study's own counts do.
"""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import product
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd

import vecore
from vecore.reading.dialogue.draft import Draft
from vecore.reading.dialogue.question import Option, Question
from vecore.reading.dialogue.source import Source
from vecore.tables.groups import fold


class Words(NamedTuple):
    stratum: str
    group: str
    vaccinated: str
    unvaccinated: str
    cases: str
    people: str
    well: str
    controls: str
    yes: str
    no: str
    total: str


# Few of these are among the words that the reader knows.
LANGUAGES = {
    name: Words(*words.split(","))
    for name, words in {
        "terse": "blk,tx,vac,con,y,m,z,k,1,0,tot.",
        "numbered": "V1,V2,1,2,V3,V4,V5,V6,1,0,99",
        "English": "Band,Allocation,Active,Saline,Attacks,Randomised,Spared,Referents,Y,N,Combined",
        "Czech": "věk,skupina,očkovaní,neočkovaní,nemocní,osob,zdraví,kontroly,ano,ne,celkem",
        "Finnish": "ikä,ryhmä,rokotettu,rokottamaton,sairaat,väki,terveet,verrokit,kyllä,ei,kaikki",
        "Polish": "wiek,grupa,szczepieni,nieszczepieni,chorzy,osoby,zdrowi,kontrole,tak,nie,razem",
        "Turkish": "yaş,kol,aşılı,aşısız,vaka,kişi,sağlam,kontroller,evet,hayır,toplam",
        "Swahili": "umri,kundi,chanjo,bila chanjo,wagonjwa,watu,wazima,vidhibiti,ndiyo,la,jumla",
        "Japanese": "年齢,群,接種,未接種,発症,人数,非発症,対照,はい,いいえ,合計",
        "Spanish": "tramo,brazo,vacunados,no vacunados,enfermos,seguidos,sanos,testigos,sí,no,suma",
    }.items()
}
STRATA = ("0-17", "18-64", "65+"), ("Kisumu", "Oulu", "Brno")
LAYOUTS = (
    *("long", "long, non-cases", "long, controls", "long, strata", "long, totals"),
    *("long, spare columns", "wide", "wide, strata", "list", "list, spare columns"),
)
_MOST_QUESTIONS = 8


def study(seed: int, strata: int) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    people = random.integers(60, 400, 2 * strata)
    risks = np.repeat(random.uniform(0.15, 0.4, strata), 2) * (
        [random.choice([0.3, 1, 1.4]), 1] * strata
    )
    labels = product(STRATA[seed % 2][:strata], ("vaccinated", "unvaccinated"))
    table = pd.DataFrame(labels, columns=["stratum", "group"])
    table = table.assign(people=people, cases=random.binomial(people, risks))
    return table if strata > 1 else table.drop(columns="stratum")


def written(table: pd.DataFrame, layout: str, words: Words, seed: int) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    rows = table.assign(well=table["people"] - table["cases"])
    rows["controls"] = rows["well"]
    rows["group"] = [getattr(words, each) for each in rows["group"]]
    if "totals" in layout:
        totals = rows.groupby("group", as_index=False).sum(numeric_only=True)
        rows = pd.concat([rows, totals.assign(stratum=words.total)])
    size = "well" if "non-cases" in layout else "controls" if "controls" in layout else "people"
    labels = [x for x in ("stratum", "group") if x in rows]
    if layout.startswith("list"):
        rows = rows.loc[rows.index.repeat(rows["people"])]
        is_ill = rows.groupby(level=0).cumcount() < rows["cases"]
        rows = rows[labels].assign(cases=np.where(is_ill, words.yes, words.no))
        if "spare" in layout:
            rows = rows.assign(
                x1=random.integers(0, 2, len(rows)), x2=random.integers(1, 90, len(rows))
            )
        rows = rows.sample(frac=1, random_state=seed)
    elif layout.startswith("wide"):
        wide = rows.assign(stratum=rows.get("stratum", "")).pivot(
            index="stratum", columns="group", values=["cases", size]
        )
        wide.columns = [f"{getattr(words, x)}_{y}" for x, y in wide.columns]
        return wide.reset_index(drop="stratum" not in rows).rename(columns=words._asdict())
    else:
        spare = {
            "x1": (100 * rows["cases"] / rows["people"]).round(1),
            "x2": random.integers(7, 30, len(rows)),
        }
        rows = rows[[*labels, "cases", size]].assign(**(spare if "spare" in layout else {}))
        rows = rows.iloc[:: random.choice([1, -1])]
    return rows[list(random.permutation(rows.columns))].rename(columns=words._asdict())


def true_answer(question: Question, layout: str, words: Words) -> Option | None:
    cases, reference = re.escape(words.cases), re.escape(words.unvaccinated)
    beside = rf"among \S+ \[{re.escape(words.people)}.*people"
    if "non-cases" in layout:
        beside = rf"and \S+ \[{re.escape(words.well)}.*stayed well"
    elif "controls" in layout:
        beside = rf"and \S+ \[{re.escape(words.controls)}.*were controls"
    patterns = {
        "Study": "Case-control" if "controls" in layout else "A cohort",
        "Counts": rf"\S+ \[{cases}[^\]]*\] (fell ill, or were cases|.*{beside})",
        "Cases": rf'Those with "{words.yes}" in {cases}$|Rows are not people, and {cases} ',
        "Vaccinated": f"({re.escape(words.vaccinated)}|{fold(words.vaccinated)})$",
        "Not vaccinated": rf'Those with "{reference}" in {re.escape(words.group)}$',
        "Group": re.escape(words.group),
        words.stratum: "Each as a stratum",
    }
    pattern = patterns.get(question.topic, "$^")
    return next((x for x in question.options if re.match(pattern, x.label)), None)


def outcome(table: pd.DataFrame, layout: str, words: Words, seed: int) -> tuple[str, int]:
    """With the number of questions."""
    content = written(table, layout, words, seed).to_csv(index=False).encode()
    try:
        draft, asked = Draft("study.csv", Source.of(content)), 0
    except vecore.InputError:
        return "refused", 0
    while question := draft.needed_question or draft.open_comparison:
        if asked == _MOST_QUESTIONS or not (answer := true_answer(question, layout, words)):
            return "refused", asked
        draft, asked = draft.answering(answer), asked + 1
    if not draft.is_ready:
        return "refused", asked
    estimators = {"counts": vecore.cohort_ve, "case_control": vecore.case_control_ve}
    kind = "case_control" if "controls" in layout else "counts"
    if kind == "case_control":
        table = table.assign(controls=table["people"] - table["cases"]).drop(columns="people")
    truth = estimators[kind](table)
    found = estimators[draft.recipe.kind](
        draft.dataset.table, reference=draft.said.get("reference")
    )
    if not np.allclose(*(x.table[["ve", "lower", "upper"]].iloc[-1] for x in (truth, found))):
        return "wrong", asked
    return "right after true answers" if asked else "right at once", asked


def outcomes(seeds: int) -> Iterator[tuple[str, str, str, int]]:
    for seed, (layout, name, _) in enumerate(product(LAYOUTS, LANGUAGES, range(seeds))):
        table = study(seed, 3 if "strata" in layout or "totals" in layout else 1)
        yield layout, name, *outcome(table, layout, LANGUAGES[name], seed)


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    found = list(outcomes(4))
    for layout in (*LAYOUTS, "all"):
        own = [each for each in found if layout in (each[0], "all")]
        counted = dict(Counter(each[2] for each in own))
        print(f"{layout}: {counted}; a median of {median(x[3] for x in own):g} questions")
    print("Not right:", dict(Counter(x[:3] for x in found if not x[2].startswith("right"))))


if __name__ == "__main__":
    main()
