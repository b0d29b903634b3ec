"""The report of the Texas samples, against the time of the analyses in it."""

from dataclasses import replace

from benchmarks.timing import best_time
from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.draws import BayesianView
from vecore.analyses.elicitation.reveal import under_everyone
from vecore.analyses.estimate.section import estimates
from vecore.analyses.over_time.section import SeasonView
from vecore.analyses.sections import sections
from vecore.analyses.sensitivity.section import LiveView
from vecore.display.html import report_html

NAMES = ("estimate", "sensitivity", "bayesian", "elicitation", "over_time")


def analyses(analysis: Analysis) -> None:
    estimates(analysis)
    LiveView(analysis)
    for each in (analysis, under_everyone(analysis)[1]):
        BayesianView(each).result(each)
    SeasonView(analysis.season_data, analysis.season, analysis.level)


def main() -> None:
    start = Analysis.start()
    analysis = replace(start, meeting=start.meeting.revealed())
    alone = best_time(lambda: analyses(analysis))
    whole = best_time(lambda: report_html(sections(analysis, NAMES)).encode())
    size = len(report_html(sections(analysis, NAMES)).encode()) / 1e6
    print(f"{whole:.2f} s, {whole / alone:.2f} times the analyses alone; {size:.1f} MB")


if __name__ == "__main__":
    main()
