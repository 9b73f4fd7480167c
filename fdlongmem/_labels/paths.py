"""Future curves as an array that remembers its grid, its times and what it measures."""

from typing import Any

import numpy as np
import pandas as pd

from .._numerics import Array


class Paths(np.ndarray):
    """An array whose last axis is the grid, and whose axis before that is time.

    The labels follow arithmetic, indexing, reductions, joining and pickling. Where an axis is
    lost, its labels become None, so that nothing is ever guessed.
    """

    columns: pd.Index | None = None
    years: Array | None = None
    quantity = "value"
    facts: dict[str, Any] = {}  # noqa: RUF012 (never changed in place)

    def __array_finalize__(self, parent: Any) -> None:
        if isinstance(parent, Paths):
            self._take_labels([parent])

    def __array_wrap__(self, result: Any, context: Any = None, *_: Any) -> Any:
        if not np.ndim(result):
            return np.asarray(result)[()]
        return _labelled(result, [self, *(context[1] if context else ())])

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        result = super().__array_function__(function, types, arguments, options)
        sources = [
            one for part in arguments for one in (part if type(part) in (list, tuple) else [part])
        ]
        if function in _KEEPING_THE_GRID and isinstance(result, np.ndarray) and result.ndim:
            return _labelled(result, sources)
        return result

    def __getitem__(self, key: Any) -> Any:
        result = super().__getitem__(key)
        if isinstance(result, Paths):
            result.columns = self._indexed(self.columns, -1, key)
            result.years = self._indexed(self.years, -2, key)
        return result

    def __reduce__(self) -> Any:
        return _restored, (np.asarray(self), self.__dict__)

    def _take_labels(self, sources: list["Paths"]) -> None:
        self.__dict__.update(sources[0].__dict__)
        for name, axis in (("columns", -1), ("years", -2)):
            own, *others = (getattr(one, name) for one in sources)
            fits = own is not None and self.ndim >= -axis and self.shape[axis] == len(own)
            is_shared = all(np.array_equal(own, other) for other in others if other is not None)
            setattr(self, name, own if fits and is_shared else None)

    def _indexed(self, labels: Any, axis: int, key: Any) -> Any:
        """Return the labels that indexing leaves on an axis, if they stay on it."""
        if labels is None:
            return None
        places = np.arange(len(labels), dtype="i4").reshape(-1, *[1] * (-1 - axis))
        chosen = np.broadcast_to(places, self.shape)[key]
        if chosen.ndim < -axis or not chosen.size:
            return None
        first = np.moveaxis(chosen, axis, -1)[(0,) * (chosen.ndim - 1)]
        return labels[first] if len(np.unique(first)) == len(first) else None


_KEEPING_THE_GRID = {
    *(np.concatenate, np.stack, np.vstack, np.hstack, np.append, np.where, np.copy, np.average),
    *(np.median, np.quantile, np.percentile, np.nanmedian, np.nanquantile, np.nanpercentile),
}


def _labelled(result: Array, sources: list[Any]) -> Array:
    paths = np.asarray(result).view(Paths)
    if known := [one for one in sources if isinstance(one, Paths)]:
        paths._take_labels(known)
    return paths if known else result


def _restored(values: Array, labels: dict[str, Any]) -> Paths:
    paths = values.view(Paths)
    paths.__dict__.update(labels)
    return paths
