"""The gap on the avoidable cost, which a large constant would otherwise hide.

Each instance's `_unavoidable` gives the cost that is the same for every plan, and what it is for.
"""

from dataclasses import replace
from typing import Any, TypeVar

from invrepro._result import ROUNDING, Result, money

PolicyT = TypeVar("PolicyT")


def with_avoidable_gap(instance: Any, result: Result[PolicyT]) -> Result[PolicyT]:
    """Add that gap to the message of a plan that has a bound but no proof."""
    if result.status == "optimal" or result.cost is None or result.bound is None:
        return result
    constant, what = instance._unavoidable()
    if constant <= 0:
        return result
    avoidable = result.cost - constant
    # The constant is itself a bound, so the gap is at most 100%.
    gap = min((result.cost - result.bound) / avoidable, 1) if avoidable > ROUNDING * constant else 0
    sentence = (
        f"Every plan pays {money(constant)} for {what}. "
        f"On the rest, the avoidable cost, the gap is {gap:.4%}."
    )
    before, lead, limits = result.message.partition("Limits reached")
    return replace(result, message=f"{before.rstrip()} {sentence} {lead}{limits}".strip())
