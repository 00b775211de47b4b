"""A search from `invrepro.search`, on the clock of a solve."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TypeVar

from invrepro._errors import InputError
from invrepro.models._clock import OutOfTimeError, abandonable, passed, report
from invrepro.search._run import TooLargeError

FoundT = TypeVar("FoundT")
NO_TIME = "The search had no time to price its first population. Use more time, or exact."
QUICK = 2_000_000  # coordinates, which a population moves in a fraction of a second


def follow(
    steps: Iterator[FoundT], cost: Callable[[FoundT], float], deadline: float, coordinates: int = 0
) -> FoundT | None:
    """Return what a search had found by the deadline, or None if it had priced nothing.

    `coordinates` is the size of its population. A large one is abandoned in mid-move.
    """
    latest = None

    def advance() -> None:
        nonlocal latest
        for latest in steps:
            report(cost(latest))
            if passed(deadline):
                break

    try:
        with suppress(OutOfTimeError):
            abandonable(advance, deadline) if coordinates > QUICK else advance()
    except TooLargeError as refusal:
        raise InputError(f"{refusal} Or use the default method, which needs no agents.") from None
    return latest
