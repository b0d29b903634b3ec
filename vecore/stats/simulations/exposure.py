"""Validating exposure, for efficacy against infectiousness.

A simplification of the trial behind Figure 4 of Halloran and Longini (2001); the docs give the
model. Partnerships are counted in arrays that end in the axes (arm, infected, contacts), where
the four arms say which of the two partners are vaccinated.
"""

import numpy as np
from scipy.special import ndtr

from vecore.base.arrays import Array, divide
from vecore.stats.simulations.common_numbers import multinomial_with_sample

PARTNERSHIPS, VE_SUSCEPTIBILITY, RISK = 2000, 0.4, 0.02
CONTACTS: Array = np.exp2(np.arange(10, dtype=float))
_COMMON = np.array([8, 10, 12, 13, 13, 12, 11, 9, 7, 5]) / 100
_HIGH = CONTACTS >= 16
_SAME_CLASS = 1.0 * (_HIGH[:, None] == _HIGH)
# The log hazard's terms in each arm: a constant, the infected partner's vaccine, and the other's.
_TERMS = np.array([[1.0, 0, 0], [1, 1, 0], [1, 0, 1], [1, 1, 1]])
_START = np.log([RISK, 0.7, 0.7])


def estimates(
    trials: int, ve: float = 0.6, validated: float = 0.2, guess_error: float = 1.5, seed: int = 0
) -> dict[str, Array]:
    """VE against infectiousness in each simulated trial, by five estimators.

    A typical guess at the number of contacts is off by the factor `guess_error`.
    """
    random = np.random.default_rng(seed)
    chances = _outcome(np.log([RISK, 1 - ve, 1 - VE_SUSCEPTIBILITY])) * _COMMON / len(_TERMS)
    chances = chances[..., None] * _guesses(guess_error)
    counted = multinomial_with_sample(random, trials, PARTNERSHIPS, chances.ravel(), validated)
    # A last axis holds the guess.
    everyone, sample = np.reshape(counted, (2, trials, *chances.shape)).astype(float)

    known, by_class = sample.sum(axis=-1), everyone.sum(axis=-1) @ _SAME_CLASS
    alone = _fit(known)
    # Within a class, the validated of the same arm and outcome stand for the rest. Where there
    # are none, those of all arms do.
    like = known + 1e-3 * known.sum(axis=1, keepdims=True) + 1e-9
    classes = np.stack([~_HIGH, _HIGH], axis=-1)
    typical = divide((_COMMON * CONTACTS) @ classes, _COMMON @ classes)
    fits = {
        "Validated only": alone,
        "Mean score": _fit(by_class * like / (like @ _SAME_CLASS)),
        "Augmented weighting": _fit(_augmented(everyone, sample, validated, alone)),
        "Guess as true": _fit(everyone.sum(axis=-2)),
        "High or low as true": _fit(by_class[..., [0, -1]], typical),
    }
    return {name: 1 - np.exp(fit[:, 1]) for name, fit in fits.items()}


def _guesses(error: float) -> Array:
    """(contacts, guess): the chance of each guess, which is log-normal and then rounded."""
    edges = np.concatenate([[-np.inf], np.log(CONTACTS[:-1] * 2**0.5), [np.inf]])
    return np.diff(ndtr(divide(edges - np.log(CONTACTS)[:, None], float(np.log(error)))), axis=-1)


def _hazard(fit: Array, contacts: Array) -> Array:
    return np.asarray(np.exp(fit @ _TERMS.T)[..., None] * contacts)


def _outcome(fit: Array) -> Array:
    escaped = np.exp(-_hazard(fit, CONTACTS))
    return np.stack([escaped, 1 - escaped], axis=-2)


def _augmented(everyone: Array, sample: Array, validated: float, first_fit: Array) -> Array:
    """Inverse weights, plus what a working model expects of those whom the weights miss."""
    joint = sample.sum(axis=(1, 2))[:, None, None] + 1e-3
    working = joint * np.maximum(_outcome(first_fit), 1e-9)[..., None]
    missed = _SAME_CLASS @ (everyone - sample / validated)  # Only class and guess are known.
    return np.asarray((sample / validated + missed * working / (_SAME_CLASS @ working)).sum(-1))


def _fit(weights: Array, contacts: Array = CONTACTS) -> Array:
    """Solves the weighted score equations of all trials at once, by Fisher scoring."""
    fit = np.tile(_START, (len(weights), 1))
    escaped, infected = weights[..., 0, :], weights[..., 1, :]
    for _ in range(25):
        hazard = np.minimum(_hazard(fit, contacts), 50)
        slope = hazard / np.expm1(hazard)
        score = (infected * slope - escaped * hazard).sum(axis=-1) @ _TERMS
        spread = np.maximum(((escaped + infected) * hazard * slope).sum(axis=-1), 1e-6)
        information = (_TERMS.T * spread[:, None]) @ _TERMS
        step = np.clip(np.linalg.solve(information, score[..., None])[..., 0], -0.5, 0.5)
        fit += step
        if np.abs(step).max() < 1e-4:
            break
    return fit
