"""`Section`: one analysis as the page, the report, the workbook and the terminal all show it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.display.figure import Figure, Json
from vecore.reading.dataset import Dataset
from vecore.stats.result import as_plain_text


class Table(NamedTuple):
    rows: pd.DataFrame  # As text.
    title: str
    labels: int = 1  # How many of its first columns name a row.
    total: bool = False  # Whether its last row is a total.


class Worksheet(NamedTuple):
    """Numbers: a sheet of the workbook, and a download on the page."""

    name: str
    rows: pd.DataFrame


Detail = str | Figure | Table | Worksheet
Details = Iterator[Detail]


class Section:
    """The answer is worked out at once. The rest waits until it is asked for, as by a tab."""

    title = ""
    headline: str
    notes: Sequence[str] = ()
    data: Dataset | None = None
    figure: Figure | None = None
    table: Table | None = None
    is_main_result = False  # Of a paper, in which it needs no heading of its own.

    def findings(self) -> list[str]:
        """Sentences that follow the headline, wherever there is no room for the details."""
        return []

    def explorer(self) -> Json | None:
        """What lets the report's reader drag β; see `web/report_explorer.js`."""
        return None

    def more(self) -> Details:
        """What follows the answer in the report and the workbook."""
        yield from ()

    def methods(self) -> str:
        """A paragraph on the options that were really used."""
        return ""

    def code(self) -> str:
        """Python that gives the same numbers."""
        return ""

    @cached_property
    def details(self) -> list[Detail]:
        return [*self.findings(), *self.more()]

    def in_print(self) -> list[Detail | None]:
        """What follows the headline and the findings in a Word file."""
        return [self.figure, self.table, *self.details[len(self.findings()) :]]

    @property
    def numbers(self) -> dict[str, pd.DataFrame]:
        return dict(each for each in self.details if isinstance(each, Worksheet))

    @cached_property
    def assumed(self) -> tuple[str, ...]:
        """In reading its file."""
        return self.data.assumed if self.data else ()

    @property
    def all_notes(self) -> list[str]:
        """With the cautions from reading the file, which a page shows above its answer."""
        return [*(note for note in self.assumed if isinstance(note, Caution)), *self.notes]

    def findings_as_text(self) -> list[str]:
        """Those that the terminal prints."""
        return self.findings()

    def as_text(self) -> str:
        rows = self.table.rows if self.table else pd.DataFrame()
        parts = as_plain_text(self.headline, rows, self.notes), "\n".join(self.findings_as_text())
        tables = (x for x in self.terminal_details() if isinstance(x, Table))
        more = (as_plain_text(f"{x.title}:", x.rows, ()) for x in tables)
        return "\n\n".join(filter(None, [*parts, *more]))

    def terminal_details(self) -> Iterable[Detail]:
        """Those whose tables the terminal prints too."""
        return ()


class NoResult(Section):
    def __init__(self, error: InputError) -> None:
        self.headline, self.notes = "This analysis has no result.", [*map(Caution, error.problems)]


def stacked(tables: Mapping[str, pd.DataFrame], **settings: Any) -> pd.DataFrame:
    """Several estimates' tables as one, with the choices behind them, for download."""
    named = [table.assign(estimate=name) for name, table in tables.items()]
    return pd.concat(named, ignore_index=True).assign(**settings)
