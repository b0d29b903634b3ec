"""A question with a known answer, on which experts learn the scale and test their ranges."""

from vecore.stats.elicitation.answer import Answer

QUESTION = "You roll two dice. How many times likelier is a total of 7 than a total of 12?"
TRUTH = 6
_WHY = f"The answer is {TRUTH}: six of the 36 rolls give 7, and one gives 12."
INSIDE = f"{_WHY} Your range holds it, as 9 of your ranges in 10 should."
OUTSIDE = f"{_WHY} Your range missed it. Most people's ranges are too narrow, so widen yours."
IN_GENERAL = f"{_WHY} If your range missed it, widen your others: most people's are too narrow."


def verdict(answer: Answer) -> str:
    used = answer.used()
    return INSIDE if used.lower - 1e-9 <= TRUTH <= used.upper + 1e-9 else OUTSIDE
