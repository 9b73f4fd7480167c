"""Writing measured tables into the docs, between a pair of named comments."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def markdown(table, digits=3):
    def text(cell):
        if isinstance(cell, float):
            return "" if cell != cell else f"{round(cell, digits) + 0.0:.{digits}f}"
        return str(cell)

    flat = table.reset_index()
    is_prose = [column.astype(str).str.len().max() > 40 for _, column in table.items()]
    rule = ["---"] * table.index.nlevels + ["---" if one else "--:" for one in is_prose]
    rows = [map(str, flat.columns), rule, *(map(text, row) for row in flat.itertuples(index=False))]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def publish(page, name, table, digits=3):
    text, path = markdown(table, digits), DOCS / page
    print(text)
    marked = rf"(<!-- {name} -->\n).*?(<!-- end -->)"
    content, count = re.subn(
        marked, lambda m: m[1] + text + m[2], path.read_text("utf-8"), flags=re.S
    )
    if count != 1:
        raise ValueError(f"{page} needs one '<!-- {name} -->' followed by '<!-- end -->'.")
    path.write_text(content, "utf-8")
