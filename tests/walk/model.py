"""What each control may change, by its label; and the files that the walk loads.

It is written from the pages' labels and the saved file's fields, and shares no code with either.
"""

import re

import vecore
from tests.builders import counts, flipped

SLOTS = {
    "main": ("estimate", "sensitivity", "bayesian", "elicitation"),
    "adjusted": ("adjusted", "paper"),
    "screening": ("screening",),
    "season": ("over_time",),
    "indirect": ("indirect",),
}
SLOT_OF_PAGE = {
    "adjusted": "adjusted",
    "people": "adjusted",
    "paper": "adjusted",
    "screening": "screening",
    "over_time": "season",
    "pooled": "estimates",
    "indirect": "indirect",
}
NOTHING = ""
_PREPARATION = "tables.adjusted tables.main"
_EVERYWHERE = {
    r"(Confidence|Credible) level.*": "level",
    r"Threshold for VE.*": "threshold",
    r"Change how it is read|Cancel|OK|See the example|Next|Change|Answer|The study": NOTHING,
    r"(Unv|V)accinated: .*|Cells copied.*": NOTHING,
}
_MAIN = {
    "Vaccinated group": "estimate.group",
    "Comparison group": "estimate.reference estimate.group",
    "Overall method": "estimate.overall",
    r"(The test's )?[Ss](ensitivity|pecificity).*": "sensitivity.values",
    "Accuracy differs between groups": "sensitivity.apart",
    "Result": "sensitivity.doubted",
    "grid Bias": "sensitivity.values sensitivity.ranges",
    r"Use the \w+ model|Model": "bayesian.model",
}
_WORDS = {"The vaccine|The disease|VE stands for": "paper.vaccine paper.disease paper.is_trial"}
_PAGES = {
    "": _MAIN
    | {
        "Interval": "estimate.interval",
        "Add 0.5.*": "estimate.correction",
        "Compare within periods": "estimate.within_periods",
        "Assume random testing": "estimate.beta.ranges",
        "Strata to merge": NOTHING,
    },
    "sensitivity": _MAIN
    | {
        "β, .*": "estimate.beta.ranges sensitivity.betas adjusted.betas",
        "Testing was random|.* best guess|grid (Stratum|Group)": "estimate.beta.ranges",
        "One β for all strata": "estimate.beta",
        "No bias": "sensitivity.betas sensitivity.values adjusted.betas",
        "Have it, .*|Its risk ratio": "sensitivity.values",
        "Negative control": "sensitivity.negative_control",
        "(Horizontal|Vertical) axis": "sensitivity.axes",
    },
    "bayesian": _MAIN
    | {
        "β, the selection.*": "bayesian.source bayesian.beliefs",
        "Best guess|Range, ×/÷|Centre the prior.*|grid Stratum": "bayesian.beliefs",
        "Correlation between.*": "bayesian.correlation",
        "Highest-density intervals": "bayesian.shortest",
        "Keep an asymmetric range": "bayesian.as_said",
        "Draws": "bayesian.draws",
        "Seed": "bayesian.seed",
        "A curve for each stratum|One row for each group|Check|Stratum|Vary β in": NOTHING,
        "Strata to draw": NOTHING,
    },
    "elicitation": _MAIN
    | {
        "Use this prior.*": "bayesian.source bayesian.pool bayesian.beliefs bayesian.correlation "
        "bayesian.as_said estimate.beta sensitivity.betas adjusted.betas",
        "Step|Next (step|question|expert)|Next: .*|Expert|β for|Revise|Answer it": NOTHING,
        "Practice: .*|Or: they.*|Of 100 people.*|Who": NOTHING,
        ".*": "elicitation",
    },
    "adjusted": {
        "Vaccinated group": "adjusted.group",
        "Comparison group": "adjusted.model.reference adjusted.group",
        "Adjust for|Enter .* as": "adjusted.model.adjust adjusted.model.bands",
        "Subgroups by": "adjusted.model.by adjusted.model.bands",
        "Bands of .*": "adjusted.model.bands",
        "Missing values|Impute the missing values": "adjusted.model.missing",
        "Imputations": "adjusted.model.imputations",
        "Seed": "adjusted.model.seed",
        "Flexibility of the curve": "adjusted.model.curve_df",
        "A (curve|baseline) for each site": "adjusted.model.curve_by_site",
        "Two stages, by": "adjusted.model.pool_over",
        "Fewest cases in a site": "adjusted.model.min_cases",
        r"Does it depend on my choices\?": "adjusted.tries_alternatives",
        "Clusters|Allow for clusters by .*": _PREPARATION,
        "Time at risk": "adjusted.model.person_time",
        "Dates of doses|Date of onset|Days until protection": _PREPARATION,
        "Follow each person.*|Entry|Event|Exit|Doses|Products|The study's .* day": _PREPARATION,
        "Later periods start on": "adjusted.model.periods",
        "Later bands start at day": "adjusted.model.waning_bands",
        "β, .*": "adjusted.betas",
    },
    "people": {
        "New rule on|Keep if it|Values?|Show the rows.*|Column": NOTHING,
        "New column|From|To|At|Of|Name": NOTHING,
        "Date of birth|Bands start at|Levels to merge|Results that make a case": NOTHING,
        ".*": _PREPARATION,
    },
    "screening": {
        "Work from": "screening.one_row",
        r"Cases|Vaccinated cases|Coverage \(%\)": "screening.row",
        "Does VE vary with…|.* as a trend": "screening.terms",
        "Overdispersion": "screening.scaling",
        "Scale": "screening.given_scale",
        "Interval": "screening.interval",
        "Overall coverage.*": "screening.overall_coverage",
        "True coverage.*": "screening.coverage_error",
        "A prior: .*": "screening.coverage_doubt",
        "People surveyed.*": "screening.survey_size",
        "Plot against": NOTHING,
    },
    "over_time": {
        "Vaccinated group": "over_time.group",
        "Comparison group": "over_time.reference",
        "Share of positive tests": "over_time.share",
        "grid Period": "over_time.profile",
        "Compare within periods": "over_time.within_periods",
        "Adjust for period": "over_time.adjust_for_period",
        "β, .*|grid Stratum": "over_time.betas",
        "Length of a period": "over_time.period_length",
        "Resamples": "over_time.resamples",
        "Seed": "over_time.seed",
        "Interval": "over_time.interval",
        r"First day|Last day|Lag \(days\)|Main season": "tables.season",
    },
    "paper": _WORDS
    | {
        "Outcomes": "paper.outcomes",
        "A row for each value of|Bands start at|Or a population called|Who is in it": NOTHING,
        "Add th.*|.* ✕": "paper.populations",
        "Fewest cases": "paper.least_cases",
        "Fewest in a group": "paper.least_vaccinated",
        "Also describe": "paper.described",
        "Hide counts under": "paper.hide_below",
        "Name for .*": "paper.labels",
    },
    "indirect": {
        "β, .*": "indirect.betas",
        "The comparison arm got.*": "indirect.control_vaccine",
    },
    "plan": _MAIN
    | {
        "Kind of study": "plan.study",
        "Start from": "plan.from_table",
        "Plan for": "plan.goal plan.for_power",
        r"True VE \(%\)": "plan.ve plan.screening_ve plan.expected_ve",
        "Controls vaccinated.*": "plan.control_coverage",
        "Controls for each case": "plan.controls",
        "Risk without the vaccine.*": "plan.risk",
        "People in a cluster": "plan.cluster_size",
        "Correlation in a cluster": "plan.correlation",
        "True effect.*": "plan.effect",
        "People in a community": "plan.community_size",
        "Variation between communities": "plan.variation",
        r"Disease \(%\)": "plan.attack",
        r"Other illness \(%\)": "plan.other",
        "People vaccinated": "plan.vaccinated",
        "People unvaccinated": "plan.unvaccinated",
        r"For VE above \(%\)": "plan.above",
        r"Width \(points\)": "plan.width",
        r"Power \(%\)": "plan.power",
        "Tests": "plan.budget",
        r"Half-width \(points\)": "plan.half_width",
        r"Coverage \(%\)": "plan.coverage",
        r"Power \(%\), optional": "plan.screening_power",
    },
    "pooled": {},
    "learn": {".*": NOTHING},
    "report": _WORDS
    | {"Analyses in the report": "sections", "Include the line list's rows": NOTHING},
}
PAGES = list(_PAGES)
# They take long, need more than one browser, or have tests of their own.
SKIPPED = (
    "Run the Gibbs sampler|Open a room|Load a line list|Read these cells|Cells copied.*"
    "|Clear earlier work too|The workbooks that.*|Is the population.*"
)
# They put a table into the page's slot, or another page's.
LOADING = "Use this table|Use these numbers|Merge|grid (stratum|group)|Start fresh"
SWITCHING = (
    "Table|Use the Texas sample|Next: .*|Adjust for age, site and time|See who was left out"
    "|Correct it on.*|Try other biases.*|[A-Z][a-z]+ →|Analyse one simulated.*"
)


def may_change(page, label):
    for pattern, fields in (*_EVERYWHERE.items(), *_PAGES[page].items()):
        if re.fullmatch(pattern, label):
            return fields.split()
    raise AssertionError(
        f"The walk does not know {label!r} on /{page}. Add it to tests/walk/model.py."
    )


def _csv(table):
    return table.to_csv(index=False).encode()


_TESTED = counts(
    ((800, 300, 20, 3), (2200, 1100, 50, 23)), ((900, 200, 20, 4), (5200, 1400, 120, 56))
)
_ARMS = b"group,people,cases,tested,positive\nA,1000,60,12,2\nB,1000,150,15,10\n"
_DOSES = b"group,cases,controls\nunvaccinated,60,90\none dose,30,80\ntwo doses,12,110\n"
_PEOPLE = vecore.sample("simulated_test_negative").drop(columns=["sex", "chronic"])
_COUGH = vecore.sample("uk_pertussis")

# The files of one study have the same columns and labels, so each keeps every choice of the others.
STUDIES = {
    "tested": {"tested.csv": _csv(_TESTED), "corrected.csv": _csv(_TESTED.replace(23, 25))},
    "arms": {"arms.csv": _ARMS, "arms again.csv": _ARMS.replace(b"150", b"140")},
    "doses": {"doses.csv": _DOSES, "more doses.csv": _DOSES.replace(b"110", b"130")},
    "periods": {"weeks.csv": _csv(flipped()), "more weeks.csv": _csv(flipped(2))},
    "people": {"week 1.csv": _csv(_PEOPLE[:700]), "week 2.csv": _csv(_PEOPLE[:900])},
    "cough": {"cough.csv": _csv(_COUGH), "cough again.csv": _csv(_COUGH[1:])},
}
FILES = {name: content for files in STUDIES.values() for name, content in files.items()}
BAD_FILES = {
    "empty.csv": b" ",
    "picture.csv": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "too many.csv": _ARMS.replace(b"12,2", b"12,20"),
    "cut short.json": b'{"format": "vecore analysis", "version": 2, "lev',
}


def are_of_one_study(first, second):
    return any({first, second} <= set(files) for files in STUDIES.values())
