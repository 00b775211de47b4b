"""The table of budgets, matched to the periods of the demand."""

from invrepro._errors import InputError, note
from invrepro._tables.labels import readings, same_kind, shared_styles, without_time
from invrepro._tables.layout import is_total, rows_below_header
from invrepro._tables.numerals import Numerals
from invrepro._tables.periods import Timeline
from invrepro._tables.schema import BLANK, read_amounts
from invrepro._tables.sheets import Sheet, as_text

Positions = list[int | None]


def read_budgets(sheet: Sheet, periods: Timeline | None) -> dict[int, float]:
    """Return the budgets by position. Periods are named as in the demand, or counted from 1."""
    rows, problems = rows_below_header(sheet, ["period", "budget"], ["period", "budget"])
    rows = [(n, row) for n, row in rows if not is_total(as_text(row["period"]))]
    labels = [without_time(as_text(row["period"]) or "") for _, row in rows]
    positions = _positions_among(labels, periods, sheet.label) if periods else [*range(len(rows))]
    seen: dict[int, int] = {}
    for (number, _), label, at in zip(rows, labels, positions, strict=True):
        place = f"{sheet.label}, row {number}, column period"
        if at is None:
            problems.append(
                f"{place}: the demand table has no period {label!r}. "
                "Name it as that table does, or delete the row."
            )
        elif seen.setdefault(at, number) != number:
            problems.append(f"{place}: {label!r} is also in row {seen[at]}. Keep one.")
    cells = [row["budget"] for _, row in rows]
    budgets, faults = read_amounts(
        cells,
        lambda at: f"{sheet.label}, row {rows[at][0]}, column budget",
        Numerals(cells, point_may_group=sheet.point_may_group),
        BLANK,
    )
    if problems or faults:
        raise InputError(*problems, *faults)
    return {at or 0: budget for at, budget in zip(positions, budgets.tolist(), strict=True)}


def _positions_among(labels: list[str], periods: Timeline, place: str) -> Positions:
    """Match labels to periods in whichever way matches the most, and by name if that is one."""
    names = {without_time(name): at for name, at in periods.position.items()}
    ways: list[Positions] = [[names.get(label) for label in labels]]
    for style in shared_styles(names):
        known = {readings(name)[style]: at for name, at in names.items()}
        for theirs in same_kind(style):
            ways.append([known.get(readings(label).get(theirs, -1)) for label in labels])
    by_name = min(ways, key=lambda way: way.count(None))
    numbers = {str(at + 1): at for at in range(len(periods.periods))}
    counted = [numbers.get(label) for label in labels]
    if by_name.count(None) <= counted.count(None):
        return by_name

    for label, named, at in zip(labels, by_name, counted, strict=True):
        if at is not None and named not in (None, at):
            doubt = (
                f"{place}: {label!r} could be the demand's period {periods.periods[named or 0]!r}, "
                f"or count from 1 and be its {periods.periods[at]!r}."
            )
            if label in names:
                raise InputError(f"{doubt} Name every period as the demand table does.")
            note(f"{doubt} The periods were counted from 1.")
            break
    return counted
