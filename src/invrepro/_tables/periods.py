"""Labels of periods, such as 3, W07, Jan-98 or 2024-03-01, put in time order."""

import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from itertools import pairwise

from invrepro._errors import InputError, InputWarning

MOST_PERIODS = 400

_NUMBERED = re.compile(
    r"(?:demand )?(?:(?:w|wk|week|kw|p|period|t|m|month|d|day|q|quarter|y|year) )?(\d{1,9})"
)
_MONTH_NAME = re.compile(
    r"\b(january|february|march|april|june|july|august|sept(ember)?|october|november|december)\b"
)
_TIME_OF_DAY = re.compile(r"[ T]\d\d?:\d\d(:\d\d)?$")
# With no year given, it may be a leap year or not. Each style ends in the one that it assumes.
_DAYS_OF_ANY_YEAR = {"%d %b|2000": 366, "%b %d|2000": 366, "%d %b|2001": 365, "%b %d|2001": 365}
_DAYS = (
    *("%Y %m %d", "%Y%m%d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y"),
    *("%d %b %Y", "%d %b %y", "%b %d %Y", *_DAYS_OF_ANY_YEAR, "serial"),
)
_MONTHS = ("%Y %m", "%Y m %m", "%Y%m", "%m %Y", "%b %Y", "%b %y", "%Y %b", "%b|2001")
_WEEKS = ("%G w %V", "%G week %V", "w %V %G", "week %V %G", "%G %V", "%G%V")
_YEAR_LENGTHS = _DAYS_OF_ANY_YEAR | {"%b|2001": 12}
_DIGITS_NEEDED = {"%Y%m%d": 8, "%Y%m": 6, "%G%V": 6}
_SERIAL_DATES = range(30_000, 70_000)  # as a spreadsheet counts days, from 1982 to 2091
_WEEKS_IN_A_YEAR = 53
_ENDS_OF_YEAR = (4, 12, 52, 53)  # after which quarters, months or weeks start again at 1


@dataclass(frozen=True)
class Timeline:
    """The periods in order, and where each label of the table falls among them."""

    periods: tuple[str, ...]
    position: dict[str, int]


@lru_cache(maxsize=4096)
def readings(label: str) -> dict[str, int]:
    """Return every way to read a label: its style, and the days, months or so that it counts."""
    text = _TIME_OF_DAY.sub("", label).casefold()
    text = _MONTH_NAME.sub(lambda name: name[0][:3], " ".join(re.findall(r"\d+|[^\W\d_]+", text)))
    found = {}
    if (numbered := _NUMBERED.fullmatch(text)) and not label.startswith("-"):
        found["number"] = int(numbered[1])
        if found["number"] in _SERIAL_DATES:
            found["serial"] = date(1899, 12, 30).toordinal() + found["number"]
    if quarter := re.fullmatch(r"(\d{4}) q ([1-4])|q ([1-4]) (\d{4})", text):
        found["quarter"] = 4 * int(quarter[1] or quarter[4]) + int(quarter[2] or quarter[3])
    for style in (*_DAYS, *_MONTHS, *_WEEKS):
        if len(text) != _DIGITS_NEEDED.get(style, len(text)):
            continue
        with suppress(ValueError):
            if style in _WEEKS:
                found[style] = datetime.strptime(f"{text} 1", f"{style} %u").toordinal() // 7
            else:
                pattern, _, year = style.partition("|")
                day = datetime.strptime(
                    text + f" {year}" * bool(year), pattern + " %Y" * bool(year)
                )
                found[style] = day.toordinal() if style in _DAYS else _month_count(day)
    return found


def _month_count(day: date) -> int:
    return 12 * day.year + day.month


def timeline(labels: Iterable[str], place: str, *, fill_gaps: bool) -> Timeline:
    """Order the labels of a table. With `fill_gaps`, a period that has no label is added."""
    read = {label: readings(label) for label in dict.fromkeys(labels)}
    styles = set.intersection(*map(set, read.values()))
    if not styles:
        first, *others = read
        odd = next((label for label in others if not read[label].keys() & read[first]), others[-1])
        raise InputError(
            f"{place}: {first!r} and {odd!r} are written in two ways. "
            "Use one, and delete any subtotals."
        )
    counts = {style: [read[label][style] for label in read] for style in sorted(styles)}
    orders = [order for style in counts if (order := _positions(style, counts[style], place))]
    if not orders:
        raise InputError(f"{place}: the dates are not evenly spaced. Number the periods instead.")
    # The likeliest reading is the one that leaves the fewest periods out.
    shortest = min(map(max, orders))
    best, *rivals = {order for order in orders if max(order) == shortest}
    if rivals:
        raise InputError(
            f"{place}: periods such as {list(read)[-1]!r} read in two ways. "
            "Write them as 2024-03-31, or number them."
        )
    position = dict(zip(read, best, strict=True))
    named = {where: _TIME_OF_DAY.sub("", label) for label, where in position.items()}
    _check_gaps(named, place, fill_gaps)
    return Timeline(tuple(named.get(at, "") for at in range(shortest + 1)), position)


def _check_gaps(named: dict[int, str], place: str, fill_gaps: bool) -> None:
    gaps = [(named[at], named[after]) for at, after in pairwise(sorted(named)) if after > at + 1]
    missing = "a period is missing between {!r} and {!r}".format(*gaps[0]) if gaps else ""
    if gaps and not fill_gaps:
        raise InputError(
            f"{place}: {missing}. Add it, or number the periods from 1. "
            "If nothing was sold then, set blank_demand_is_zero to true."
        )
    if max(named) >= MOST_PERIODS:
        raise InputError(
            f"{place}: there are {max(named) + 1:,} periods, and at most {MOST_PERIODS} can be "
            "planned. Use longer periods, or fewer."
        )
    if gaps:
        added = max(named) + 1 - len(named)
        message = f"{place}: {missing}. In all, {added} with no demand were added."
        warnings.warn(message, InputWarning, stacklevel=2)


def _positions(style: str, counts: list[int], place: str) -> tuple[int, ...]:
    """Count each label's periods from the first. Return nothing for unevenly spaced days."""
    if style in _YEAR_LENGTHS:
        counts = _across_new_year(counts, _YEAR_LENGTHS[style])
    elif style == "number":
        counts = _numbers_across_new_year(counts, place)
    step = 1
    if style in _DAYS and len(set(counts)) > 1:
        steps = [after - before for before, after in pairwise(sorted(set(counts)))]
        step = min(steps)
        if step >= 28 and any(each % step for each in steps):  # months, of unequal length
            counts = [_month_count(date.fromordinal(day)) for day in counts]
            step = max(1, round(step / 30.4))
            if len(set(counts)) <= len(steps):  # two of the days are in one month
                return ()
    start = min(counts)
    if any((count - start) % step for count in counts):
        return ()
    return tuple((count - start) // step for count in counts)


def _across_new_year(counts: list[int], year: int) -> list[int]:
    """Move labels into the next year if the table's order, or a gap of half a year, says so."""
    drops = [after for before, after in pairwise(counts) if after < before]
    in_turn = len(drops) == 1 and counts[-1] < counts[0]
    gap, start = max(((b - a, b) for a, b in pairwise(sorted(counts))), default=(0, 0))
    if not (in_turn or 2 * gap > year):
        return counts
    start = start if 2 * gap > year else counts[0]
    moved = [count + year * (count < start) for count in counts]
    # A few days' slack, since 52 weeks are less than a year.
    return moved if max(moved) - min(moved) <= max(counts) - min(counts) + year // 100 else counts


def _numbers_across_new_year(counts: list[int], place: str) -> list[int]:
    """Recognise W51, W52, W1. A number does not give its year's length, so none may be missing."""
    breaks = [(before, after) for before, after in pairwise(counts) if after != before + 1]
    if (
        len(breaks) == 1
        and breaks[0][1] == 1
        and breaks[0][0] in _ENDS_OF_YEAR
        and counts[-1] < counts[0]
    ):
        if counts[-1] + 1 == counts[0]:
            message = f"{place}: the periods were taken to run on into a new year, as they stand."
            warnings.warn(message, InputWarning, stacklevel=2)
        return list(range(len(counts)))
    if max(counts) <= _WEEKS_IN_A_YEAR and any(
        2 * (after - before) > _WEEKS_IN_A_YEAR for before, after in pairwise(sorted(counts))
    ):
        raise InputError(
            f"{place}: the periods may run on into a new year. Add the year, as in 2024-W51, "
            "or give every period from the first to the last."
        )
    return counts


def same_kind(style: str) -> tuple[str, ...]:
    """Return the styles that count in the same unit as this one."""
    return next((styles for styles in (_DAYS, _MONTHS, _WEEKS) if style in styles), (style,))
