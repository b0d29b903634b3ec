"""The one palette, for light and dark pages alike."""

from functools import lru_cache

import numpy as np

# From Okabe and Ito's colour-blind-safe palette; each shows on white and on near-black.
BLUE, ORANGE, GREEN, PINK, GREY = "#1F83C3", "#D55E00", "#009E73", "#CC79A7", "#868C94"
SKY = "#56B4E9"
GROUP_COLOURS = (BLUE, ORANGE)
# For any number of lines. Orange is kept for the comparison group.
SERIES = ((BLUE, "solid"), (GREEN, "dash"), (PINK, "dashdot"), (GREY, "dot"))
INK = "#1A1D21"
GRID = "rgba(134,140,148,0.22)"
# VE from -100% to 100%. Pale enough throughout for dark labels, in either theme.
DIVERGING = ("#E08A3C", "#F6C795", "#FAFAF7", "#BBD9EC", "#5FA5D6")


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


@lru_cache(maxsize=1024)  # Contours have round levels, so the same few recur.
def diverging(ve: float) -> str:
    stops = np.linspace(-1, 1, len(DIVERGING))
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in DIVERGING]).T
    return "#" + bytes(round(np.interp(ve, stops, channel)) for channel in channels).hex()
