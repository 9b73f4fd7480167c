"""A fit that fails leaves the estimator unfitted."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Fit = TypeVar("Fit", bound=Callable[..., Any])


def whole_or_unfitted(fit: Fit) -> Fit:
    @wraps(fit)
    def guarded(self: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return fit(self, *arguments, **options)
        except BaseException:
            for name in [name for name in vars(self) if name.endswith("_")]:
                delattr(self, name)
            raise

    return cast(Fit, guarded)
