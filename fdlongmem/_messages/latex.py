"""Writing for LaTeX, in which users' text stays text."""

import re
import unicodedata

_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*`"},  # a line break's options, and ligatures
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\u2264": r"$\le$",
    "\u2265": r"$\ge$",
    "\u2212": "$-$",
}
_LIKE_LATIN = dict(
    zip(
        "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a7",
        "ABEZHIKMNOPTX",
        strict=True,
    )
)
_GREEK_COMMANDS = {
    "lamda": r"\lambda",
    "Lamda": r"\Lambda",
    "omicron": "o",
    "final sigma": r"\varsigma",
}


def latex(label: object) -> str:
    words = " ".join(unicodedata.normalize("NFC", str(label)).split())
    return "".join(map(_latex_character, words)).replace("--", "-{}-")


def _latex_character(character: str) -> str:
    character = _LIKE_LATIN.get(character, character)
    if greek := re.fullmatch(
        "GREEK (SMALL|CAPITAL) LETTER ((FINAL )?[A-Z]+)", unicodedata.name(character, "")
    ):
        name = greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
        return "$" + _GREEK_COMMANDS.get(name, "\\" + name) + "$"
    return _LATEX.get(character, character) if character.isprintable() else ""


def latex_table(caption: str, headings: list[str], rows: list[list[str]]) -> str:
    """Return a table whose caption is plain text, and whose cells are LaTeX."""
    head, *body = (" & ".join(cells) + r" \\" for cells in [headings, *rows])
    lines = [
        r"% Needs \usepackage{booktabs}",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{latex(caption)}}}",
        rf"\begin{{tabular}}{{l{'r' * (len(headings) - 1)}}}",
        *(r"\toprule", head, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
