"""Score AutoMemory, PooledMemory and FARFIMA on random processes and on real files.

Each figure is followed by its standard error. Records are kept in benchmarks/runs/, so a run that
is stopped resumes. docs/scorecard.md explains the figures.
"""

import argparse

import providers
from card import figures, plan, stability, targets
from card.mechanisms import MECHANISMS
from card.running import Version, records
from pages import markdown, publish

SAMPLES, QUICK_SAMPLES = 200, 24


def parser():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", help=f"any of {', '.join(plan.SECTIONS)}; by default, all")
    add("--quick", action="store_true", help="an eighth of the trials")
    add("--samples", type=int, help=f"for each family; {SAMPLES} by default")
    add("--case", action="append", help="only this family")
    add("--commit", help="score this commit in place of the working tree")
    add("--against", metavar="COMMIT", help="pair every sample with this commit's answer")
    add("--without", choices=MECHANISMS, metavar="NAME", help=f"any of {', '.join(MECHANISMS)}")
    add("--published", action="store_true", help="use the seeds and countries kept from tuning")
    add("--write", action="store_true", help="write the tables into the manual")
    add("--jobs", type=int, help="the number of processes; by default, one for each core")
    return parser


def score(section, options):
    samples = options.samples or (QUICK_SAMPLES if options.quick else SAMPLES)
    trials = plan.trials(section, samples, options.published, options.quick)
    trials = [one for one in trials if not options.case or one.arguments[0] in options.case]
    version = Version.at(options.commit) if options.commit else Version.here()
    found = records(version._replace(without=options.without), trials, options.jobs)
    tables, baseline = {section: figures.table(section, found)}, None
    is_new = section in targets.BEYOND_THE_BASELINE and options.against == targets.BASELINE
    if (options.against or options.without) and not is_new:
        other = Version.at(options.against) if options.against else version
        then = records(other, trials, options.jobs)
        tables[f"{section}, less {options.against or 'the whole'}"] = figures.table(
            section, found, then
        )
        baseline = then if other.folder.name == targets.BASELINE else None
    tables[f"{section} targets"] = targets.verdicts(section, found, baseline)
    if section == "stability":
        tables["worst views"] = stability.worst(found)
    for title, table in tables.items():
        if options.write and title in (section, "worst views"):
            publish("scorecard.md", title, table)
        else:
            print(f"## {title}\n\n{markdown(table)}")


if __name__ == "__main__":
    options = parser().parse_args()
    if set(options.sections) - set(plan.SECTIONS):
        parser().error(f"the sections are {', '.join(plan.SECTIONS)}")
    if options.write and (options.quick or options.without or not options.published):
        parser().error("--write needs --published, and neither --quick nor --without")
    for section in options.sections or plan.SECTIONS:
        if section in plan.OF_FILES and not providers.DATA.exists():
            print(f"Skipped '{section}': the providers' files are not in {providers.DATA}.")
        else:
            score(section, options)
