"""Abbreviated flags that a release accepted, and that a newer flag would make ambiguous."""

from ._parser import ESTIMATES

_OF_ESTIMATES = {
    "--b": "--bandwidth",
    "--de": "--decimal",
    "--f": "--format",
    "--ma": "--max-age",
    "--max": "--max-age",
    "--max-": "--max-age",
    "--mi": "--missing",
    "--w": "--weighted",
}


KEPT = dict.fromkeys(ESTIMATES, _OF_ESTIMATES) | {
    "forecast": {"--a": "--adaptive", "--b": "--break", "--c": "--clock-change"},
    "report": {"--c": "--clock-change"},
}


def spelled_out(words: list[str]) -> list[str]:
    kept = KEPT.get(words[0], {}) if words else {}
    end = words.index("--") if "--" in words else len(words)
    parts = (word.partition("=") for word in words[:end])
    return [kept.get(flag, flag) + equals + value for flag, equals, value in parts] + words[end:]
