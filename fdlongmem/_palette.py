"""Each estimator's colour and marker, the same in every figure and page."""

import zlib

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#000000", "#888888"
_STYLES = {
    "AutoMemory": (BLUE, "o"),
    "PooledMemory": (BLACK, "X"),
    "FARFIMA": (SKY, "o"),
    "walk": (GREY, "s"),
    "walk with drift": (BLACK, "s"),
    "last season": (GREEN, "^"),
    "Lee-Carter": (VERMILION, "D"),
    "LW": (ORANGE, "s"),
    "DFA": (GREEN, "^"),
    "LPWN1": (PURPLE, "v"),
    "LPWN2": (VERMILION, "D"),
}
_OTHER_COLOURS = (SKY, "#332288", "#999933", "#882255", "#44AA99", "#661100", GREY)
_OTHER_MARKERS = "P*p<>h"


def style_of(name: object) -> tuple[str, str]:
    """Return the colour and the marker, which a corrected estimator shares with its raw one."""
    raw = str(name).removeprefix("BC-")
    code = zlib.crc32(raw.encode(errors="replace"))
    other = _OTHER_COLOURS[code % len(_OTHER_COLOURS)], _OTHER_MARKERS[code % len(_OTHER_MARKERS)]
    return _STYLES.get(raw, other)


def is_corrected(name: object) -> bool:
    """Say whether the estimator's line is dashed."""
    return str(name).startswith("BC-")
