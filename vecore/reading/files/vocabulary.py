"""The words by which headings and labels are recognised. All are matched against folded text."""

import re
from functools import lru_cache

from vecore.tables.answer_words import matches
from vecore.tables.groups import VACCINATED, fold, is_reference

_AGE = r"(age|alter|eta|edad|idade|leeftijd)"
_AGE_HEADING = (
    rf"({_AGE} ?(groups?|grp|bands?|class|category|cat|range)?|altersgruppe"
    r"|(tranche|classe|groupe) d age|grupo de edad|faixa etaria|fascia (d |di )?eta)"
    r"( (in )?(years?|yrs?|y|months?))?"
)
LABELS = {
    "stratum": (
        rf"stratum|strata|{_AGE_HEADING}|sub ?group|site|cent(er|re)|region|district|country|study"
        r"|trial|sex|gender|(birth )?cohort|season|school|village"
    ),
    "group": (
        rf"((study|treatment|trial|vaccine|vaccination|exposure) )?(group|arm)|treatment|exposure"
        rf"|{VACCINATED}( ?(status|state|statut))?|impfstatus|gruppe|groupe|grupo|statut vaccinal"
    ),
    "period": r"period",
}

_CASES = (
    r"((ili|maari|ari|suspected|clinical|severe|new) )?cases?|events?|ill|illness(es)?|sick"
    r"|ili|maari|infections|infected|with outcome|deaths?|hospitali[sz](ed|ations)"
    r"|falle|faelle|erkrankte?|cas|casi|casos"
)
# In the order tried, since "non cases" also holds "cases", and "control" can name a group.
MEASURES = {
    "external_tested": r"external (tested|tests)",
    "external_positive": r"external positives?",
    "non_cases": rf"(no |non ?|not |without |un)({_CASES}|outcome|disease)|healthy|well",
    "positive": (
        r"((tests?|tested|cultures?|pcr|swabs?) )?(positives?|pos|positiv|positifs?|positiv[io]s?)"
        r"( (tests?|cultures?|swabs?|cases))?|(lab(oratory)? )?confirmed( cases)?"
    ),
    "negative": (
        r"((tests?|tested|cultures?|pcr|swabs?) )?(negatives?|neg|negativ|negatifs?|negativ[io]s?)"
        r"( (tests?|cultures?|swabs?|controls))?"
    ),
    "tested": (
        r"(cases )?(tested|swabbed|cultured|sampled|validated)|tests|swabs|cultures|specimens"
        r"|getestete?|testes"
    ),
    "person_time": (
        r"(person|child|patient) ?(time|years?|months?|weeks?|days?)( at risk)?|pyar|pyrs?|py"
        r"|(surveillance|follow up) time|time( at risk| \d* ?py)|personenjahre"
    ),
    "cases": _CASES,
    "people": (
        r"(people|persons|population) at risk|people|persons|population|pop|participants|subjects"
        r"|children|individuals|enrolled|at risk|denominator|(group |sample )?size|totals?|personen"
        r"|bevolkerung|effectif|personnes|personas|poblacion|pob|popolazione|n"
    ),
    "controls": r"controls?|kontrollen|temoins|controles|controlli|ctrls?",
}
# Columns of a file with one row a person.
ANSWERS = {
    "ill": rf"(is |was |fell )?({MEASURES['cases']}|outcome|disease|symptomatic)( status)?"
    r"|krank|malade|ziek|enfermo|doente",
    "result": rf"((test|pcr|lab|swab|culture) )?results?|test|pcr|culture|{MEASURES['positive']}"
    r"|resulta(t|do)|(test)?ergebnis|esito|uitslag",
    "tested": rf"(was )?({MEASURES['tested']})",
    "count": r"count|freq|frequency|n|number",
}
TIME_HEADING = (
    r"(.* )?(year|month|(epi|iso)?week|wk|day|date|season|period|wave|quarter"
    r"|jahr|monat|(melde|kalender)?woche|kw|datum|annee|mois|semaine|jour|ano|mes|semana|fecha"
    r"|anno|mese|settimana|data|jaar|maand)( .*)?"
)
SET_HEADING = (
    r"((matched|matching|match|risk) ?)?(set|pair|triplet)( ?(id|no|number))?"
    r"|match(ed|ing)? ?(id|group)|pareja|paire|paar|coppia"
)
# Outcomes that are plain only where the pattern of the headings leaves no other count.
OUTCOME = (
    r".*\b(severe|icu|hosp\w*|admi\w+|died|dead|flu|influenza|covid\w*|measles|disease|outcomes?)"
    r"\b.*"
)
UNKNOWN_CODES = "9", "99"

# As papers write: "Cases (n=40)", "Cases, n (%)".
_BESIDE_COUNT = r"(?i)\(n ?= ?[\d,. ]+\)|\b(n|no\.) ?\(%\)"
_FILLER = r"\b(number|num|nb|no of|count|of|in|among|the|n|totals?|group|arm|anzahl)\b"
_NOT_A_COUNT = (
    r"\b(per ?\d[\d ]*k?( ?(person ?\w+|pyrs?|py|population|pop|people|children|inhabitants))?"
    r"|percent(age)?|pct|rates?|proportion|fraction|share|incidence"
    r"|thousands|millions)\b"
)
_SIGNS = {
    r"‰|\bper (thousand|mille)\b": " per 1000 ",
    r"\bper million\b": " per 1000000 ",
    r"(/|\b(pour|pro|por|je|x)\b) ?(?=10{1,3}[ ,.]?(000|k)\b|1[ ,.]?000\b)": " per ",
    r"\b(pcr|test|culture|swab) ?\+(ve\b)?": r"\1 positive ",
    r"\b(pcr|test|culture|swab)( ?[-−](ve\b|$)|[-−](?= ))": r"\1 negative ",
}
_TOTAL = (
    r"(grand |sub ?)?totals?( .*)?|.* (sub ?)?total|overall|sum|both (sexes|groups)"
    r"|all( ?(ages?|age groups|types|strata|groups|sites|regions|causes"
    r"|participants|children|persons|people|subjects|patients|studies))?"
    r"( adj\w*| combined)?"
    r"|tots?|ttl|gesamt|insgesamt|summe|totale|totaal|totalt|ensemble"
    r"|tous( ages)?|todos|todas( las edades| as idades)?|alle( altersgruppen)?|tutti|итого|всего"
)
# A quick sieve, which every total passes: how the words above begin, or a letter beyond ASCII.
_TOTAL_HINT = re.compile(r"tot|ttl|overall|sum|both|all|gesamt|ensemble|tous|tod|tutti|[^ -~]")
_MONTH = r"(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE = re.compile(
    rf"(?i)\d{{1,2}}[-./ ]+{_MONTH}([-./ ]+\d+)?|{_MONTH}[-./ ]+\d{{1,2}}"
    r"|\d{4}-\d\d-\d\d.*|\d{1,2}[/.]\d{1,2}[/.]\d{2,4}"
)


def label_role(heading: str) -> str | None:
    return next((role for role, words in LABELS.items() if matches(words, heading)), None)


@lru_cache(maxsize=4096)
def measure_in(heading: str) -> tuple[str, str] | None:
    """What a heading counts, and the rest of its words, which in a wide table name a group."""
    heading = re.sub(r"(?i)\bno\.", "number ", re.sub(_BESIDE_COUNT, "", heading[:200]))
    folded = " ".join(re.sub(_NOT_A_COUNT, " ", in_words(heading)).split())
    for role, words in MEASURES.items():
        if found := re.search(rf"\b({words})\b", folded):
            rest = re.sub(_FILLER, " ", f"{folded[: found.start()]} {folded[found.end() :]}")
            # "No tested" is the number of them.
            return role, " ".join(re.sub(r"^ *no *$", "", rest).split())
    return None


def group_in(words: str) -> tuple[str, str]:
    """A key that is equal for two spellings of one group, and a name for it."""
    if found := re.match(rf"(fully|un|not|non) ?{VACCINATED}(?= \w$)", words):
        words = found[0]  # A footnote's letter.
    if is_reference(words):
        return ("unvaccinated" if re.search(VACCINATED, words) else words), words
    rest = re.sub(rf"\b({VACCINATED}|fully|completo)\b", " ", words)
    return " ".join(rest.split()) or "vaccinated", words


def is_group_name(heading: str) -> bool:
    return re.search(rf"\b(un)?{VACCINATED}\b|\bplacebo\b", fold(heading[:200])) is not None


@lru_cache(maxsize=4096)
def is_known_heading(heading: str) -> bool:
    return bool(matches("coverage", heading) or label_role(heading) or measure_in(heading))


def says_not_a_count(heading: str) -> bool:
    return (
        "%" in re.sub(_BESIDE_COUNT, "", heading)
        or re.search(_NOT_A_COUNT, in_words(heading)) is not None
    )


def is_age(heading: str) -> bool:
    return matches(_AGE_HEADING, heading)


def is_total(label: str) -> bool:
    return _TOTAL_HINT.search(label.lower()) is not None and matches(_TOTAL, label)


def is_date(label: str) -> bool:
    return _DATE.fullmatch(label) is not None


def says_rate(heading: str) -> bool:
    words = r"\b(per ?\d|rates?\b|incidence|inzidenz|tasa|taux|tasso|100 ?(k|000)\b)"
    return re.search(words, in_words(heading)) is not None


def says_running_total(heading: str) -> bool:
    words = r"[ck]umul|\b(cum|ytd|to date|so far|running)\b"
    return re.search(words, fold(heading)) is not None


def in_words(heading: str) -> str:
    """A heading folded, with the signs that carry its meaning spelt out first."""
    for sign, words in _SIGNS.items():
        heading = re.sub(sign, words, heading, flags=re.IGNORECASE)
    return fold(heading)
