"""Whether the Gibbs sampler's draws can be trusted."""

from collections.abc import Iterator

import numpy as np

from vecore.base.notes import Caution, Subject
from vecore.base.wording import interval
from vecore.stats.bayesian.diagnostics import FEWEST_EFFECTIVE, WORST_R_HAT, convergence
from vecore.stats.bayesian.posterior import Posterior

CONVERGENCE = Subject("convergence")
_CHANCES = 0.025, 0.5, 0.975
_STANDARD_ERRORS = 5  # Wide, since every row is compared at every chance.


def convergence_notes(gibbs: Posterior, direct: Posterior) -> Iterator[Caution]:
    """`direct` is the same model from the direct sampler."""
    findings = [*_poor_mixing(gibbs), *_disagreement(gibbs, direct)]
    if findings:
        yield Caution(
            f"The Gibbs sampler has not converged. {' '.join(findings)} Use the direct sampler.",
            CONVERGENCE,
        )


def _poor_mixing(gibbs: Posterior) -> Iterator[str]:
    """β is checked too: chains that are stuck at different β values can agree on VE."""
    measures = {"VE": gibbs.convergence}
    if (varies := gibbs.problem.priors.log_sd > 0).any():
        measures["log β"] = convergence(np.log(gibbs.beta[varies]), gibbs.chains or 1)
    for name, (r_hat, effective) in measures.items():
        if not (r_hat.max() <= WORST_R_HAT and effective.min() >= FEWEST_EFFECTIVE):
            yield (
                f"For {name}, R-hat reaches {r_hat.max():.2f} (at most {WORST_R_HAT} is wanted), "
                f"with as few as {effective.min():,.0f} effective draws ({FEWEST_EFFECTIVE} are "
                "wanted)."
            )


def _disagreement(gibbs: Posterior, direct: Posterior) -> Iterator[str]:
    """Chains that are all stuck in one place pass every check that looks only at them."""
    chances = np.array(_CHANCES)[:, None]
    below = np.array([(gibbs.ve < at[:, None]).mean(axis=1) for at in direct.quantiles(*_CHANCES)])
    variance = chances * (1 - chances) * (1 / gibbs.convergence[1] + 1 / direct.ve.shape[1])
    errors = (np.abs(below - chances) / np.sqrt(variance)).max(axis=0)
    if errors.max() > _STANDARD_ERRORS:
        row = int(errors.argmax())
        ours, theirs = (interval(*x.quantiles(0.025, 0.975)[:, row]) for x in (gibbs, direct))
        yield (
            f"Its 95% interval for {gibbs.problem.names[row]} is {ours}, and the direct sampler's "
            f"is {theirs}."
        )
