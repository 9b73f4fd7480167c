"""The report's figures, as images to embed."""

import base64
import io
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple

from .. import plot
from .._messages.extras import import_extra
from .._messages.status import doing
from .._messages.warnings import collect_warnings, warn
from ..diagnostics._profiles import profile_of, rolling_of
from ..plot._intervals import draw_estimates, forest_height
from ..plot._style import letter, new_figure, save
from ._verdict import FEWEST_TO_ROLL

WIDTH = 8.0  # inches
QUICK_PNG = {"compress_level": 3}
MOST_PROFILE_POINTS = 24
WINDOWS = 12


class Figure(NamedTuple):
    caption: str
    png: str = ""  # in base 64; empty if the caption says why there is no figure


def figures(result: Any, is_brief: bool = False) -> list[Figure]:
    chosen = (_score, _intervals) if is_brief else (_score, _intervals, _diagnostics)
    return drawn(*(partial(draw, result) for draw in chosen))


def drawn(*drawings: Callable[[], Figure]) -> list[Figure]:
    doing("Drawing the figures")
    try:
        # LaTeX may be absent. Any other rc_context would undo a notebook's own settings.
        library = import_extra("matplotlib", "plot")
        no_latex = library.rc_context({"text.usetex": False})
        with collect_warnings(), no_latex if library.rcParams["text.usetex"] else nullcontext():
            return [draw() for draw in drawings]
    except ImportError as error:
        warn(reason := f"The figures are left out. {error}")
        return [Figure(reason)]


def _score(result: Any) -> Figure:
    figure = new_figure(WIDTH, 3.6, left=0.14, right=0.98, bottom=0.27, top=0.97)
    plot.leading_score(result._curves, _headline(result), ax=figure.subplots())
    return embedded(
        figure,
        "The leading principal component's score, from which d is estimated. Anything "
        "that was set aside is marked.",
    )


def _intervals(result: Any) -> Figure:
    figure = new_figure(WIDTH, forest_height(len(result.table)) - 0.6)
    draw_estimates(result.table, figure.subplots())
    return embedded(
        figure, "The table's estimates and intervals. Dotted lines mark d = 0, 1/2 and 1."
    )


def _diagnostics(result: Any) -> Figure:
    curves, headline, length = result._curves, _headline(result), len(result._curves)
    has_grid, is_long = headline.n_features_in_ > 1, length >= FEWEST_TO_ROLL
    count = 1 + 2 * has_grid + is_long
    height = 3.5 * ((count + 1) // 2)
    margins = {"left": 0.11, "right": 0.97, "bottom": 0.95 / height, "top": 1 - 0.3 / height}
    figure = new_figure(WIDTH, height, wspace=0.5, hspace=0.5, **margins)
    panels = [figure.add_subplot((count + 1) // 2, min(count, 2), 1 + at) for at in range(count)]
    letter(panels)
    unused, captions = iter(panels), []
    if has_grid:
        plot.rainbow(curves, ax=next(unused))
        captions.append("The curves.")
    plot.periodogram(headline, ax=next(unused))
    captions.append("The score's periodogram, averaged over bands, and the fitted spectrum.")
    if has_grid:
        step = -(-headline.n_features_in_ // MOST_PROFILE_POINTS)
        plot.profile(profile_of(headline, curves, step), ax=next(unused))
        captions.append("Memory along the grid" + f", at one point in {step}" * (step > 1) + ".")
    if is_long:
        plot.rolling(
            rolling_of(headline, curves, length // 2, length // 2 // WINDOWS), ax=next(unused)
        )
        captions.append(f"Memory in windows of {length // 2:,} rows, which overlap.")
    return embedded(
        figure, " ".join(f"({key}) {text}" for key, text in zip("abcd", captions, strict=False))
    )


def _headline(result: Any) -> Any:
    return next(iter(result.estimators.values()))


def embedded(figure: Any, caption: str) -> Figure:
    image = io.BytesIO()
    save(figure, image, format="png", dpi=120, metadata={"Software": None}, pil_kwargs=QUICK_PNG)
    return Figure(caption, base64.b64encode(image.getvalue()).decode())
