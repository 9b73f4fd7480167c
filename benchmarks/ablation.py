"""Take each mechanism of our own methods away in turn, and print what its cases then score.

Every sample is paired with the whole model's answer. Records are kept as the scorecard's are.
"""

import argparse

import pandas as pd
from card import figures, plan
from card.mechanisms import MECHANISMS
from card.running import Version, records
from pages import markdown, publish

MAKING = {  # the trials that give each of the real cases
    "log death rates, 20 on": "real.death_rates",
    "life expectancy at 65, 15 on": "real.pensioners",
    "demand, 1 on": "real.demand",
}
JUDGED_BY = {"forecast": "Squared error", "real": "Error", "outlook": "Mean move"}


def row_of(name, options):
    section, cases, _ = MECHANISMS[name]
    trials = plan.trials(section, options.samples, options.published, quick=False)
    if section == "outlook":
        trials = [one._replace(suffix="") for one in trials]
    elif cases and cases[0] in MAKING:
        trials = [one._replace(suffix="") for one in trials if one.function == MAKING[cases[0]]]
    elif cases:
        trials = [one for one in trials if one.arguments[0] in cases]
    version = Version.at(options.commit) if options.commit else Version.here()
    whole, without = (
        figures.measured(
            section, records(version._replace(without=one), trials, None), cases or None
        )
        for one in (None, name)
    )
    error = JUDGED_BY.get(section, "RMSE")
    row = {"Judged on": "; ".join(cases) or f"all of {section}"}
    row["Error without, over with"] = str(without[error] / whole[error])
    if section != "outlook":
        row["Score without, over with"] = str(without["Score"] / whole["Score"])
        row["Coverage"] = f"{whole['Coverage'].value:.2f}"
        row["Coverage without"] = f"{without['Coverage'].value:.2f}"
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(MECHANISMS))
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--published", action="store_true", help="use the seeds kept from tuning")
    parser.add_argument("--write", action="store_true", help="write the table into the manual")
    parser.add_argument("--commit", help="score this commit in place of the working tree")
    options = parser.parse_args()
    rows = {name: row_of(name, options) for name in options.names}
    table = pd.DataFrame(rows).T.fillna("").rename_axis("Mechanism")
    if options.write:
        publish("scorecard.md", "mechanisms", table)
    else:
        print(markdown(table))
