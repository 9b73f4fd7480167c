"""Take each mechanism of our own methods away in turn, and print what its cases then score.

Every sample is paired with the whole model's answer. Records are kept as the scorecard's are.
"""

import argparse

import pandas as pd
from card import figures, plan
from card.mechanisms import MECHANISMS
from card.running import Version, records
from pages import markdown, publish


def row_of(name, options):
    section, cases, _ = MECHANISMS[name]
    trials = plan.trials(section, options.samples, options.published, quick=False)
    trials = [one for one in trials if not cases or one.arguments[0] in cases]
    whole, without = (
        figures.measured(section, records(version, trials, None))
        for version in (options.version, options.version._replace(without=name))
    )
    return {
        "Judged on": "; ".join(cases) or f"all of {section}",
        "Coverage": f"{whole['Coverage'].value:.2f}",
        "Coverage without": f"{without['Coverage'].value:.2f}",
        "Score without, over with": str(without["Score"] / whole["Score"]),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(MECHANISMS))
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--published", action="store_true", help="use the seeds kept from tuning")
    parser.add_argument("--write", action="store_true", help="write the table into the manual")
    parser.set_defaults(version=Version.here())
    options = parser.parse_args()
    rows = {name: row_of(name, options) for name in options.names}
    table = pd.DataFrame(rows).T.rename_axis("Mechanism")
    if options.write:
        publish("scorecard.md", "mechanisms", table)
    else:
        print(markdown(table))
