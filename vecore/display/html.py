"""The report: one HTML file that needs nothing else."""

import datetime
import platform
from collections.abc import Sequence
from importlib.metadata import version
from importlib.resources import files

import jinja2

from vecore.base.notes import Caution
from vecore.base.wording import cell_text
from vecore.display.figure import Figure
from vecore.display.phrases import cited
from vecore.display.report_words import ReportWords
from vecore.display.section import Section
from vecore.tables.samples import SAMPLES

MOST_ROWS = 2000
_SCRIPTS = "dom.js", "frames.js", "diamond.js", "report_explorer.js"
_PACKAGES = ("vecore", "numpy", "scipy", "pandas", "statsmodels", "plotly")


def versions() -> str:
    used = [f"{name} {version(name)}" for name in _PACKAGES]
    return ", ".join([*used, f"Python {platform.python_version()}"])


def report_html(sections: Sequence[Section], heading: ReportWords | None = None) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.tests["caution"] = lambda note: isinstance(note, Caution)
    environment.filters["kind"] = lambda detail: type(detail).__name__
    environment.filters["cell"] = cell_text
    template = environment.from_string((files(__package__) / "report.html").read_text("utf-8"))
    figures = [
        x for each in sections for x in (each.figure, *each.details) if isinstance(x, Figure)
    ]
    return template.render(
        heading=heading or ReportWords(),
        sections=sections,
        datasets=list(dict.fromkeys(section.data for section in sections if section.data)),
        samples=SAMPLES,
        references=cited(section.methods() for section in sections),
        figures=[{"data": figure.data, "layout": figure.layout} for figure in figures],
        plotly=(files("plotly") / "package_data/plotly.min.js").read_text("utf-8")
        if figures
        else "",
        explorers=[section.explorer() for section in sections],
        scripts="\n".join((files(__package__) / "web" / x).read_text("utf-8") for x in _SCRIPTS),
        versions=versions(),
        today=datetime.date.today(),
        most_rows=MOST_ROWS,
    )
