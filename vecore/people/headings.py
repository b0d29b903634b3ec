"""What a column's heading says about it. Each pattern is looked for among its words."""

import re

from vecore.tables.groups import fold

PERSON_ID = r"((person|patient|participant|subject|record) ?)?id"
AGE = r"age|alter|eta|edad|idade|leeftijd|agegr\w*"
SEX = r"sex|gender|geschlecht|sexe|sexo|sesso|male|female"
PLACE = (
    r"site|cent(er|re)|region|district|country|county|state|province|city|town|village|ward"
    r"|municipality|hospital|clinic|facility|practice|school"
)
HEALTH = (
    r"comorb\w*|chronic|underlying|risk ?(group|score)|high ?risk|priority|immuno\w*|asthma"
    r"|diabetes"
)
WITHIN_YEAR = (
    r"(year)?month|(epi|iso|year)?week|wk|quarter|monat|woche|kw|mois|semaine|mes|semana|period"
)
YEAR = r"year|season|wave|jahr|annee|ano|anno"
DAY = r"day|date|datum|fecha|data|calendar"
BIRTH = r"birth\w*|born|dob|yob|geburt\w*|naissance|nacimiento"
VACCINATION = r"va[cx]\w*|dos[ei]\w*|impf\w*|immuni[sz]\w*|jab|shot|booster"
ONSET = r"onset|symptoms?|illness|beginn|debut|inicio|index|sintomas|symptomes|erkrankung\w*"
TESTING = r"swab\w*|test\w*|sampl\w*|specimen|collect\w*|visit|consult\w*|enrol\w*|admi\w*"
ENTRY = (
    r"entry|entered|enrol\w*|start\w*|joined|registered|recruit\w*|randomi[sz]\w*|baseline"
    r"|inclusion|studienbeginn|eintritt\w*|einschluss\w*|entree|ingreso|entrada"
)
EXIT = (
    r"exit\w*|left|leav\w+|end(ed)?|censor\w*|withdr\w+|stop\w*|lost|until|last (seen|contact)"
    r"|studienende|austritt\w*|sortie|salida|saida"
)
CROSSOVER = r"cross ?over|crossed"
EARLIER = r"prior|previous\w*|past|last (year|season)"
EVENT = r"event|death|died|diagnos\w+|infect\w+|outcome|hospitali[sz]\w+|case|disease|illness"
EPISODES = r"\w*episodes?|events|attacks|infections|illnesses|bouts"
CLUSTER = r"cluster\w*|household|family|village|community|school|practice|randunit|compound"
SET = r"match\w*|set|pair|triplet"
UNIT = r"units?|einheit|unite|unidad|unita"
TIME_AT_RISK = (
    r"(person|child) ?(time|years?|months?|weeks?|days?)|pyar|pyrs?|(time|days|years) at risk"
    r"|follow ?up|followed"
)
CODED = rf"{PLACE}|{WITHIN_YEAR}|{YEAR}|{SEX}|stratum|ethnic\w*|race|\w*code|zip|category|type|id"
SYMPTOM = (
    r"fever|temp(erature)?|cough|headache|throat|myalgia|chills|rash|vomit\w*|diarrh\w*|dyspn\w*"
    r"|anosmia|coryza|runny|malaise|fatigue|symptoms?|symptomatic|severity|severe|icu|oxygen"
    r"|hospitali[sz]\w*|admitted|died|death|pneumonia|fieber|husten|fievre|toux|fiebre"
)
TEST_RESULT = (
    r"pcr|\w*rapid|antigen|results?|posneg|subtype|strain|variant|lineage|ct value|viral load"
)
HISTORY = r"prior|previous\w*|history|last|past|baseline|chronic|hay|asthma"


def bare(heading: str) -> str:
    """A heading without the letter that tells two equal ones apart, and with camelCase split."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.sub(r" \[[A-Z]+\]$", "", heading))


def says(words: str, heading: str) -> bool:
    text = re.sub(
        r"(?<=[a-z])(?=\d)", " ", fold(re.sub("(?<=[a-z])(?=ID)", " ", bare(heading[:200])))
    )
    return re.search(rf"\b({words})\b", text) is not None
