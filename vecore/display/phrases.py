"""Phrases that several analyses share, and the works that they cite."""

from collections.abc import Iterable

import numpy as np

from vecore.base.arrays import Array
from vecore.base.wording import group_name, listing, number, percent
from vecore.stats.validation.cells import CellRisks

REFERENCES = {
    "Barnard and Rubin 1999": "Barnard J, Rubin DB (1999). Small-sample degrees of freedom with "
    "multiple imputation. Biometrika 86:948-955.",
    "DerSimonian and Laird": "DerSimonian R, Laird N (1986). Meta-analysis in clinical trials. "
    "Controlled Clinical Trials 7:177-188.",
    "Farrington 1993": "Farrington CP (1993). Estimation of vaccine effectiveness using the "
    "screening method. International Journal of Epidemiology 22:742-746.",
    "Fay and Feuer 1997": "Fay MP, Feuer EJ (1997). Confidence intervals for directly standardized "
    "rates. Statistics in Medicine 16:791-801.",
    "Firth 1993": "Firth D (1993). Bias reduction of maximum likelihood estimates. Biometrika "
    "80:27-38.",
    "Halloran and Longini 2001": "Halloran ME, Longini IM (2001). Using validation sets for "
    "outcomes and exposure to infection in vaccine field studies. American Journal of "
    "Epidemiology 154:391-398.",
    "Halloran et al. 2007": "Halloran ME, Piedra PA, Longini IM, et al. (2007). Efficacy of "
    "trivalent, cold-adapted, influenza virus vaccine against influenza A (Fujian), a drift "
    "variant, during 2003-2004. Vaccine.",
    "Halloran, Longini and Struchiner 2010": "Halloran ME, Longini IM, Struchiner CJ (2010). "
    "Design and Analysis of Vaccine Studies, chapter 8.",
    "Hayes and Bennett 1999": "Hayes RJ, Bennett S (1999). Simple sample size calculation for "
    "cluster-randomized trials. International Journal of Epidemiology 28:319-326.",
    "Spiegelhalter 2009": "Higgins JPT, Thompson SG, Spiegelhalter DJ (2009). A re-evaluation of "
    "random-effects meta-analysis. Journal of the Royal Statistical Society A 172:137-159.",
    "Lipsitch 2010": "Lipsitch M, Tchetgen Tchetgen E, Cohen T (2010). Negative controls: a tool "
    "for detecting confounding and bias in observational studies. Epidemiology 21:383-388.",
    "Scharfstein et al. 2006": "Scharfstein DO, Halloran ME, Chu H, Daniels MJ (2006). On "
    "estimation of vaccine efficacy using validation samples with selection bias. Biostatistics "
    "7:615-629.",
    "Schlesselman 1978": "Schlesselman JJ (1978). Assessing effects of confounding variables. "
    "American Journal of Epidemiology 108:3-8.",
    "VanderWeele and Ding 2017": "VanderWeele TJ, Ding P (2017). Sensitivity analysis in "
    "observational research: introducing the E-value. Annals of Internal Medicine 167:268-274.",
    "White and Royston 2009": "White IR, Royston P (2009). Imputing missing covariate values for "
    "the Cox model. Statistics in Medicine 28:1982-1998.",
    "Zou and Donner 2008": "Zou GY, Donner A (2008). Construction of confidence limits about "
    "effect measures: a general approach. Statistics in Medicine 27:1693-1702.",
}
BOOK = "(Halloran, Longini and Struchiner 2010)"
BETA = "β, the ratio of the chances of being tested for a true case and for another illness,"
COMBINING = {
    "standardized": "The overall estimate weights both groups by the size of each stratum.",
    "mantel_haenszel": "Strata were combined by the Mantel-Haenszel method.",
    "crude": "The overall estimate is crude: each group keeps its own mix of strata.",
    "mean_ratio": "The overall estimate is the size-weighted mean of the strata's ratios.",
    "random_effects": (
        "Strata were combined by the random-effects method of DerSimonian and Laird (1986), with "
        "0.5 added to the counts of a stratum that has a zero, and a Wald interval on the log "
        "ratio."
    ),
    "pooled": "For the overall estimate, the strata were added together first.",
    None: "Strata were not combined.",
}


def cited(paragraphs: Iterable[str]) -> list[str]:
    text = " ".join(paragraphs).replace("(", "")
    return [reference for key, reference in REFERENCES.items() if key in text]


def joined(*sentences: object) -> str:
    """The sentences that apply; the others are False or None."""
    return " ".join(dict.fromkeys(each for each in sentences if isinstance(each, str) and each))


def selection_sentence(betas: dict[tuple[str, str], float], heading: str | None = None) -> str:
    betas = {(stratum, group_name(x, heading)): beta for (stratum, x), beta in betas.items()}
    if set(betas.values()) == {1}:
        return "Testing was taken to be at random within each stratum and group."
    by_group = {(group, beta) for (_, group), beta in betas.items()}
    one_each = len(by_group) == len({group for _, group in betas})
    values = dict.fromkeys(
        f"{number(beta, 4)} for {group if one_each else f'{stratum} ({group})'}"
        for (stratum, group), beta in betas.items()
    )
    return f"{BETA} was set at {listing(values, most=60)} (Scharfstein et al. 2006)."


def moved_betas(cells: CellRisks, beta: Array) -> str:
    used = cells.nearest_feasible(beta)
    moved = listing(
        (
            f"{number(used[row, side])} in {cells.counts.name_cell(row, side)}"
            for row, side in np.argwhere(cells.infeasible(beta) & (cells.counts.cases > 0))
        ),
        most=60,
    )
    return (
        moved
        and "Where the counts did not allow that, the nearest value that they did was used: "
        f"{moved}."
    )


def beside_non_specific(sentence: str, closing: str, ve: float) -> str:
    finding = sentence.removesuffix(closing).removesuffix(".")
    return f"{finding}; counting every illness gives {percent(ve)}.{closing}"


def within_periods_sentences(rates: bool, level: str, stratified: bool) -> list[str]:
    return [
        f"The groups were compared within periods: the "
        f"ratio{' in each stratum' if stratified else ''} is "
        "the Mantel-Haenszel one over the periods in which both groups were at risk.",
        f"Its {level} interval is based on the variance of Greenland and Robins; where a group "
        "has no case, the limit is an exact conditional one for Poisson counts; and a ratio from "
        f"a single pair of counts has the usual interval of a {'rate' if rates else 'risk'} ratio.",
    ]


def curve_sentence(stratified: bool) -> str:
    how = "the Mantel-Haenszel ratio over the strata" if stratified else "the ratio"
    return f"The curve of VE by period comes from {how} in each period."
