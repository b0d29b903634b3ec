"""`AnalysisType`: an entry in the list of analyses."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.flags import Flags
from vecore.analyses.settings import Choice, Setting
from vecore.display.section import Section
from vecore.reading.dataset import Dataset


@dataclass(frozen=True)
class AnalysisType:
    name: str  # Of its page, in saved files, and for --section.
    title: str
    section: Callable[[Analysis], Section]
    slot: Slot | None = MAIN_SLOT
    choices: type | None = None
    settings: tuple[Setting, ...] = ()  # One for each field of its choices.
    # What else its answer depends on: "level", an analysis's name, or "name.field".
    depends_on: tuple[str, ...] = ("level",)
    # And what it depends on just now.
    follows: Callable[[Analysis], tuple[str, ...]] = lambda _: ()
    # Of those, the ones that its answer ignores just now.
    ignores: Callable[[Analysis], tuple[str, ...]] = lambda _: ()
    # Its choices for a new table, where those are not the record's defaults.
    start: Callable[[Dataset], Any] | None = None
    # Its defaults, where those depend on a choice and not on the table alone.
    defaults: Callable[[Analysis], Any] | None = None
    # Makes its choices agree with each other, after some were reset or could not be kept.
    settle: Callable[[Analysis], Analysis] = lambda analysis: analysis
    # Whether its choices belong to no table, and so stay whichever is in use.
    outlasts_table: Callable[[Any], bool] = lambda _: False
    # Changed choices that are held by its table.
    table_choices: Callable[[Dataset], Iterable[Choice]] = lambda _: ()
    # Raises a `DamageError` for choices that the page could not have made.
    check: Callable[[Analysis], None] = lambda _: None
    # For the first analysis of a slot: the terminal's flags as its choices.
    flags: Flags | None = None
    # Whether it has something to say about a table that its slot can hold.
    suits: Callable[[Dataset], bool] = lambda _: True
    # Whether it belongs in the report. By default, if its table or its choices are the user's.
    is_worked_on: Callable[[Analysis], bool] | None = None

    def chosen(self, analysis: Analysis) -> Any:
        return self.choices and analysis.of(self.choices)

    def for_table(self, record: Any, analysis: Analysis) -> Any:
        """A table's `record` of choices, with those that belong to no table as they are now."""
        if self.outlasts_table(self.chosen(analysis)):
            return self.chosen(analysis)
        if self.outlasts_table(record):
            return self.first_choices(analysis)
        for setting in (each for each in self.settings if not each.is_of_table):
            record = setting.with_entries(record, setting.entries(self.chosen(analysis)))
        return record

    def first_choices(self, analysis: Analysis) -> Any:
        if self.start and self.slot:
            return self.start(analysis.table(self.slot))
        return self.choices and self.choices()

    def default_choices(self, analysis: Analysis) -> Any:
        return (self.defaults or self.first_choices)(analysis)
