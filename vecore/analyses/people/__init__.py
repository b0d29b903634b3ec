"""Who is in the analysis, and who was left out?"""

from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.people.section import PeopleSection, is_worked_on

PEOPLE = AnalysisType(
    "people", "People", PeopleSection, PEOPLE_SLOT, depends_on=(), is_worked_on=is_worked_on
)
