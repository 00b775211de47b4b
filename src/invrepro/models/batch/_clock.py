"""Deadlines, which are readings of `time.monotonic`."""

import time


class OutOfTimeError(Exception):
    """The deadline passed before there was an answer."""


def share_of_time(share: float, deadline: float) -> float:
    """Return the moment at which `share` of the time that is left will have passed."""
    now = time.monotonic()
    return now + share * (deadline - now)
