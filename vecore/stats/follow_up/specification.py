"""The model that is asked of `follow_up_ve`."""

from dataclasses import dataclass, field

from vecore.people.preparation import FollowUpDates
from vecore.stats.adjusted.specification import Specification


@dataclass(frozen=True)
class FollowUpSpecification(Specification):
    dates: FollowUpDates = field(default_factory=FollowUpDates)
