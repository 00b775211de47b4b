"""The options that every model's `solve` takes."""

import math
import time
from collections.abc import Collection

from invrepro._errors import InputError, unknown_name
from invrepro._tables.schema import Positive, Record, Seed


class _Options(Record):
    seed: Seed = 0
    time_limit: Positive | None = None


def start(method: object, methods: Collection[str], seed: int, time_limit: float | None) -> float:
    """Check the options, and return the `time.monotonic` reading at which to stop."""
    if not callable(method) and not (isinstance(method, str) and method in methods):
        raise InputError(unknown_name("method", str(method), methods))
    options = _Options.checked(seed=seed, time_limit=time_limit)
    return time.monotonic() + (options.time_limit or math.inf)
