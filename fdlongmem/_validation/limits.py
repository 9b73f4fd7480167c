"""Sizes past which a request is refused before anything is allocated for it."""

from .._messages.advice import InputError
from .settings import check_integer

MAX_FILE_BYTES = 256 * 2**20
MAX_CELLS = 100_000_000
MAX_FILE_CELLS = 20_000_000
MAX_FILE_COLUMNS = 100_000
MAX_REPLICATES = 1_000_000


def check_cells(cells: int, what: str, remedy: str, limit: int = MAX_CELLS) -> None:
    if cells > limit:
        raise InputError(f"{what} would hold {cells:,} cells; the limit is {limit:,}. {remedy}")


def check_paths(n_paths: object, horizon: object, width: int) -> tuple[int, int]:
    """Return the number of paths and the horizon, for paths with `width` values at each step."""
    steps, count = check_integer("horizon", horizon, 1), check_integer("n_paths", n_paths, 1)
    check_cells(count * steps * width, f"{count:,} paths", "Lower n_paths or the horizon.")
    return count, steps
