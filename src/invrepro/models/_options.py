"""What every model's `solve` has in common: its options, and how its result begins."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar, cast

from invrepro._errors import InputError, unknown_name
from invrepro._result import Result
from invrepro._tables.schema import Positive, Record, Seed
from invrepro.models._avoidable import with_avoidable_gap
from invrepro.models._clock import now, watching

SolveT = TypeVar("SolveT", bound=Callable[..., Result[Any]])
_INTERRUPTED = "The solve was interrupted, and this is as far as it got. "


class _Options(Record):
    seed: Seed = 0
    time_limit: Positive | None = None


def start(method: object, methods: Collection[str], seed: int, time_limit: float | None) -> float:
    """Check the options, and return the moment at which to stop."""
    if not callable(method) and not (isinstance(method, str) and method in methods):
        raise InputError(unknown_name("method", str(method), methods))
    options = _Options.checked(seed=seed, time_limit=time_limit)
    return now() + (options.time_limit or math.inf)


def solver(solve: SolveT) -> SolveT:
    """Put a model's `solve` on the clock, and add what every model's message says."""

    @wraps(solve)
    def described(instance: Any, *arguments: Any, **options: Any) -> Result[Any]:
        with watching() as watch:
            result = with_avoidable_gap(instance, solve(instance, *arguments, **options))
        read = f"Read {instance._contents()}.{instance._origin.as_text()}"
        message = f"{read} {_INTERRUPTED * watch.interrupted}{result.outcome}".strip()
        return replace(result, message=message, interrupted=watch.interrupted, _read=read)

    return cast(SolveT, described)
