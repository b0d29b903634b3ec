"""A list's preparation as R. Headings and labels go in only as strings."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime

import numpy as np

from vecore.base.errors import InputError
from vecore.base.wording import quoted
from vecore.people.answers import OTHER_POSITIVE
from vecore.people.bands import band_names
from vecore.people.columns import DATES, LABELS
from vecore.people.dates import as_day
from vecore.people.follow_up.clock import holds_times
from vecore.people.preparation import (
    AGE,
    BANDS,
    DAYS,
    IN_SEASON,
    KNOWN,
    MERGED,
    MONTH,
    PROTECTED,
    Rule,
)
from vecore.people.unknowns import same_value
from vecore.reading.counts.people_list import PeopleList

_FORMATS = "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%Y/%m/%d", "%Y%m%d"
_MOST_LISTED = 1500

HELPERS = """\
tidy <- function(x) gsub("[[:space:]]+", " ", trimws(x))
column <- function(heading, unknown = character()) {
  x <- tidy(raw[[match(heading, tidy(names(raw)))]])
  replace(x, x %in% c("", unknown), NA)
}
number <- function(x) suppressWarnings(as.numeric(sub(",", ".", x, fixed = TRUE)))
day <- function(x, format = "%Y-%m-%d") as.numeric(as.Date(x, format))
dated <- function(x, format) format(as.Date(x, origin = "1970-01-01"), format)
recode <- function(x, from, to) ifelse(x %in% from, to[match(x, from)], x)
met <- function(test) !is.na(test) & test"""


def text(value: object) -> str:
    """A string of R, in ASCII."""
    safe = (
        x if " " <= x <= "~" and x not in '"\\' else f"\\U{{{ord(x):x}}}"
        for x in str(value)
        if x != "\0"
    )
    return '"{}"'.format("".join(safe))


def texts(values: Iterable[object]) -> str:
    return f"c({', '.join(map(text, values))})"


def own(name: str) -> str:
    return f"d[[{text(name)}]]"


class Preparing:
    def __init__(self, persons: PeopleList) -> None:
        self.persons, self.prepared = persons, persons.prepared
        self.columns, self.said = self.prepared.columns, self.prepared.preparation

    def reading(self, name: str) -> Iterator[str]:
        sheet, recipe = self.persons.sheet, self.persons.recipe
        skip = f", skip = {sheet.heading_row - 1}" if sheet.heading_row > 1 else ""
        if sheet.delimiter in (",", ";", "\t", "|"):
            yield (
                f"raw <- read.csv({text(name)}, sep = {text(sheet.delimiter)}{skip}, "
                f'colClasses = "character",\n'
                "                check.names = FALSE, blank.lines.skip = FALSE, fileEncoding "
                '= "UTF-8-BOM")'
            )
        elif name.lower().endswith((".xlsx", ".xls")):
            which = text(recipe.sheet) if recipe.sheet else "1"
            yield f'cells <- readxl::read_excel({text(name)}, {which}{skip}, col_types = "list")'
            yield (
                "raw <- data.frame(lapply(cells, function(x) sapply(x, as.character)), "
                "check.names = FALSE)"
            )
        else:
            raise InputError(
                "The script for R reads a CSV file or a workbook. Save the list as one, "
                "and load that."
            )
        yield f"d <- data.frame(row = seq_len(nrow(raw)) + {sheet.heading_row})"

    def definitions(self, names: Iterable[str]) -> Iterator[str]:
        """Each column as numbers, days or labels, after those that it is made from."""
        done: set[str] = set()

        def define(name: str) -> Iterator[str]:
            if name not in done:
                done.add(name)
                for source in new.sources if (new := self.said.new_columns.get(name)) else ():
                    yield from define(source)
                yield f"{own(name)} <- {self._made(name) if new else self._typed(name)}"

        for name in names:
            yield from define(name)

    def _typed(self, name: str) -> str:
        if name in self.columns.units:
            raise InputError(
                f"The script for R cannot convert the units of {quoted(name)}. Give them in "
                "years in the file."
            )
        written, column = self.prepared.table.columns[name], self.columns[name]
        cells = [" ".join(each.split()) for each in written.distinct]
        first = np.unique(written.codes, return_index=True)[1]
        if column.holds == LABELS:
            codes, names = column.levels
            meant = [names[x] if x >= 0 else None for x in codes[first]]
            unknown = [x for x, y in zip(cells, meant, strict=True) if x and y is None]
            respelt = {x: y for x, y in zip(cells, meant, strict=True) if y not in (None, x)}
            return _recoded(_column(name, unknown), respelt)
        values = column.values.numbers[first]
        known = {x: y for x, y in zip(cells, values.tolist(), strict=True) if y == y}
        source = _column(name, self.columns.codes(name))
        if column.holds != DATES and all(_number(x) == y for x, y in known.items()):
            return f"number({source})"
        for form in _FORMATS if column.holds == DATES else ():
            if all(_day(x, form) == y for x, y in known.items()):
                return f"day({source}, {text(form)})"
        if len(known) > _MOST_LISTED:
            raise InputError(
                f"{quoted(name)} is written in several ways, which the script for R cannot "
                "read. Use one."
            )
        return f"c({', '.join(map(repr, known.values()))})[match({source}, {texts(known)})]"

    def _made(self, name: str) -> str:
        new = self.said.new_columns[name]
        first, last = own(new.sources[0]), own(new.sources[-1])
        if new.kind == DAYS:
            return f"{last} - {first}"
        if new.kind == AGE:
            return f'(number(dated({last}, "%Y%m%d")) - number(dated({first}, "%Y%m%d"))) %/% 10000'
        if new.kind == BANDS:
            place = f"findInterval({first}, c({numbers(new.starts)})) + 1"
            return f"{texts(band_names(new.starts))}[{place}]"
        if new.kind == MERGED:
            merged = {same_value(old): label for old, label in new.levels.items()}
            names = self.columns[new.sources[0]].levels.names
            return _recoded(
                f"as.character({first})",
                {x: merged[same_value(x)] for x in names if same_value(x) in merged},
            )
        return f"dated({first}, {text('%Y-%m' if new.kind == MONTH else '%G-W%V')})"

    def test(self, rule: Rule) -> str:
        column, x = self.columns[rule.column], own(rule.column)
        if rule.test == KNOWN:
            return f"!is.na({x})"
        if rule.test == IN_SEASON:
            cases = f"{x}[keep & met(case > 0)]"
            return f"met({x} >= min({cases}, na.rm = TRUE) & {x} <= max({cases}, na.rm = TRUE))"
        if column.holds == LABELS:
            wanted = {*map(same_value, rule.values), same_value(",".join(rule.values))}
            values = [text(x) for x in column.levels.names if same_value(x) in wanted]
        elif column.holds == DATES:
            values = [f"day({text(as_day('A date', each))})" for each in rule.values]
        else:
            values = [numbers([_number(each)]) for each in rule.values]
        if rule.test in ("=", "!="):
            return f"{'!' if rule.test == '!=' else ''}({x} %in% c({', '.join(values)}))"
        return f"met({x} {rule.test} {values[0]})"

    def groups(self) -> Iterator[str]:
        """As the file has them, before any date is used."""
        prepared = replace(
            self.persons,
            recipe=replace(
                self.persons.recipe, preparation=replace(self.said, vaccination=None, rules=())
            ),
        ).prepared
        heading = prepared.roles.columns["group"]
        written, (codes, names) = prepared.table.columns[heading], prepared.groups
        if holds_times(written):
            yield from self.definitions([heading])
            yield f'group <- ifelse(is.na({own(heading)}), "unvaccinated", "vaccinated")'
            return
        first = np.unique(written.codes, return_index=True)[1]
        meant = {
            " ".join(x.split()): names[y]
            for x, y in zip(written.distinct, codes[first], strict=True)
            if y >= 0
        }
        yield f"group <- {texts(meant.values())}[match({_column(heading, ())}, {_cells(meant)})]"

    def outcome(self) -> Iterator[str]:
        """`case` is 1 for any positive result, and NA where nobody knows."""
        answers, role = self.prepared.answers, self.prepared.roles.outcome_role
        column = answers.columns[role]
        if holds_times(column):
            yield from self.definitions([column.name])
            yield f"case <- as.numeric(!is.na({own(column.name)}))"
        elif answers.has_episodes:
            yield f"case <- number({_column(column.name, ())})"
        else:
            yes, no = (
                answers.values_that_are(role, *x) for x in (("yes", OTHER_POSITIVE), ("no",))
            )
            yield f"result <- {_column(column.name, ())}"
            yield (
                f"case <- ifelse(result %in% {_cells(yes)}, 1, ifelse(result %in% "
                f"{_cells(no)}, 0, NA))"
            )
        if role == "result" and "ill" in answers.columns:
            ill = answers.values_that_are("ill", "yes")
            yield f"case[!({_column(answers.columns['ill'].name, ())} %in% {_cells(ill)})] <- NA"

    def rules(self) -> Iterator[str]:
        yield "keep <- !is.na(group) & !is.na(case)"
        for heading, values in self.prepared.roles.where.items():
            yield f"keep <- keep & tolower({_column(heading, ())}) %in% tolower({texts(values)})"
        for rule in self.said.ordered_rules:
            yield from (
                self._at_onset()
                if rule.test == PROTECTED
                else [f"keep <- keep & {self.test(rule)}"]
            )

    def _at_onset(self) -> Iterator[str]:
        dates = self.said.vaccination
        assert dates is not None
        names, doses = self.prepared.groups.names, ", ".join(map(own, dates.doses))
        yield "# The status is the one at onset. A dose after onset is not counted."
        yield f"onset <- {own(dates.onset)}"
        if self.prepared.sets:
            sets = _column(self.prepared.roles.columns["set"], ())
            yield f"onset_of_case <- ave(ifelse(case == 1, onset, Inf), {sets}, FUN = min)"
            yield "onset <- ifelse(is.na(onset), onset_of_case, onset)"
        yield f"doses <- cbind({doses})"
        yield "given <- rowSums(doses <= onset, na.rm = TRUE)"
        yield "last <- apply(replace(doses, !met(doses <= onset), -Inf), 1, max)"
        yield f"dosed <- group != {text(names[0])}"
        yield "keep <- keep & !is.na(onset) & !met(dosed & rowSums(!is.na(doses)) == 0)"
        yield f"keep <- keep & !met(dosed & onset - last < {dates.lag_days})"
        yield f"group[met(given == 0)] <- {text(names[0])}"
        if dates.doses[1:] and names[1] == "1 dose":
            yield f"group <- ifelse(dosed, {texts(names)}[given + 1], group)"


def numbers(values: Iterable[float]) -> str:
    return ", ".join(f"{each:.15g}" if each == each else "NA" for each in values)


def _cells(values: Iterable[str]) -> str:
    """An empty cell is NA."""
    return f"c({', '.join(text(' '.join(x.split())) if x else 'NA' for x in values)})"


def _column(name: str, unknown: Iterable[str]) -> str:
    unknown = list(unknown)
    return f"column({text(name)}, {texts(unknown)})" if unknown else f"column({text(name)})"


def _recoded(source: str, labels: Mapping[str, str | None]) -> str:
    return f"recode({source}, {texts(labels)}, {texts(labels.values())})" if labels else source


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", ".", 1))
    except ValueError:
        return np.nan


def _day(cell: str, form: str) -> float:
    try:
        return (datetime.strptime(cell.split()[0], form) - datetime(1970, 1, 1)).days
    except ValueError:
        return np.nan
