"""How numbers and lists are written, wherever they are shown."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal

from vecore.base.arrays import Index

NO_ESTIMATE = "no estimate"
NO_INTERVAL = "no interval"
_LEAST_BETA = 0.001
_MOST_LISTED = 5

_SAYS_NOTHING = re.compile(
    r"[-+−<>≤≥]?=? ?\d+([.,]\d+)?(\+| ?[-–] ?\d+)?"
    r"|yes|no|y|n|true|false|t|f|ja|nein|oui|non|s[ií]",
    re.IGNORECASE,
)
_PLAIN_SPELLINGS = {
    **{"α": "alpha", "β": "beta", "ρ": "rho", "χ": "chi", "²": "2", "∞": "inf"},
    **{"≥": ">=", "≤": "<=", "≈": "~", "±": "+/-", "×": "x", "→": "->", "⚠": "(!)"},
    **{"−": "-", "–": "-", "—": "--", "…": "...", "‘": "'", "’": "'", "“": '"', "”": '"'},
}


def percent(fraction: float) -> str:
    """A fraction as a percentage to one decimal, with halves away from zero as in the browser."""
    if math.isnan(fraction):
        return NO_ESTIMATE
    if fraction < -1e4:
        return "-∞" if math.isinf(fraction) else "below -1,000,000%"
    tenths = math.floor(abs(fraction) * 1000 + 0.5 + 1e-7)
    return f"{'-' if fraction < 0 and tenths else ''}{tenths / 10:.1f}%"


def round_percent(fraction: float) -> str:
    """A percentage that the user chose, such as a level or a threshold."""
    return f"{fraction * 100:.6g}%"


def points(difference: float) -> str:
    """A difference between two VEs, in percentage points."""
    if not difference < 1e3:
        return "over 100,000 points"
    return f"{100 * difference:,.1f} points"


def interval(lower: float, upper: float) -> str:
    if math.isnan(lower) or math.isnan(upper):
        return NO_INTERVAL
    return f"{percent(lower)} to {percent(upper)}"


def number(value: float, digits: int = 3) -> str:
    """A number to a few significant digits, without an exponent for everyday sizes."""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    rounded = float(f"{value:.{digits}g}") + 0.0
    return f"{Decimal(repr(rounded)):f}" if 1e-12 < abs(rounded) < 1e-4 else f"{rounded:.12g}"


def tipping_beta(beta: float, digits: int = 3) -> str:
    """Far beyond any β that is believed, its digits would mean nothing."""
    if beta < _LEAST_BETA:
        return f"some value under {_LEAST_BETA}"
    return (
        f"some value over {1 / _LEAST_BETA:,.0f}"
        if beta > 1 / _LEAST_BETA
        else number(beta, digits)
    )


def count(value: float) -> str:
    return f"{value:,.12g}"


def cell_text(value: object) -> str:
    """A table's cell as it is shown."""
    if value is None or value != value:
        return ""
    return count(value) if isinstance(value, int | float) else str(value)


def plural(amount: int, one: str, many: str | None = None) -> str:
    return f"{amount:,} {one if amount == 1 else many or one + 's'}"


def quoted(text: object, longest: int = 60) -> str:
    """A user's text inside a message, kept to one short line."""
    line = " ".join(str(text).split())
    return f'"{line if len(line) <= longest else line[: longest - 1] + "…"}"'


def listing(items: Iterable[str], joiner: str = "and", most: int = _MOST_LISTED) -> str:
    """Items joined as in a sentence, cut short when there are many."""
    names = list(items)
    if len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most:,} more"]
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} {joiner} {names[-1]}"


def estimate(ve: float, lower: float, upper: float) -> str:
    return NO_ESTIMATE if math.isnan(ve) else f"{percent(ve)} ({interval(lower, upper)})"


def with_level(ve: float, lower: float, upper: float, level: float) -> str:
    return f"{percent(ve)} ({round_percent(level)} CI {interval(lower, upper)})"


def shortened(text: str, longest: int) -> str:
    """Text cut in the middle, since labels often differ only at their ends."""
    half = (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"


def shortened_apart(labels: Sequence[str], longest: int) -> list[str]:
    """Shortened labels that stay different: those that would not are cut to where they differ."""
    short = [shortened(label, longest) for label in labels]
    for text in [text for text, times in Counter(short).items() if times > 1]:
        places = [place for place, each in enumerate(short) if each == text]
        if len(alike := {labels[place] for place in places}) == 1:
            continue
        first, last = min(alike), max(alike)
        shared = next(
            (at for at, (a, b) in enumerate(zip(first, last, strict=False)) if a != b), len(first)
        )
        start = max(first.rfind(" ", 0, shared) + 1, shared - longest // 3)
        rest = [f"…{labels[place][start:]}" for place in places]
        cut = [x if len(x) <= longest else f"{x[: longest - 1]}…" for x in rest]
        for place, each in zip(places, cut, strict=True):
            short[place] = each if len(set(cut)) == len(alike) else f"{each} #{place + 1}"
    return short


def as_file_name(text: str, longest: int) -> str:
    words = re.findall(r"[^\W_]+", text.lower().replace("β", "beta"))
    return shortened("-".join(words), longest).replace("…", "--")


def rows_named(numbers: Sequence[int] | Index) -> str:
    first = [*map(str, numbers[: _MOST_LISTED + 1])]  # There may be a million.
    if len(numbers) > len(first):
        first[-1] = f"{len(numbers) - _MOST_LISTED:,} more"
    return f"{'row' if len(numbers) == 1 else 'rows'} {listing(first)}"


def p_value(chance: float) -> str:
    return "p < 0.001" if chance < 0.001 else f"p = {chance:.3f}"


def sampled_chance(probability: float) -> str:
    """A probability from draws, as text. It is never 0% or 100%, which draws cannot show."""
    if math.isnan(probability):
        return ""
    if not 0.001 <= probability <= 0.999:
        return "over 99.9%" if probability > 0.5 else "under 0.1%"
    return percent(probability)


def group_name(label: str, heading: str | None) -> str:
    """A group in a sentence. A label such as "1" or "yes" needs its column's heading."""
    return f"{heading or 'group'} = {label}" if _SAYS_NOTHING.fullmatch(label) else label


def quoted_group(name: str) -> str:
    """A group's name before the word "group": one such as "dose = 1" needs quotation marks."""
    return f'"{name}"' if " = " in name else name


def encodable(text: str, encoding: str | None) -> str:
    """Text with plain spellings, or else backslash escapes, for what `encoding` lacks."""
    if encoding is None:  # A stream that takes any text.
        return text
    spellings = {}
    for letter in set(text):
        try:
            letter.encode(encoding)
        except (UnicodeError, LookupError):
            escaped = letter.encode("ascii", "backslashreplace").decode()
            spellings[ord(letter)] = _PLAIN_SPELLINGS.get(letter, escaped)
    return text.translate(spellings)
