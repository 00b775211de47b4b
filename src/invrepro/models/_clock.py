"""Deadlines, which are readings of `time.monotonic`."""

import math
import time


class OutOfTimeError(Exception):
    """The deadline passed before there was an answer."""


def share_of_time(share: float, deadline: float) -> float:
    """Return the moment at which `share` of the time that is left will have passed."""
    now = time.monotonic()
    return now + share * (deadline - now)


def seconds_until(deadline: float) -> float | None:
    """Return the time that is left, as a `time_limit`: None if there is no deadline."""
    return None if deadline == math.inf else max(deadline - time.monotonic(), 0)
