"""Claims and their verdicts. A verdict is always computed, by one of the functions here."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from typing import Literal, get_args

from invrepro._errors import InputError

__all__ = ["VERDICTS", "Claim", "agrees", "number", "shown", "stand_in", "statement", "trend"]

Verdict = Literal["reproduced", "amended", "differs", "stand-in", "shown"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
_NUMERAL = re.compile(r"-?\d+(?:,\d{3})*(\.\d+)?")
_NO_CHANGE = 1e-9  # a relative step this small is rounding error


@dataclass(frozen=True)
class Claim:
    """A row of the ledger, less the name of its paper.

    `value` is a number behind the row that should be the same on any machine, if there is one. The
    build holds it against its snapshot, and so notices a changed model even if no verdict moves.
    """

    exhibit: str
    claim: str
    printed: str
    computed: str
    verdict: Verdict
    note: str = ""
    value: float | None = field(default=None, kw_only=True, compare=False, repr=False)


def _parse(printed: str) -> tuple[Decimal, int]:
    """Return a printed number, and how many decimals it has."""
    if not (match := _NUMERAL.fullmatch(printed)):
        raise InputError(f"{printed!r} is not a printed number such as 1,234.50.")
    return Decimal(printed.replace(",", "")), len(match[1] or ".") - 1


def agrees(printed: str, computed: float) -> bool:
    """Apply the one tolerance rule: less than one unit of the last printed digit away.

    This accepts a number whether it was rounded or cut short.
    """
    value, decimals = _parse(printed)
    # Twelve digits, so that 0.1 + 0.2 counts as a whole unit away from 0.4.
    ours = Decimal(f"{computed:.12g}")
    return ours.is_finite() and abs(ours - value) < Decimal(10) ** -decimals


def number(
    exhibit: str,
    claim: str,
    printed: str,
    computed: float,
    *,
    amended: float | None = None,
    note: str = "",
) -> Claim:
    """Judge a printed number.

    `computed` comes from the printed inputs, and `amended` from a declared change to them, which
    `note` names. The note is dropped if the printed inputs suffice.
    """
    decimals = _parse(printed)[1] + 2

    def spell(value: float) -> str:
        return f"{value:,}" if isinstance(value, int) else f"{value:,.{decimals}f}"

    holds = agrees(printed, computed)
    judged = computed if holds or amended is None else amended
    return statement(
        exhibit,
        claim,
        printed,
        spell(computed),
        holds=holds,
        amended=None if amended is None else (spell(amended), agrees(printed, amended)),
        note=note,
        value=float(judged) if math.isfinite(judged) else None,
    )


def statement(
    exhibit: str,
    claim: str,
    printed: str,
    computed: str,
    *,
    holds: bool,
    amended: tuple[str, bool] | None = None,
    note: str = "",
    value: float | None = None,
) -> Claim:
    """Judge a stated finding. `amended` is what a declared change gives, and whether that holds."""
    if holds:
        return Claim(exhibit, claim, printed, computed, "reproduced", value=value)
    note = note or "The cause is unknown."
    if amended is None:
        return Claim(exhibit, claim, printed, computed, "differs", note, value=value)
    verdict: Verdict = "amended" if amended[1] else "differs"
    note += f" With nothing amended: {computed}."
    return Claim(exhibit, claim, printed, amended[0], verdict, note, value=value)


def stand_in(
    exhibit: str,
    claim: str,
    printed: str,
    computed: str,
    *,
    holds: bool,
    note: str,
    value: float | None = None,
) -> Claim:
    """Record a finding whose inputs are unpublished, and whether it holds on ours.

    `value` suits a proven optimum. A search's result can differ between machines.
    """
    outcome = "Holds here." if holds else "Does not hold here."
    return Claim(exhibit, claim, printed, computed, "stand-in", f"{outcome} {note}", value=value)


def shown(exhibit: str, claim: str, note: str = "") -> Claim:
    """Record an input table or a diagram, in which there is nothing to compute."""
    return Claim(exhibit, claim, "", "", "shown", note)


def trend(values: Iterable[float]) -> Literal["rises", "falls", "is flat", "goes both ways"]:
    """Describe a series. It rises if some step is up and none is down, and the reverse."""
    steps = [
        after > before
        for before, after in pairwise(values)
        if abs(after - before) > _NO_CHANGE * max(abs(before), abs(after))
    ]
    if not steps:
        return "is flat"
    if all(steps):
        return "rises"
    return "goes both ways" if any(steps) else "falls"
