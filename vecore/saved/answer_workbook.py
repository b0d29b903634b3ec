"""The workbook that an expert fills in and sends back. It holds no counts."""

import io
import json
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
import pandas as pd

from vecore.analyses.elicitation.questions import SCALE
from vecore.base.errors import DamageError, InputError
from vecore.base.limits import Between
from vecore.base.text_columns import TEXT
from vecore.base.wording import quoted
from vecore.reading.files.grid import column_letter
from vecore.reading.files.workbook import read_workbook
from vecore.saved.codec import decode
from vecore.saved.returned import Cells, Returned, as_cells, as_percent_cell
from vecore.stats.elicitation import practice
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.entry import LONGEST_NAME, ROUNDS, Given
from vecore.stats.elicitation.expert import Expert
from vecore.stats.elicitation.panel import Panel
from vecore.stats.elicitation.question import Questionnaire, wording_id
from vecore.tables.numbers import Numbers

_HEADINGS = "Question", "Lowest plausible", "Highest plausible", "Best guess", "Your reasoning"
_CODES = len(_HEADINGS)  # A hidden column says what each row is, wherever it has moved to.
_WRITTEN = _CODES + 1  # Another holds what the row had when it was sent. Older ones lack it.
_NAME, _SAME_SIDE = "vecore name", "vecore same side"
_HOW = (
    "Fill in the yellow cells on your own, save the file, and send it back. For each question, "
    "first give the lowest and the highest value that you find plausible: you should be 90% sure "
    f"that the truth lies between them. Then give your best guess. {SCALE}"
)
_NOT_OURS = (
    "This is not a workbook of questions from vecore, or its hidden column was removed. Download "
    "the workbook again in step 1, and copy the answers into it."
)


def to_workbook(panel: Panel, expert: Expert | None) -> bytes:
    """With an `expert`, their answers so far are filled in, as for a second round."""
    import xlsxwriter  # Slow to import.

    content, form = io.BytesIO(), panel.form
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, wrapped = book.add_worksheet("Questions"), {"text_wrap": True, "valign": "top"}
        text, bold = book.add_format(wrapped), book.add_format({"bold": True})
        to_fill = book.add_format(wrapped | {"bg_color": "#FFF6CC", "border": 1})
        for column, width in enumerate((70, 17, 17, 17, 45)):
            sheet.set_column(column, column, width)
        sheet.set_column(_CODES, _WRITTEN, options={"hidden": True})

        def write_row(
            row: int,
            asked: str,
            code: str,
            cells: Sequence[float | str | None],
            written: object = None,
        ) -> None:
            sheet.set_row(row, 16 * (1 + len(asked) // 70) + 4)
            sheet.write_string(row, 0, asked, text)
            sheet.write_string(row, _CODES, code)
            sheet.write_string(row, _WRITTEN, json.dumps(written) if code else "")
            for column, cell in enumerate(cells, 1):
                if cell and isinstance(cell, str):  # `write` would take "=…" for a formula.
                    sheet.write_string(row, column, cell, to_fill)
                else:
                    sheet.write(row, column, cell or None, to_fill)

        compared, others = form.in_counts
        write_row(
            0, f"{_HOW} With 2, if 10 of 100 {compared}, you expect 20 of 100 {others}.", "", ()
        )
        id, name = (expert.id, expert.name) if expert else ("", "")
        write_row(2, "Your name", _NAME, [name], [id, name, panel.round])
        sheet.write_row(4, 0, _HEADINGS, bold)
        for row, (question, asked) in enumerate(form.asked, 6):
            answer = expert.answer(question) if expert else Answer()
            cells, reasoning = as_cells(answer), answer.reasoning
            write_row(
                row,
                asked,
                json.dumps(question),
                [*cells, reasoning],
                [wording_id(asked), cells, reasoning[:4000]],
            )
        chance = as_percent_cell(expert.same_side if expert else None)
        asked = f"{form.same_side} Give 50 (one says nothing about the other) to 100 (always)."
        write_row(len(form.asked) + 7, asked, _SAME_SIDE, [chance], chance)
        asked = f"For practice only: {practice.QUESTION} The second sheet has the answer."
        write_row(5, asked, "", [None] * 3)
        solution = book.add_worksheet("Practice answer")
        solution.set_column(0, 0, 70)
        solution.set_row(0, 80)
        solution.write_string(0, 0, practice.IN_GENERAL, text)
    return content.getvalue()


def from_workbook(content: bytes, form: Questionnaire, mark: str) -> Returned:
    grids = (
        each.cells.reindex(columns=range(_WRITTEN + 1)).astype(object)
        for each in read_workbook(content).values()
    )
    cells = next((x.fillna("") for x in grids if (x[_CODES] == _NAME).any()), None)
    if cells is None:
        raise InputError(_NOT_OURS)
    rows = dict(zip(cells[_CODES], cells.index, strict=True))

    def number_at(code: str, column: int) -> float | None:
        if code not in rows or not (text := str(cells[column][rows[code]]).strip("% ")):
            return None
        # Nobody means over a thousand, so a comma is a decimal mark.
        if np.isnan(value := Numbers(pd.Series([text.replace(",", ".")], dtype=TEXT)).read(".")[0]):
            raise InputError(
                f"Cell {column_letter(column)}{rows[code]} holds {quoted(text)}. Write one number."
            )
        return float(value)

    def written(code: str, kind: Any) -> Any:
        try:
            return decode(kind, json.loads(str(cells[_WRITTEN][rows[code]])), "")
        except (DamageError, ValueError, KeyError, RecursionError):
            return None

    if not (name := " ".join(str(cells[1][rows[_NAME]]).split())[:LONGEST_NAME]):
        raise InputError(f"Cell B{rows[_NAME]} has no name. Write the expert's name there.")
    if {json.dumps(each) for each in form.questions} != set(rows) - {"", _NAME, _SAME_SIDE}:
        raise InputError(
            "Its questions are not this meeting's: the table, the groups or the strata that share "
            "an answer have changed. Change them back, or type its answers in step 2."
        )
    answers, sent = [], {}
    for question in form.questions:
        lower, upper, best = (number_at(code := json.dumps(question), x) for x in (1, 2, 3))
        answer = Answer(range=(best, lower, upper), reasoning=str(cells[4][rows[code]]))
        wording = wording_id(str(cells[0][rows[code]]))
        if was := written(code, tuple[str, Cells, str]):
            wording, sent[question] = was[0], was[1:]
        answers.append(Given(question, wording, answer))
        if not answer.is_blank and (problem := answer.problem()):
            raise InputError(f"Row {rows[code]}: {problem}")
    if (chance := number_at(_SAME_SIDE, 1)) is not None:
        chance = chance if chance <= 1 else chance / 100  # A cell formatted as 80% holds 0.8.
        if not 0.5 <= chance <= 1:
            raise InputError(f"Cell B{rows[_SAME_SIDE]} must be from 50 to 100. Correct it.")
    id, own, round = written(_NAME, tuple[str, str, Annotated[int, Between(1, ROUNDS)]]) or (
        "",
        "",
        None,
    )
    expert = id if own.casefold() == name.casefold() else ""
    return Returned(
        mark, name, tuple(answers), chance, round, expert, sent, written(_SAME_SIDE, float)
    )
