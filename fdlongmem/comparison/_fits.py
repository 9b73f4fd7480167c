"""The fitted estimators that `compare` returns, which serve programs written for any release."""

from copy import deepcopy
from functools import cache
from typing import Any, Self

from sklearn.base import clone

from ..memory._wrapping import final_step

OF_THE_BOOTSTRAP = frozenset(
    {"bias_", "replicates_", "n_failed_", "share_at_bound_", "n_components_", "var_order_"}
)


class Fits(dict[Any, Any]):
    """Fitted estimators by name. Each also answers to the name that numbers repeats."""

    _names: dict[Any, Any]

    @classmethod
    def of(cls, fits: dict[Any, Any], numbered: list[Any]) -> Self:
        found = cls(fits)
        found._names = dict(zip(numbered, fits, strict=True))
        return found

    def __missing__(self, name: Any) -> Any:
        return dict(self)[self._names[name]]

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or super().__contains__(self._names.get(name, name))

    def get(self, name: Any, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401


class LateCorrection:
    """Gives an estimator that needed no correction the attributes of a corrector around it."""

    _plain: type
    _corrector: Any  # which is fitted when first needed
    _curves: Any

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or "_corrector" not in vars(self):
            return object.__getattribute__(self, name)
        if name == "estimator_":
            return _restored(self._plain, vars(self))
        if name in ("d_raw_", "d_", "hurst_", "std_error_"):
            return getattr(self._last_step(), "d_" if name == "d_raw_" else name)
        if name in OF_THE_BOOTSTRAP:
            return getattr(self._corrected(), name)
        if name in self._corrector.get_params(deep=False):
            return getattr(self._corrector, name)
        return object.__getattribute__(self, name)

    def fit(self, X: Any, y: None = None) -> Self:
        super().fit(X)  # type: ignore[misc]
        self._corrector, self._curves = clone(self._corrector), deepcopy(X)
        return self

    def conf_int(self, level: float = 0.95, method: str | None = None) -> tuple[float, float]:
        """Return the estimator's own interval, or with a `method` the bootstrap's."""
        if method is None:
            return self._last_step().conf_int(level)
        return self._corrected().conf_int(level, method)

    def summary(self, levels: Any = (0.8, 0.95), method: str | None = None) -> Any:
        """Return the estimator's own row, or with a `method` the corrector's."""
        if method is not None:
            return self._corrected().summary(levels, method)
        step = self._last_step()
        uncorrected = {"d_raw": step.d_, "bias": 0.0, "d_corrected": step.d_}
        return step.summary(levels).assign(**uncorrected, share_at_bound=float(step.at_bound_))

    def __sklearn_clone__(self) -> Any:
        return clone(_restored(self._plain, vars(self)))

    def __reduce_ex__(self, _: Any) -> tuple[Any, ...]:
        plain = _restored(self._plain, vars(self))
        return with_late_correction, (plain, self._corrector, self._curves)

    def _last_step(self) -> Any:
        return final_step(_restored(self._plain, vars(self)))

    def _corrected(self) -> Any:
        is_fitted = hasattr(self._corrector, "d_")
        return self._corrector if is_fitted else self._corrector.fit(self._curves)


def with_late_correction(fitted: Any, corrector: Any, X: Any) -> Any:
    """Return the fitted estimator, in a subclass of its own class that can bootstrap it."""
    plain: Any = type(fitted)
    both = _restored(_subclass_of(plain), vars(fitted))
    both._corrector, both._curves = clone(corrector), deepcopy(X)
    return both


@cache
def _subclass_of(plain: type) -> type:
    return type(
        plain.__name__, (LateCorrection, plain), {"_plain": plain, "__doc__": plain.__doc__}
    )


def _restored(kind: type, state: dict[str, Any]) -> Any:
    estimator: Any = object.__new__(kind)
    vars(estimator).update({k: v for k, v in state.items() if k not in ("_corrector", "_curves")})
    return estimator
