"""Sizes past which a request is refused before anything is allocated for it."""

from .._messages.advice import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_CELLS = 100_000_000
MAX_FILE_CELLS = 20_000_000
MAX_FILE_COLUMNS = 100_000
MAX_REPLICATES = 1_000_000


def check_cells(cells: int, what: str, remedy: str, limit: int = MAX_CELLS) -> None:
    if cells > limit:
        raise InputError(f"{what} would hold {cells:,} cells; the limit is {limit:,}. {remedy}")
