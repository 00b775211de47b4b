"""What the name of a period can mean: 3, W07, Jan-98 or 2024-03-01.

A label is read in a *style*, mostly a `strptime` pattern, as a count of days, weeks, months or so.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache

_NUMBERED = re.compile(
    r"(?:demand )?(?:(?:w|wk|week|kw|p|period|t|m|month|d|day|q|quarter|y|year) )?(\d{1,9})"
)
_MONTH_NAME = re.compile(
    r"\b(january|february|march|april|june|july|august|sept(ember)?|october|november|december)\b"
)
_WORD = re.compile(r"\d+|[^\W\d_]+")
_TIME_OF_DAY = re.compile(
    r",?[ T]\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm])?( ?(Z|UTC|[A-Z]{2,3}T|[+-]\d\d:?\d\d))?$"
)
# A week may be named by a day in it, as w/c 4 Mar, or as pandas does, 2024-03-04/2024-03-10.
_ROUND_A_DAY = re.compile(
    r"^(w/[cbe]|w[ce]\b|week (commencing|beginning|starting|ending|of))[\s.:]*"
    r"|(?<=\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d$",
    re.IGNORECASE,
)
DAY_FIRST, MONTH_FIRST = ("%d %m %Y", "%d %m %y"), ("%m %d %Y", "%m %d %y")
DATES = (
    *("%Y %m %d", "%Y%m%d", *DAY_FIRST, *MONTH_FIRST),
    *("%d %b %Y", "%d %b %y", "%b %d %Y", "serial"),
)
# With no year given, it may be a leap year or not. Each style ends in the one that it assumes.
_DAYS_OF_ANY_YEAR = {"%d %b|2000": 366, "%b %d|2000": 366, "%d %b|2001": 365, "%b %d|2001": 365}
DAYS = (*DATES, *_DAYS_OF_ANY_YEAR)
MONTHS = ("%Y %m", "%Y m %m", "%Y%m", "%m %Y", "%b %Y", "%b %y", "%Y %b", "%b|2001")
WEEKS = ("%G w %V", "%G week %V", "w %V %G", "week %V %G", "%G %V", "%G%V")
KINDS = (("quarter",), MONTHS, WEEKS, DAYS, ("number",))  # 2024-03 is likelier a month than a week
YEAR_LENGTHS = _DAYS_OF_ANY_YEAR | {"%b|2001": 12}
_DIGITS_NEEDED = {"%Y%m%d": 8, "%Y%m": 6, "%G%V": 6}
_SERIAL_DATES = range(30_000, 70_000)  # as a spreadsheet counts days, from 1982 to 2091


def without_time(label: str) -> str:
    """Drop a time of day and its zone, and the decimals of 3.0 or of a spreadsheet's 45293.35."""
    label = _TIME_OF_DAY.sub("", label)
    return re.sub(r"^(\d+)\.0$|^([3-6]\d{4})\.\d+$", r"\1\2", label) if "." in label else label


@lru_cache(maxsize=4096)
def readings(label: str) -> dict[str, int]:
    """Return every way to read a label: its style, and the days, months or so that it counts."""
    words = _WORD.findall(_ROUND_A_DAY.sub("", without_time(label)).casefold())
    text = _MONTH_NAME.sub(lambda name: name[0][:3], " ".join(words))
    found = {}
    if (numbered := _NUMBERED.fullmatch(text)) and not label.startswith("-"):
        found["number"] = int(numbered[1])
        if found["number"] in _SERIAL_DATES:
            found["serial"] = date(1899, 12, 30).toordinal() + found["number"]
    if quarter := re.fullmatch(r"(\d{4}) q ([1-4])|q ([1-4]) (\d{4})", text):
        found["quarter"] = 4 * int(quarter[1] or quarter[4]) + int(quarter[2] or quarter[3])
    for style in (*DAYS, *MONTHS, *WEEKS):
        if style == "serial" or len(text) != _DIGITS_NEEDED.get(style, len(text)):
            continue
        if style.count(" ") != text.count(" "):  # strptime is slow to say so
            continue
        with suppress(ValueError):
            if style in WEEKS:
                found[style] = datetime.strptime(f"{text} 1", f"{style} %u").toordinal() // 7
            else:
                pattern, _, year = style.partition("|")
                day = datetime.strptime(
                    text + f" {year}" * bool(year), pattern + " %Y" * bool(year)
                )
                found[style] = day.toordinal() if style in DAYS else month_count(day)
    return found


def shared_styles(labels: Iterable[str]) -> list[str]:
    """Return the styles in which every one of the labels can be read."""
    return sorted(set.intersection(*(set(readings(label)) for label in labels)))


def same_kind(style: str) -> tuple[str, ...]:
    """Return the styles that count in the same unit as this one."""
    return next(kind for kind in KINDS if style in kind)


def month_count(day: date) -> int:
    """Count the months up to a day's."""
    return 12 * day.year + day.month


def first_of_month(count: int) -> date:
    """Undo `month_count`."""
    return date((count - 1) // 12, (count - 1) % 12 + 1, 1)


def spelt(count: int, style: str, example: str) -> str:
    """Undo `readings`: write a label like `example`. A full date is written in ISO form."""
    if style in DATES:
        return date.fromordinal(count).isoformat()
    if style == "number":
        padded = re.search(r"(?<!\d)0\d", example)
        return re.sub(r"\d+", lambda old: str(count).zfill(len(old[0]) if padded else 0), example)
    if style == "quarter":
        year, quarter = divmod(count - 1, 4)
        return re.sub(r"\d+", lambda old: str(year if len(old[0]) == 4 else quarter + 1), example)
    if style in MONTHS:
        day = first_of_month(count)
    else:
        day = date.fromordinal(7 * count + 1 if style in WEEKS else count)
    pattern = style.partition("|")[0]
    if _MONTH_NAME.search(example.casefold()):
        pattern = pattern.replace("%b", "%B")
    words = iter(day.strftime(pattern).split())

    def replaced(old: re.Match[str]) -> str:
        new = next(words)
        return old[0] if old[0].casefold() == new.casefold() else new

    bare = _ROUND_A_DAY.sub("", example)
    return example.replace(bare, _WORD.sub(replaced, bare))
