"""The commands and their options. Nothing here imports the library, so that help is quick."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ._data_options import add_data_options, number_or_text
from ._names import LISTED, estimator_name

EXAMPLES = {
    "report": [
        "SWE.Mx_1x1.txt --sex female -o report.html",
        "yields.csv --every M",
        "*.Mx_1x1.txt --sex female -o group.html",
    ],
    "estimate": ["demand.csv --period D --detrend auto", "rates.csv -e BC-LPWN2 --format json"],
    "compare": ["--plot figure.png", "yields.csv --weighted --from 2010 -e LW -e auto"],
    "forecast": [
        "USA.Mx_1x1.txt --sex male --horizon 20 -o forecast.html",
        "yields.csv --horizon 10 --backtest --format csv",
    ],
    "study": ["--preset quick --report study.html"],
}
ESTIMATES = {
    "estimate": ("estimate d by AutoMemory and the paper's BC-LPWN2", ["LPWN2", "AutoMemory"]),
    "compare": ("compare estimates of d", ["LW", "DFA", "LPWN1", "LPWN2", "AutoMemory"]),
}
TABLES = ["table", "csv", "json"]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"fdlongmem: error: {message} (see {self.prog} --help)\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="fdlongmem",
        description="Long memory in time series of curves. Start with report.",
        **_examples([f"{name} {examples[0]}" for name, examples in EXAMPLES.items()]),
    )
    parser.add_argument("--version", action="version", version=f"fdlongmem {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", title="commands")
    _add_report(commands)
    _add_estimates(commands)
    _add_forecast(commands)
    _add_study(commands)
    return parser


def _examples(lines: list[str]) -> dict[str, Any]:
    epilog = "examples:\n" + "\n".join(f"  fdlongmem {line}" for line in lines)
    return {"epilog": epilog, "formatter_class": argparse.RawDescriptionHelpFormatter}


def _command(commands: Any, name: str, purpose: str, module: str) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name,
        help=purpose,
        description=purpose,
        usage=f"fdlongmem {name} {'' if name == 'study' else '[FILE ...] '}[options]",
        **_examples([f"{name} {example}" for example in EXAMPLES[name]]),
    )
    parser.set_defaults(module=module)
    return parser


def _add_report(commands: Any) -> None:
    parser = _command(commands, "report", "give d, a verdict, cautions and tests", "._report")
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="FILE", help="also write a page: .html")
    add("--format", choices=[*TABLES, "latex"], default="table", help="(default: table)")
    add("--cointegration", action="store_true", help="count the directions that wander")
    _add_regressors(parser)
    _add_estimators(parser, ["LW", "DFA", "LPWN1", "LPWN2"])
    _add_detrending(parser, "auto")
    add_data_options(parser)


def _add_estimates(commands: Any) -> None:
    for name, (purpose, defaults) in ESTIMATES.items():
        parser = _command(commands, name, purpose, "._estimation")
        add = parser.add_argument
        add("--method", choices=["normal", "basic", "percentile"], default="normal",
            help="the bootstrap's interval (default: normal)")  # fmt: skip
        add("--verbose", action="store_true", help="show progress")
        _add_output(parser, [*TABLES, "latex"])
        _add_estimators(parser, defaults)
        _add_detrending(parser, "auto for AutoMemory and PooledMemory, else none")
        add_data_options(parser)


def _add_forecast(commands: Any) -> None:
    parser = _command(commands, "forecast", "forecast the curves, with bands", "._forecast")
    add = parser.add_argument
    add("--horizon", type=int, required=True, metavar="N", help="steps ahead")
    add("--level", type=float, action="append", help="repeat it for several (default: 0.8, 0.95)")
    add("--adaptive", action=argparse.BooleanOptionalAction, default=True,
        help="average over models, and set events aside (default: yes)")  # fmt: skip
    add("--point", action="append", metavar="COLUMN", help="to print and plot; repeat it for more")
    add(
        "--life-expectancy", type=number_or_text, metavar="AGE", help="forecast that, for mortality"
    )
    add("--annuity", type=float, metavar="RATE",
        help="value an annuity from that age or 65, at this interest, such as 0.03")  # fmt: skip
    add("--cohort", action="store_true", help="follow cohorts, in place of each year's rates")
    add("--bounds", type=float, nargs=2, metavar=("LOW", "HIGH"), help="such as 0 inf")
    _add_regressors(parser)
    add("--backtest", action="store_true", help="say how the model would have done in the past")
    add("-o", "--output", type=Path, metavar="FILE", help="also write a page: .html")
    add("--n-jobs", type=int, default=-1, metavar="N", help="-1: all cores (default)")
    _add_output(parser, TABLES)
    _add_detrending(parser, "auto")
    add_data_options(parser)


def _add_study(commands: Any) -> None:
    parser = _command(commands, "study", "run a Monte Carlo study", "._study")
    add = parser.add_argument
    add("--preset", choices=["paper", "quick"], default="paper",
        help="paper: 450 cells, hours (default); quick: under a minute")  # fmt: skip
    add("--n-curves", type=int, nargs="+", metavar="T", help="lengths")
    add("--d", type=float, nargs="+", help="true memories")
    add("--ar-strength", type=float, nargs="+", metavar="S", help="0 omits the term")
    add("--ma-strength", type=float, nargs="+", metavar="S", help="0 omits the term")
    add("--n-replications", type=int, metavar="N", help="samples in each cell")
    add("-e", "--estimator", type=estimator_name, action="append", metavar="NAME",
        help=f"repeat it for several: {LISTED}")  # fmt: skip
    add("--directory", metavar="FOLDER", help="store results here, and resume from them")
    add("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")
    add("--report", type=Path, metavar="FILE", help="also write the HTML explorer")
    add("--quiet", action="store_true", help="show no progress")
    _add_output(parser, TABLES)
    _add_resampling(parser)


def _add_output(parser: argparse.ArgumentParser, formats: list[str]) -> None:
    add = parser.add_argument
    add("--format", choices=formats, default="table", help="(default: table)")
    add("--plot", type=Path, metavar="FILE", help="also save a figure: .png, .pdf or .svg")


def _add_resampling(parser: Any) -> None:
    add = parser.add_argument
    add("--n-bootstrap", type=int, metavar="B", help="bootstrap replicates (default: 399)")
    add("--n-jobs", type=int, default=-1, metavar="N", help="-1: all cores (default)")
    add("--seed", "--random-state", type=int, default=0, metavar="N", help="(default: 0)")


def _add_estimators(parser: argparse.ArgumentParser, defaults: list[str]) -> None:
    group = parser.add_argument_group("estimators")
    add = group.add_argument
    add("-e", "--estimator", type=estimator_name, action="append", metavar="NAME",
        help=f"repeat it for several: {LISTED} (default: {', '.join(defaults)})")  # fmt: skip
    add("--bandwidth", type=number_or_text, metavar="B",
        help="an exponent, a count, or auto (default: 0.65; HouPerron: 0.8)")  # fmt: skip
    add("--max-diff", type=int, metavar="N", help="the most differences taken (default: 3)")
    add("--robust", action=argparse.BooleanOptionalAction,
        help="AutoMemory weighs shifts, outliers and volatility (default: yes)")  # fmt: skip
    _add_resampling(group)
    parser.set_defaults(defaults=defaults, n_bootstrap=399)


def _add_detrending(parser: argparse.ArgumentParser, default: str) -> None:
    add = parser.add_argument_group("what is not memory, and what you know").add_argument
    add("--detrend", type=_detrend, metavar="none|auto|DEGREE",
        help="auto removes the seasons that the data show; a degree, that polynomial and the "
        f"calendar's seasons (default: {default})")  # fmt: skip
    add("--break", dest="breaks", action="append", metavar="TIME",
        help="the first time at a new level; repeat it for several")  # fmt: skip
    add("--seasons", type=number_or_text, action="append", metavar="SEASON",
        help="remove this one: year, week, day, a period in rows, or none")  # fmt: skip
    add("--assume", action="append", metavar="KEY=VALUE",
        help="a part of the prior, such as d=0,1 or largest_root=0.99 or short_memory=white,ar or "
        "terms=outlier,volatility or drift=absent or lasting=0.9; repeat it")  # fmt: skip
    add("--prior", choices=["mortality", "yields", "general"],
        help="(default: general; for a forecast, the subject that the file shows)")  # fmt: skip


def _add_regressors(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--exog", action="append", metavar="COLUMN|FILE",
        help="a regressor's column, or a file of them; repeat it")  # fmt: skip


def _detrend(text: str) -> str | int:
    if not (text.isdecimal() or text.lower() in ("none", "auto")):
        raise argparse.ArgumentTypeError(f"{text!r} is not none, auto or a degree such as 1")
    return int(text) if text.isdecimal() else text.lower()
