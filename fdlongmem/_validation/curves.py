"""Curves, from whatever holds them, as a checked float array."""

import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from sklearn.utils.validation import validate_data

from .._labels.containers import as_table, refuse_ragged
from .._messages.advice import InputError, Message, Phrase
from .._messages.warnings import warn
from .._numerics import Array
from .axes import check_time_index, label_text, warn_if_transposed, warn_of_time_columns
from .limits import check_cells
from .suspects import warn_of_codes

SHORT_SERIES = 50
ROUNDING = 4 * np.finfo(float).eps


class NotATableError(ValueError, TypeError):
    """X cannot be read as numbers. scikit-learn raises either type for that."""


def check_curves(X: Any, *, allow_nan: bool | str = False) -> Array:
    """Return X as a read-only float array with one row per time.

    `allow_nan` may be "rows", which allows only wholly missing rows.
    """
    X = as_table(X)
    if isinstance(X, Mapping) and not sparse.issparse(X):
        raise ValueError(
            "X is a mapping, and this takes one population's curves. Pass one of them, or use "
            "PanelMemory, JointFARFIMA, analyze or backtest, which take several."
        )
    refuse_ragged(X)
    frame = X.to_frame() if isinstance(X, pd.Series) else X if isinstance(X, pd.DataFrame) else None
    if hasattr(X, "shape") and not sparse.issparse(X):
        check_cells(int(np.prod(X.shape)), "X", "Use fewer curves or a coarser grid.")
    curves = _array_values(X) if frame is None else _frame_values(frame)
    if not np.isfinite(curves).all():
        gaps = np.isnan(curves)
        allowed = gaps.all(axis=1, keepdims=True) if allow_nan == "rows" else gaps & bool(allow_nan)
        if (bad := ~np.isfinite(curves) & ~allowed).any():
            raise ValueError(_describe_bad_cells(curves, frame, bad))
    if frame is not None:
        check_time_index(frame.index)
    curves = np.ascontiguousarray(curves).view()
    curves.flags.writeable = False
    return curves


def check_training_curves(estimator: Any, X: Any, *, allow_nan: bool = False) -> Array:
    X = as_table(X)
    curves = check_suspect_curves(X, allow_nan=allow_nan)
    record_grid(estimator, X)
    return curves


def check_suspect_curves(X: Any, *, allow_nan: bool | str = False) -> Array:
    """Check X, and warn of codes for gaps, and of a table laid out wrongly."""
    X = as_table(X)
    curves = check_curves(X, allow_nan=allow_nan)
    warn_of_codes(curves)
    columns = X.columns if isinstance(X, pd.DataFrame) else None
    if columns is not None:
        warn_if_transposed(X)
    warn_of_time_columns(curves, columns)
    return curves


def record_grid(estimator: Any, X: Any) -> None:
    X = as_table(X)
    shape = X.shape if hasattr(X, "shape") else np.asarray(X).shape
    estimator.n_features_in_ = shape[1] if len(shape) > 1 else 1
    labelled = X.to_frame() if isinstance(X, pd.Series) and X.name is not None else X
    estimator._columns = labelled.columns if isinstance(labelled, pd.DataFrame) else None
    if _has_text_labels(X):
        estimator.feature_names_in_ = np.asarray(X.columns, dtype=object)
    else:
        vars(estimator).pop("feature_names_in_", None)


def check_new_curves(estimator: Any, X: Any, *, allow_nan: bool | str = False) -> Array:
    """Check X, and that it lies on the grid that the estimator was fitted on."""
    X = as_table(X)
    name, n_points = type(estimator).__name__, estimator.n_features_in_
    if _has_text_labels(X) and hasattr(estimator, "feature_names_in_"):
        try:
            validate_data(estimator, X, reset=False, skip_check_array=True)
        except ValueError as error:
            raise ValueError(f"{error}The curves must be on the grid that was fitted.") from None
    curves = check_curves(X, allow_nan=allow_nan)
    if curves.shape[1] != n_points:
        raise ValueError(
            f"X has {curves.shape[1]} features, but {name} is expecting {n_points} features as "
            "input: the curves must be on the grid that was fitted. Reshape your data to one "
            "row per time and one column per grid point."
        )
    if isinstance(X, pd.DataFrame) and estimator._columns is not None:
        for given, fitted in zip(X.columns, estimator._columns, strict=True):
            if given != fitted and str(given) != str(fitted):
                raise ValueError(
                    f"X has the column {given!r} where {name} was fitted on {fitted!r}: the "
                    "curves must be on the grid that was fitted."
                )
    return curves


def check_length(n_curves: int, needed: int, who: object) -> None:
    if n_curves < needed:
        raise InputError(
            Phrase.of(
                f"Too few rows: X has {n_curves} (n_samples={n_curves}), and {who} needs at least "
                f"{needed} with these settings. Each row must be one time point; if time runs "
                "across the columns, pass X.T.",
                f"Too few rows: the table has {n_curves}, and {who} needs at least {needed} with "
                "these settings. Use a longer span, or more frequent times.",
            )
        )


def warn_if_short(n_curves: int) -> None:
    if n_curves < SHORT_SERIES:
        warn(
            f"The series is short: with {n_curves} curves, fewer than {SHORT_SERIES}, estimates "
            "of memory and their intervals are unreliable."
        )


def check_varies(curves: Array) -> None:
    def moves(rows: Array) -> bool:
        return bool((np.abs(rows - curves[0]) > ROUNDING * np.abs(curves[0])).any())

    if not (moves(curves[-1]) or moves(curves)):
        raise ValueError(
            "The curves are constant over time, so they have no variance to analyse. Check that "
            "the rows are different time points."
        )


def is_deterministic(score: Array, magnitude: float) -> bool:
    """Say whether the score obeys an exact linear recursion, as trends and cycles do.

    Exact means up to the rounding of values of `magnitude`.
    """

    def obeys(part: Array) -> bool:
        lagged = sliding_window_view(part, min(16, len(part) // 2))
        left = np.linalg.svd(lagged, compute_uv=False)[-1] / np.sqrt(len(lagged))
        return left <= 64 * ROUNDING * magnitude

    return obeys(score[:48]) and obeys(score)


def _has_text_labels(X: Any) -> bool:
    return isinstance(X, pd.DataFrame) and all(type(label) is str for label in X.columns)


def _array_values(X: Any) -> Array:
    if np.ma.isMaskedArray(X):
        X = np.ma.filled(X.astype(float), np.nan)
    if isinstance(X, np.ndarray) and X.dtype.kind in "mM":
        raise ValueError("X holds dates or durations. Pass the curves' values.")
    X = _as_floats(X)
    if not X.size:
        cause = f"0 {'feature' if len(X) else 'sample'}(s) (shape={X.shape})"
        raise ValueError(
            f"X is empty: it has {cause} while a minimum of 1 is required. Pass curves."
        )
    if X.ndim not in (1, 2):
        raise ValueError(
            f"X has {X.ndim} dimensions. Pass one row per time and one column per grid point."
        )
    return X.reshape(len(X), -1)


def _as_floats(X: Any) -> Array:
    """Convert X. The errors have the types and key words that scikit-learn's checks expect."""
    remedy = "Pass a table of numbers, with a row for each time; read_curves reads one from a file."
    if sparse.issparse(X):
        raise TypeError("X is sparse, and curves must be dense. Pass X.toarray().")
    values = np.asarray(X)
    if values.dtype.kind == "c":
        raise ValueError("Complex data not supported: X must be real. Pass X.real or abs(X).")
    if not values.ndim:
        raise NotATableError(f"X is {reprlib.repr(X)}, which holds no curves. {remedy}")
    try:
        return values.astype(float, copy=False)
    except (TypeError, ValueError):
        raise NotATableError(
            "X holds values that are not numbers: each argument must be a real number, or a string "
            f"that spells a number. {remedy}"
        ) from None


def _frame_values(frame: pd.DataFrame) -> Array:
    if frame.empty:
        raise ValueError(f"X is empty: it has {len(frame)} rows and {frame.shape[1]} columns.")
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "biuf" and not _holds_numbers(frame.iloc[:, position]):
            raise ValueError(
                f"Column {frame.columns[position]!r} holds {dtype} values, not real numbers. Drop "
                "it, or if it is the time, make it the index with X.set_index()."
            )
    if any(dtype.kind == "O" for dtype in frame.dtypes):
        frame = frame.apply(pd.to_numeric)
    return frame.to_numpy(dtype=float, na_value=np.nan)


def _holds_numbers(column: pd.Series) -> bool:
    try:
        return column.dtype.kind == "O" and pd.to_numeric(column).dtype.kind in "biuf"
    except (TypeError, ValueError):
        return False


def _describe_bad_cells(curves: Array, frame: pd.DataFrame | None, bad: Array) -> str:
    row, column = divmod(int(bad.argmax()), curves.shape[1])
    value = curves[row, column]
    if frame is not None:
        row, column = frame.index[row], frame.columns[column]
    place = f"row {label_text(row)}, column {label_text(column)}"
    count = f"cells that are NaN or infinite: {bad.sum():,}"
    if np.isnan(value):
        return Message.of(
            Phrase.of("X has", "The curves have"),
            f" a missing value (NaN) at {place} ({count}). ",
            Phrase.of(
                "Fill the gaps with CurveImputer, or drop those columns or rows. AutoMemory, "
                "analyze and FARFIMA take missing cells and rows by default.",
                "--no-robust and --no-adaptive take no gaps. Leave those out, or choose a span "
                "without any by --from and --to.",
            ),
        )
    return (
        f"X has an infinite value ({value}) at {place} ({count}). The log of a zero gives one: "
        "floor the zeros before taking logs, or set them to NaN and use CurveImputer."
    )
