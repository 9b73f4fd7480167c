"""The names of interval columns, the same in every table."""

from collections.abc import Callable, Iterable


def limit_names(level: float) -> tuple[str, str]:
    return f"lower_{100 * level:g}", f"upper_{100 * level:g}"


def interval_columns(
    interval: Callable[[float], tuple[float, float]], levels: Iterable[float]
) -> dict[str, float]:
    return {
        name: bound
        for level in levels
        for name, bound in zip(limit_names(level), interval(level), strict=True)
    }
