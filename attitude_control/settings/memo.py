"""Settings never change, so what follows from them alone need be worked out only once."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
MOST_KEPT = 64


def cache_by_identity(function: F) -> F:
    """Give the earlier result for the very same arguments. Callers must not change that result.

    Unlike `cached_property` this is not carried over by `model_copy`, and unlike `functools.cache`
    it does not hash the settings, which costs more than most results do.
    """
    kept: dict[tuple[int, ...], tuple[Any, Any]] = {}

    @wraps(function)
    def recall(*arguments: Any) -> Any:
        key = tuple(map(id, arguments))
        if (found := kept.get(key)) is None:
            if len(kept) >= MOST_KEPT:
                kept.clear()
            found = kept[key] = function(*arguments), arguments  # held, so that no id is reused
        return found[0]

    return cast(F, recall)
