"""What the words in a person's row mean: yes, no, or untested."""

import re
from collections.abc import Collection

from vecore.tables.groups import fold

_NO = r"no|n|0|0 0|false|f|nein|non|nee|nao|negativ[eoa]?|negati(f|ef)|neg"
_YES = r"yes|y|1|1 0|true|t|ja|oui|si|sim|positiv[eoa]?|positi(f|ef)|pos"
_ILLNESS = (
    r"ill|sick|cases?|infect(ed|ion)|diseased?|influenza|flu|events?|hospitali[sz]ed"
    r"|cas|caso|fall|geval|krank|erkrankt|malade|ziek|enferm[oa]|doente|malat[oa]"
)
_CONTROL = r"(\w+ )?(controls?|ctrl|temoins?|controles?|controll[oi]|kontrollen?)"
_DETECTED = r"detected|detectad[oa]|detecte|nachgewiesen|rilevato"
NOT_DETECTED = rf"(not|no|non|nao|nicht) ({_DETECTED})"
_VAGUE = (
    r"|na|n a|nan|null|unk|(not |un)(known|sure|clear|recorded|stated|specified)|missing|maybe"
    r"|9{1,3}|(do not|don t) know|(inconclusive|indeterminate|equivocal|invalid|pending)( .*)?"
    r"|unbekannt|inconnu|desconocido|ignorado"
)
_MEANINGS = {
    "ill": {
        "yes": rf"{_YES}|{_ILLNESS}|died|dead|death|{_DETECTED}",
        "no": rf"{_NO}|(no|not|non|un|nicht|niet) ?({_ILLNESS})|{NOT_DETECTED}|undetected"
        rf"|well|healthy|alive|gesund|gezond|sain|san[oa]|{_CONTROL}",
    },
    "tested": {"yes": rf"{_YES}|tested", "no": rf"{_NO}|not tested|untested|"},
    "result": {
        "yes": rf"{_YES}|{_DETECTED}",
        "no": rf"{_NO}|{NOT_DETECTED}",
        "untested": r"|na|n a|none|not tested|untested|no test|not done",
    },
}


def matches(pattern: str, text: str) -> bool:
    return len(text) < 200 and re.fullmatch(pattern, fold(text)) is not None


def meaning_of(role: str, value: str) -> str | None:
    """What one person's answer says: "yes", "no" or "untested"; None where that is not plain."""
    if value and (not fold(value) or value[0] in "<>-−"):
        return {"+": "yes"}.get(value)  # A dash could mean negative, or not done.
    return next((name for name, words in _MEANINGS[role].items() if matches(words, value)), None)


def yes_no_spellings(labels: Collection[str]) -> dict[str, str]:
    """Each spelling of yes or of no, such as "Y", with the longest that the labels have for it."""
    # Beside a 2, the 0 and the 1 count doses or name products.
    has_codes = any(x.isdecimal() and int(x[:3]) > 1 and not is_vague(x) for x in labels)
    found: dict[str, str] = {}
    for words in (_YES, _NO):
        same = [x for x in labels if matches(words, x) and meaning_of("tested", x)]
        same = [x for x in same if not (has_codes and x[0].isdecimal())]
        longest = max(same, key=len, default="")
        # "J" beside "Ja", and "O" beside "Oui".
        same += [x for x in labels if len(x) == 1 and x.isalpha() and fold(x) == fold(longest)[:1]]
        found |= {x: longest for x in same if x != longest}
    return found


def is_vague(value: str) -> bool:
    """Whether a person's answer says only that nobody knows."""
    return matches(_VAGUE, value)


def is_control(value: str) -> bool:
    return matches(_CONTROL, value)
