"""What the user has said about a join. Anything else that is not proved becomes a question."""

from collections.abc import Mapping, Sequence

from vecore.base.errors import InputError, check_choice
from vecore.base.wording import quoted
from vecore.reading.counts.profile import Profile
from vecore.reading.dialogue.question import Option, Question, with_values

NONE = "none"
_ROLES = (
    *("cases", "group", "vaccinated_label", "unvaccinated_label", "vaccinated_cases"),
    *("unvaccinated_cases", "population", "vaccinated", "holds", "any_dose", "lag", "recent"),
    *("missing_rows", "repeats"),
)


class OpenQuestionError(Exception):
    def __init__(self, question: Question) -> None:
        self.question = question


class JoinAnswers:
    def __init__(self, said: Mapping[str, str]) -> None:
        for role in said:
            check_choice("Each key of a join", role, _ROLES)
        self.said = said

    def one_of(
        self, role: str, text: str, options: Mapping[str, str], proved: Sequence[str] = ()
    ) -> str:
        if role in self.said:
            wanted = [x for x in options if x.casefold() == self.said[role].casefold()]
            check_choice(f"The join's {quoted(role)}", next(iter(wanted), self.said[role]), options)
            return wanted[0]
        if len(proved) == 1:
            return proved[0]
        if not options:
            raise InputError(
                f"{text} No column can. Add one, or check that the files are not swapped."
            )
        choices = tuple(Option(label, {"join": {role: value}}) for value, label in options.items())
        raise OpenQuestionError(Question(role.replace("_", " ").capitalize(), text, choices))

    def column(
        self,
        profile: Profile,
        role: str,
        text: str,
        among: Sequence[str],
        proved: Sequence[str],
        none: str = "",
    ) -> str:
        options = {x: with_values(profile, x) for x in among} | ({NONE: none} if none else {})
        return self.one_of(role, text, options, [x for x in proved if x in options])
