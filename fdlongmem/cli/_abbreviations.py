"""Abbreviated flags that version 0.1 accepted, and that a newer flag would make ambiguous."""

from ._parser import ESTIMATES

KEPT = {
    "--b": "--bandwidth",
    "--de": "--decimal",
    "--f": "--format",
    "--ma": "--max-age",
    "--max": "--max-age",
    "--max-": "--max-age",
    "--mi": "--missing",
    "--w": "--weighted",
}


def spelled_out(words: list[str]) -> list[str]:
    if not words or words[0] not in ESTIMATES:
        return words
    end = words.index("--") if "--" in words else len(words)
    parts = (word.partition("=") for word in words[:end])
    return [KEPT.get(flag, flag) + equals + value for flag, equals, value in parts] + words[end:]
