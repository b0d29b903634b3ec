"""From a record's entries to the state of the meeting."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from string import ascii_uppercase
from typing import Any, cast

from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.entry import ANSWERS, Entry, Given, Kind, Reason, Way, in_force
from vecore.stats.elicitation.expert import Expert
from vecore.stats.elicitation.panel import CONSENSUS, WEIGHTED_POOL, Panel
from vecore.stats.elicitation.question import Question, Questionnaire, digest

_AFTER_CLOSING = Kind.CLOSED, Kind.SHOWN, Kind.REVEALED


def replay(entries: Sequence[Entry], up_to_round: int | None = None) -> Panel:
    live = in_force(entries)
    latest: dict[str, Any] = {each.kind: each.value for each in live if not each.who}
    openings = [each for each in live if each.kind == Kind.OPENED]
    opened_at = openings[-1].at if openings else -1
    since = [each for each in live if not each.who and each.at > opened_at]
    closed_at = next((each.at for each in since if each.kind in _AFTER_CLOSING), None)
    late = _late(live, since, closed_at)
    form, aliases = latest.get(Kind.QUESTIONS, Questionnaire()), _aliases(live)

    own: dict[str, list[Entry]] = defaultdict(list)
    passed_over = {*late, *_about_other_cells(live, form)}
    for each in (x for x in live if x.who and x not in passed_over):
        is_later = up_to_round and each.kind in ANSWERS and each.round > up_to_round
        # Whoever was merged brings their answers, and not their name or their removal.
        if not is_later and (each.who not in aliases or each.kind in (*ANSWERS, Kind.FINISHED)):
            own[aliases.get(each.who, each.who)].append(each)
    wordings = form.wordings
    consensus = _expert(CONSENSUS, own.pop(CONSENSUS, []), wordings, CONSENSUS, "")
    gone = {who for who, its in own.items() if _last(its, Kind.REMOVED, False)}
    if gone == set(own):
        own[next(x for n in count(1) if (x := f"seat {n}") not in (*own, *aliases))] = []
    names, letters = _names(own, gone), _letters(own, entries)
    everyone = [_expert(x, its, wordings, names[x], letters[x]) for x, its in own.items()]

    combine = aliases.get(chosen := latest.get(Kind.COMBINE, WEIGHTED_POOL), chosen)
    kinds = {each.kind for each in since}
    return Panel(
        form,
        tuple(each for each in everyone if each.id not in gone),
        consensus,
        tuple(each for each in everyone if each.id in gone),
        combine if combine == CONSENSUS or combine in set(own) - gone else WEIGHTED_POOL,
        up_to_round or max((each.round for each in openings), default=1),
        is_open=closed_at is None,
        is_shown=bool(kinds & {Kind.SHOWN, Kind.REVEALED}),
        is_revealed=Kind.REVEALED in kinds,
        shows_names=latest.get(Kind.NAMES, False),
        room=latest.get(Kind.ROOM, ""),
        late=tuple(each for each in late if aliases.get(each.who, each.who) not in gone),
        aliases=aliases,
    )


def _last(entries: Sequence[Entry], kind: str, default: Any) -> Any:
    return next((each.value for each in reversed(entries) if each.kind == kind), default)


def _late(live: list[Entry], since: list[Entry], closed_at: int | None) -> dict[Entry, None]:
    if closed_at is None:
        return {}
    start = max([closed_at, *(each.at for each in since if each.kind == Kind.ADMITTED)])
    return dict.fromkeys(
        x for x in live if x.way == Way.PHONE and x.kind != Kind.NAME and x.at > start
    )


def _about_other_cells(live: list[Entry], form: Questionnaire) -> Iterator[Entry]:
    """Answers on correlation that were given for another table."""
    is_other = False
    for each in live:
        if isinstance(each.value, Questionnaire):
            is_other = not each.value.cells & form.cells
        elif is_other and each.kind == Kind.SAME_SIDE:
            yield each


def _aliases(live: list[Entry]) -> dict[str, str]:
    found: dict[str, str] = {}
    for each in (x for x in live if x.kind == Kind.SAME_AS):
        old, new = (found.get(x, x) for x in (each.who, str(each.value)))
        if old != new:  # Two copies may have merged the same two, each its own way round.
            found = {x: new if y == old else y for x, y in found.items()} | {old: new}
    return found


def _names(own: dict[str, list[Entry]], gone: set[str]) -> dict[str, str]:
    """A name that someone has already gets a number."""
    names, taken = {}, {WEIGHTED_POOL.casefold(), CONSENSUS.casefold()}
    for who in sorted(own, key=gone.__contains__):
        name = _last(own[who], Kind.NAME, "")
        tries = (f"{name} ({n})" if n > 1 else name for n in count(1))
        tries = tries if name else (f"Expert {n}" for n in count(1))
        names[who] = next(each for each in tries if each.casefold() not in taken)
        taken.add(names[who].casefold())
    return names


def _letters(own: dict[str, list[Entry]], entries: Sequence[Entry]) -> dict[str, str]:
    """In no order that tells who is who. Once answers were shown, newcomers go last."""
    shown = (each.at for each in entries if each.kind in (Kind.SHOWN, Kind.REVEALED))
    shown_at = next(shown, None)

    def place(who: str) -> tuple[int, str]:
        joined_at = own[who][0].at if own[who] else 2**53
        return joined_at if shown_at is not None and joined_at > shown_at else 0, digest(who)

    def letter(n: int) -> str:
        return (letter(n // 26 - 1) if n >= 26 else "") + ascii_uppercase[n % 26]

    return {who: letter(n) for n, who in enumerate(sorted(own, key=place))}


def _expert(
    id: str, entries: list[Entry], wordings: dict[Question, str], name: str, letter: str
) -> Expert:
    # An answer of round two outweighs one of round one, even one that came in after it.
    entries = sorted(entries, key=lambda x: x.round if x.kind in ANSWERS else 0)
    sources: dict[Question, Entry] = {}
    reasons: dict[Question, str] = {}
    by_cell: dict[object, Answer] = {}
    for each in entries:
        if isinstance(each.value, Reason):
            reasons[each.value.question] = each.value.text
        elif isinstance(each.value, Given):
            question, wording, answer = each.value
            if answer.is_filled_in:
                by_cell |= dict.fromkeys(question.cells, answer)
            # A change that is only begun leaves the last whole answer standing.
            is_begun = question in sources and _numbers(sources[question]).is_filled_in
            is_asked = question in wordings and wording in ("", wordings[question])
            if is_asked and (answer.is_filled_in or not is_begun):
                sources[question] = each
    answers, outdated = {}, {}
    for question in wordings:
        earlier = [by_cell[cell] for cell in question.cells if cell in by_cell]
        numbers = _numbers(sources[question]) if question in sources else Answer()
        answers[question] = numbers.with_reasoning(reasons.get(question, ""))
        if not numbers.is_filled_in and earlier and all(x == earlier[0] for x in earlier):
            outdated[question] = earlier[0]
    same_side, weight = _last(entries, Kind.SAME_SIDE, None), _last(entries, Kind.WEIGHT, 1.0)
    return Expert(id, name, letter, answers, outdated, same_side, weight, tuple(entries), sources)


def _numbers(entry: Entry) -> Answer:
    return cast(Given, entry.value).answer
