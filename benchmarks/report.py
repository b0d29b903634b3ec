"""The report of the Texas samples, against the time of the analyses in it."""

from benchmarks.timing import best_time
from tests.meetings import revealed
from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import ANALYSES, new_analysis, sections
from vecore.display.html import report_html
from vecore.stats.elicitation.meeting import Meeting

NAMES = ("estimate", "sensitivity", "bayesian", "elicitation", "over_time")


def analyses(analysis: Analysis) -> None:
    """Each answer, and the Bayesian comparison, which samples too."""
    found = {each.name: each.section(analysis) for each in ANALYSES if each.name in NAMES}
    found["bayesian"].draws.comparison(analysis.level)


def main() -> None:
    start = new_analysis()
    analysis = start.using(revealed(start.of(Meeting)))
    alone = best_time(lambda: analyses(analysis))
    whole = best_time(lambda: report_html(sections(analysis, NAMES)).encode())
    size = len(report_html(sections(analysis, NAMES)).encode()) / 1e6
    print(f"{whole:.2f} s, {whole / alone:.2f} times the analyses alone; {size:.1f} MB")


if __name__ == "__main__":
    main()
