"""The names of interval columns, the same in every table."""

from collections.abc import Callable, Iterable


def level_name(level: float) -> str:
    return f"{100 * level:g}"


def interval_columns(
    interval: Callable[[float], tuple[float, float]], levels: Iterable[float]
) -> dict[str, float]:
    return {
        f"{side}_{level_name(level)}": bound
        for level in levels
        for side, bound in zip(("lower", "upper"), interval(level), strict=True)
    }
