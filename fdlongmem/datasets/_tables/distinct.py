"""Doing the work on a repeated cell once."""

import numpy as np
import pandas as pd

from ..._numerics import Array

BLOCK = 20_000  # a hash table this small stays in cache, which keeps the cost linear


def distinct_cells(cells: Array) -> tuple[Array, Array]:
    """Return `codes` and `texts`, with few repeats, such that ``texts[codes]`` is `cells`."""
    flat = cells.ravel()
    codes, texts, count = np.empty(len(flat), np.int32), [flat[:0]], 0
    for start in range(0, len(flat), BLOCK):
        block_codes, block_texts = pd.factorize(flat[start : start + BLOCK])
        codes[start : start + BLOCK] = count + block_codes
        texts.append(block_texts)
        count += len(block_texts)
    return codes.reshape(cells.shape), np.concatenate(texts)
