"""How a result names the limits that its plan has reached.

Each model's own `_limits` finds them from the plan alone. To reach a limit is a fact about the
plan, and no promise that a looser one would save anything.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from invrepro._tables.schema import Record

FULL = 1 - 1e-4  # the share of a limit that counts as all of it; a search stops just short
_MOST_NAMED = 3


def reached(limits: list[str], lead: str = "Limits reached") -> str:
    """Return a sentence to append to a message, or nothing if there are no limits."""
    return f" {lead}: {'; '.join(limits)}." if limits else ""


def setting(settings: Record, name: str, detail: str = "") -> str:
    """Spell a setting and its value, and say how to change it if that is only the default."""
    value = getattr(settings, name)
    typed = str(value).lower() if isinstance(value, bool) else figure(value)
    return f"{name} = {typed} {detail}".strip() + if_default(settings, name)


def if_default(settings: Record, name: str) -> str:
    """Return a remark on how to change a setting that has its default value, or else nothing."""
    value = getattr(settings, name)
    if value != type(settings).model_fields[name].default:
        return ""
    other = str(not value).lower() if isinstance(value, bool) else "VALUE"
    return f" (only the default: change it in settings, or with -p {name} {other})"


def figure(value: float) -> str:
    """Spell a limit as it would be typed."""
    return f"{value:.12g}"


def few(noun: str, chosen: ArrayLike, name: Callable[[int], Any]) -> str:
    """Name the first few places at which `chosen` is true, and count the rest."""
    places = np.flatnonzero(chosen)
    names = [str(name(at)) for at in places[:_MOST_NAMED].tolist()]
    if places.size > _MOST_NAMED:
        names.append(f"{places.size - _MOST_NAMED:,} more")
    *others, last = names
    return f"{noun}s {', '.join(others)} and {last}" if others else f"{noun} {last}"
