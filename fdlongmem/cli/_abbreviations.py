"""Abbreviated flags that a release accepted, and that a newer flag would make ambiguous."""

from itertools import pairwise

from ._parser import ESTIMATES

_OF_ESTIMATES = {
    "--b": "--bandwidth",
    "--de": "--decimal",
    "--ex": "--exposures",
    "--f": "--format",
    "--ma": "--max-age",
    "--max": "--max-age",
    "--max-": "--max-age",
    "--mi": "--missing",
    "--w": "--weighted",
}


KEPT = dict.fromkeys(ESTIMATES, _OF_ESTIMATES) | {
    "forecast": {
        "--a": "--adaptive",
        "--b": "--break",
        "--c": "--clock-change",
        "--ex": "--exposures",
    },
    "report": {"--c": "--clock-change", "--ex": "--exposures", "--p": "--period"},
}


def spelled_out(words: list[str]) -> list[str]:
    kept = KEPT.get(words[0], {}) if words else {}
    end = words.index("--") if "--" in words else len(words)
    # With a space before it, argparse does not take a lower bound such as -inf for a flag.
    words = [
        f" {word}" if before == "--bounds" else word for before, word in pairwise(["", *words])
    ]
    parts = (word.partition("=") for word in words[:end])
    return [kept.get(flag, flag) + equals + value for flag, equals, value in parts] + words[end:]
