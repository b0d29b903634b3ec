"""The workbook that an expert fills in and sends back. It holds no counts."""

import io
import json
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xlsxwriter

from vecore.analyses.elicitation.questions import SCALE
from vecore.base.errors import InputError
from vecore.base.wording import quoted
from vecore.reading.grid import TEXT, column_letter
from vecore.reading.numbers import Numbers
from vecore.reading.workbook import read_workbook
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.meeting import Expert, Question

_HEADINGS = "Question", "Lowest plausible", "Highest plausible", "Best guess", "Your reasoning"
_CODES = len(_HEADINGS)  # A hidden column says what each row is, wherever it has moved to.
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


def to_workbook(questions: Mapping[Question, str], same_side: str, expert: Expert | None) -> bytes:
    """With an `expert`, their answers so far are filled in, as for a second round."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, wrapped = book.add_worksheet("Questions"), {"text_wrap": True, "valign": "top"}
        text, bold = book.add_format(wrapped), book.add_format({"bold": True})
        to_fill = book.add_format(wrapped | {"bg_color": "#FFF6CC", "border": 1})
        for column, width in enumerate((70, 17, 17, 17, 45)):
            sheet.set_column(column, column, width)
        sheet.set_column(_CODES, _CODES, options={"hidden": True})

        def write_row(row: int, asked: str, code: str, cells: Sequence[float | str | None]) -> None:
            sheet.set_row(row, 16 * (1 + len(asked) // 70) + 4)
            sheet.write_string(row, 0, asked, text)
            sheet.write_string(row, _CODES, code)
            for column, cell in enumerate(cells, 1):
                if cell and isinstance(cell, str):  # `write` would take "=…" for a formula.
                    sheet.write_string(row, column, cell, to_fill)
                else:
                    sheet.write(row, column, cell or None, to_fill)

        write_row(0, _HOW, "", ())
        write_row(2, "Your name", _NAME, [expert.name if expert else ""])
        sheet.write_row(4, 0, _HEADINGS, bold)
        for row, (question, asked) in enumerate(questions.items(), 5):
            answer = expert.answer(question) if expert else Answer()
            used = None if answer.problem() else answer.used()
            said = (used.lower, used.upper, used.value) if used else (None,) * 3
            cells = [*(each and float(f"{each:.3g}") for each in said), answer.reasoning]
            write_row(row, asked, json.dumps(question), cells)
        chance = round(100 * expert.same_side, 1) if expert and expert.same_side else None
        asked = f"{same_side} Give 50 (one says nothing about the other) to 100 (always)."
        write_row(len(questions) + 6, asked, _SAME_SIDE, [chance])
    return content.getvalue()


def from_workbook(content: bytes, questions: Sequence[Question]) -> Expert:
    grids = (
        each.cells.reindex(columns=range(_CODES + 1)) for each in read_workbook(content).values()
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

    if not (name := " ".join(str(cells[1][rows[_NAME]]).split())[:80]):
        raise InputError(f"Cell B{rows[_NAME]} has no name. Write the expert's name there.")
    if {json.dumps(each) for each in questions} != set(rows) - {"", _NAME, _SAME_SIDE}:
        raise InputError(
            "Its questions are not this meeting's: the table, the groups or the strata that share "
            "an answer have changed. Change them back, or type its answers in step 2."
        )
    answers = {}
    for question in questions:
        lower, upper, best = (number_at(code := json.dumps(question), x) for x in (1, 2, 3))
        reasoning = str(cells[4][rows[code]])
        answers[question] = answer = Answer(range=(best, lower, upper), reasoning=reasoning)
        if not answer.is_blank and (problem := answer.problem()):
            raise InputError(f"Row {rows[code]}: {problem}")
    if (chance := number_at(_SAME_SIDE, 1)) is not None:
        chance = chance if chance <= 1 else chance / 100  # A cell formatted as 80% holds 0.8.
        if not 0.5 <= chance <= 1:
            raise InputError(f"Cell B{rows[_SAME_SIDE]} must be from 50 to 100. Correct it.")
    return Expert(name, answers, chance)
