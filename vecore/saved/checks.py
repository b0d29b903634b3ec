"""Whether an analysis from a file holds only choices that the pages could have made."""

from operator import attrgetter

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import EXPERT_POOL
from vecore.analyses.limits import CHOICES, RANGES, SECTIONS
from vecore.saved.codec import expect
from vecore.stats.elicitation import meeting as meetings
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.screening.regression import FACTOR, TREND
from vecore.stats.validation.arguments import check_beta
from vecore.tables.screening import covariates


def check_analysis(analysis: Analysis) -> None:
    for place, (least, most) in RANGES.items():
        value = attrgetter(place)(analysis)
        inside = value is None or least - 1e-12 <= value <= most + 1e-12
        expect(inside, place, f"must lie from {least:g} to {most:g}")
    for place, allowed in CHOICES.items():
        expect(attrgetter(place)(analysis) in allowed, place)
    expect({*analysis.ran, *(analysis.sections or ())} <= set(SECTIONS), "sections")
    _check_main(analysis)
    _check_meeting(analysis.meeting)
    _check_others(analysis)


def _check_main(analysis: Analysis) -> None:
    data, pair = analysis.data, {analysis.group, analysis.reference}
    expect(data.kind != "screening", "data.kind")
    expect(pair == {None} or len(pair & set(data.groups)) == 2, "group")
    expect(analysis.overall in (*data.methods, None), "overall")
    accuracy = *analysis.sensitivity.values(), *analysis.specificity.values()
    expect(all(0.01 <= each <= 1 for each in accuracy), "sensitivity")
    bayes = analysis.bayes
    for beta_range in (*analysis.beta.dials.values(), *bayes.beliefs.values()):
        expect(
            0 < beta_range.lower <= beta_range.value <= beta_range.upper,
            "beta",
            "has a β outside its range",
        )
    expect(bayes.pool or bayes.source != EXPERT_POOL, "bayes.pool", "is missing")
    if bayes.pool:
        weights = bayes.pool.weights
        expect(
            len(weights) == len(bayes.pool.priors) and abs(sum(weights) - 1) < 1e-9, "bayes.pool"
        )
        expect(min(weights) >= 0, "bayes.pool")


def _check_meeting(meeting: Meeting) -> None:
    ways = [
        meetings.WEIGHTED_POOL,
        meetings.CONSENSUS,
        *(expert.name for expert in meeting.experts),
    ]
    expect(0 < len(meeting.experts) <= meetings.MOST_EXPERTS, "meeting.experts")
    expect(len(set(ways)) == len(ways) and meeting.consensus.name == ways[1], "meeting.experts")
    expect(meeting.combine in ways, "meeting.combine")
    for expert in (*meeting.experts, meeting.consensus):
        place = f"meeting.experts, {expert.name}"
        expect(expert.same_side is None or 0.5 <= expert.same_side <= 1, place)
        expect(
            0 <= expert.weight <= 1000 and all(map(Answer.is_well_formed, expert.answers.values())),
            place,
        )
    if meeting.at_reveal:
        _check_meeting(meeting.at_reveal)


def _check_others(analysis: Analysis) -> None:
    screening, season = analysis.screening, analysis.season
    expect(analysis.screening_data.kind == "screening", "screening_data.kind")
    cases, vaccinated, coverage = screening.row
    expect(0 < cases <= 1e9 and 0 <= vaccinated <= 1e9 and 0 < coverage < 1, "screening.row")
    expect(
        set(screening.terms) <= set(covariates(analysis.screening_data.table)), "screening.terms"
    )
    expect(set(screening.terms.values()) <= {FACTOR, TREND}, "screening.terms")
    expect(analysis.season_data.kind == "counts", "season_data.kind")
    expect(season.reference in (*analysis.season_data.groups, None), "season.reference")
    for beta in season.betas.values():
        check_beta("β", beta)
