"""What a meeting remembers of its room, in which experts answer on their own phones."""

from dataclasses import dataclass
from typing import Annotated

from vecore.base.limits import Between

LONGEST_NAME, LONGEST_PHRASE = 40, 60
MOST_REVISIONS = 10**9


@dataclass(frozen=True)
class Room:
    key: str = ""  # The facilitator's secret, from which the link follows. Empty in a saved file.
    is_open: bool = False
    is_taking: bool = True  # Whether the present round takes answers.
    removed: tuple[str, ...] = ()  # The phones of experts who were removed.


@dataclass(frozen=True)
class Phone:
    id: str  # A hash of the phone's secret, so the record lets nobody answer in its name.
    revision: Annotated[int, Between(0, MOST_REVISIONS)] = 0  # Its last change in the record.
    finished: Annotated[int, Between(0, 2)] = 0  # The last round that it finished.


@dataclass(frozen=True)
class Wording:
    """The facilitator's words for the questions. An empty one takes a general phrase."""

    disease: str = ""
    test: str = ""
    people: str = ""
    strata: str = ""  # What comes before a stratum's name, such as "aged".
