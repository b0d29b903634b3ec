"""The report as a Word file: methods, results, editable tables, figures and references."""

import datetime
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import docx
import numpy as np
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Cm, Inches, Pt, RGBColor

from vecore.base.notes import Caution
from vecore.base.progress import reporting
from vecore.base.wording import cell_text, plural
from vecore.display.figure import Figure
from vecore.display.html import versions
from vecore.display.phrases import cited
from vecore.display.printed import WIDTH, printed
from vecore.display.report_words import ReportWords
from vecore.display.section import Detail, Section, Table
from vecore.tables.samples import SAMPLES

_MOST_ROWS = 300
_LETTER, _MARGINS = 0.056, 0.16  # Inches, in a table.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_HYPHEN_AS_MINUS = re.compile(r"(?<![^ (])-(?=[\d.,]+%)")
_RULE = 'w:val="single" w:sz="6" w:color="000000"'


def word_file(sections: Sequence[Section], heading: ReportWords) -> bytes:
    paper = _Paper(heading)
    paper.text(f"VE is vaccine {heading.measure}, and CI a confidence interval.")
    notes = [*dict.fromkeys(x for section in sections for x in section.all_notes)]
    if cautions := [each for each in notes if isinstance(each, Caution)]:
        paper.note(
            Caution(f"To the authors: read {plural(len(cautions), 'note')} on the last page.")
        )
    paper.heading("Methods")
    said: set[str] = set()
    for section in sections:
        # A later section often repeats how the first one's estimate was made.
        sentences = [
            x for x in re.split(r"(?<=[a-z0-9)%]\.) (?=[A-Zβ])", section.methods()) if x not in said
        ]
        said |= set(sentences)
        paper.text(" ".join(sentences))
    paper.heading("Results")
    for _, section in reporting(sections, "Writing the Word file"):
        if len(sections) > 1 and not section.is_main_result:
            paper.heading(section.title, 2)
        paper.text(" ".join([section.headline, *section.findings()]))
        paper.details(section.in_print())
        for note in section.all_notes:
            if note not in cautions and note not in said:
                paper.note(note)
                said.add(note)
    if datasets := dict.fromkeys(section.data for section in sections if section.data):
        paper.heading("Data")
        for line in dict.fromkeys(
            SAMPLES[x.sample].about if x.sample else x.provenance for x in datasets
        ):
            paper.text(line)
    if references := cited(section.methods() for section in sections):
        paper.heading("References")
        for reference in references:
            paper.text(reference, "List Number")
    paper.note(f"Made on {datetime.date.today()} with {versions()}.")
    if cautions:
        paper.heading("To the authors")
        paper.document.paragraphs[-1].paragraph_format.page_break_before = True
        for note in cautions:
            paper.note(note)
    paper.document.save(content := io.BytesIO())
    return content.getvalue()


class _Paper:
    def __init__(self, heading: ReportWords) -> None:
        title, self.renamed = heading.title, heading.renamed
        self.document, self.counts = docx.Document(), Counter[str]()
        page, styles = self.document.sections[0], self.document.styles
        page.page_width, page.page_height = Cm(21), Cm(29.7)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2.5)
        sizes = {"Normal": 11, "Title": 20, "Heading 1": 14, "Heading 2": 12, "Caption": 10}
        for name, size in sizes.items():
            font = styles[name].font
            font.name, font.size, font.color.rgb = "Calibri", Pt(size), RGBColor(0, 0, 0)
        for name, after in (("Table text", 1), ("Note", 3)):
            style = styles.add_style(name, styles["Normal"].type)
            style.base_style, style.font.size = styles["Normal"], Pt(9)
            style.paragraph_format.space_after, style.paragraph_format.line_spacing = Pt(after), 1
        about = self.document.core_properties
        about.title, about.author, about.comments = _clean(title)[:250], "", ""
        self.heading(title, 0)

    def heading(self, text: str, level: int = 1) -> None:
        self.document.add_heading(_clean(text), level)

    def text(self, text: str, style: str | None = None) -> Any:
        return self.document.add_paragraph(_clean(self.renamed(text)), style) if text else None

    def note(self, text: str) -> None:
        paragraph = self.document.add_paragraph(style="Note")
        if isinstance(text, Caution):
            paragraph.add_run("Caution: ").bold = True
        paragraph.add_run(_clean(self.renamed(text)))

    def details(self, details: Iterable[Detail | None]) -> None:
        for each in details:
            if isinstance(each, Figure):
                self._figure(each)
            elif isinstance(each, Table):
                self._table(each)
            elif isinstance(each, str):
                (self.note if isinstance(each, Caution) else self.text)(each)

    def _caption(self, kind: str, text: str) -> Any:
        self.counts[kind] += 1
        return self.text(f"{kind} {self.counts[kind]}. {text.removesuffix('.')}.", "Caption")

    def _figure(self, figure: Figure) -> None:
        width = WIDTH * (0.65 if figure.name.startswith("contours") else 1)
        picture = self.document.add_picture(
            io.BytesIO(printed(figure, width, self.renamed)), Inches(width)
        )
        picture._inline.docPr.set("descr", _clean(figure.description))  # noqa: SLF001  (No public way.)
        paragraph = self.document.paragraphs[-1].paragraph_format
        paragraph.keep_with_next, paragraph.space_after = True, Pt(2)
        is_prose = "".join(figure.caption).endswith(".")  # One sentence, cut into lines.
        more = (" " if is_prose else "; ").join(
            x for x in figure.caption if x != figure.description
        )
        self._caption("Figure", ": ".join(filter(None, [figure.description, more])))

    def _table(self, table: Table) -> None:
        rows = table.rows.head(_MOST_ROWS)
        cut = (
            f" (the first {_MOST_ROWS} of {len(table.rows):,} rows)"
            if len(table.rows) > len(rows)
            else ""
        )
        caption = self._caption("Table", table.title + cut).paragraph_format
        caption.keep_with_next, caption.space_before, caption.space_after = True, Pt(8), Pt(3)
        lines = [tuple(rows.columns), *rows.itertuples(index=False, name=None)]
        texts = [[self.renamed(cell_text(x)) for x in line] for line in lines]
        made = self.document.add_table(len(texts), len(rows.columns))
        made.autofit = False
        widths = _widths(texts)
        prose = {at for line in texts[1:] for at, x in enumerate(line) if len(x) > 60}
        for column, width in zip(made.columns, widths, strict=True):
            column.width = width
        style = self.document.styles["Table text"].style_id
        for place, (row, cells) in enumerate(zip(made.rows, texts, strict=True)):
            is_last = place == len(rows)
            for column, (cell, text) in enumerate(zip(row.cells, cells, strict=True)):
                cell.width, paragraph = widths[column], cell.paragraphs[0]
                paragraph.paragraph_format.element.get_or_add_pPr().style = style
                paragraph.add_run(_clean(text)).bold = (
                    not place or (is_last and table.total) or None
                )
                if column >= table.labels and column not in prose:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                if not is_last and (not place or len(rows) < 30):
                    paragraph.paragraph_format.keep_with_next = True
                if sides := (["top"] if not place else []) + (
                    ["bottom"] if not place or is_last else []
                ):
                    _rule(paragraph, sides)
        header = (
            made.rows[0].cells[0].paragraphs[0].paragraph_format.element.getparent().getparent()
        )
        header.get_or_add_trPr().append(parse_xml(f"<w:tblHeader {nsdecls('w')}/>"))
        self.document.add_paragraph(style="Table text")


def _widths(texts: list[list[str]]) -> list[Inches]:
    """No word is broken. The room that is left keeps cells on one line, and then headings."""

    def inches(lengths: Iterable[int]) -> float:
        return _MARGINS + _LETTER * max(lengths, default=1)

    columns = list(zip(*texts, strict=True))
    widths = np.array([inches(len(y) + 1 for x in each for y in x.split()) for each in columns])
    for first in (1, 0):
        wanted = np.array([inches(min(len(x), 40) for x in each[first:]) for each in columns])
        more = (wanted - widths).clip(0)
        widths += more * np.clip((WIDTH - widths.sum()) / (more.sum() or 1), 0, 1)
    return [Inches(each) for each in widths * WIDTH / widths.sum()]


def _rule(paragraph: Any, sides: list[str]) -> None:
    """Journals rule a table only above and below its heading, and at its foot."""
    lines = "".join(f"<w:{side} {_RULE}/>" for side in sides)
    cell = paragraph.paragraph_format.element.getparent()
    cell.get_or_add_tcPr().append(parse_xml(f"<w:tcBorders {nsdecls('w')}>{lines}</w:tcBorders>"))


def _clean(text: str) -> str:
    """A line can break after a hyphen, which would part a number from its sign."""
    return _HYPHEN_AS_MINUS.sub("\N{MINUS SIGN}", _NOT_XML.sub(" ", text))
