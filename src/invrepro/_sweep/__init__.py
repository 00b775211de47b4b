"""One case, solved for several values of its inputs.

`grid` makes the points, `pool` solves them, and `output` and `plot` show them for the command.
Each is imported when it is needed, so that `invrepro --help` stays quick.
"""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from invrepro._catalogue import model_of
from invrepro._result import Result, Row

if TYPE_CHECKING:
    import pandas as pd

    from invrepro._sweep.grid import Point

FIELDS = ("status", "cost", "bound", "gap", "cost_parts")
Method = str | Callable[..., Any] | None


def sweep(
    case: object,
    vary: Mapping[str, Iterable[Any]],
    method: Method = None,
    *,
    keep_results: bool = False,
    **options: Any,
) -> "pd.DataFrame":
    """Solve a case of any model for every combination of some inputs' values.

    A value replaces a setting. A multiple, such as `"x0.5"`, scales a setting or a column::

        sweep(case, {"vehicle_capacity": [200, 300], "demand": ["x0.5", "x1"]})

    Every value is checked before any point is solved. A long sweep uses every core, or whatever
    `joblib.parallel_config` says. Ctrl-C returns the finished points, with a warning.

    Args:
        case: From a model's `load`.
        vary: The values, by name. The last name changes fastest.
        method: One of the model's `METHODS`, by default the first. Or your own function, as
            `compare` describes.
        keep_results: Whether to add the columns `case` and `result`, with each point's instance
            and its whole `Result`.
        options: For the model's `solve`. A `time_limit` is for each point.

    Returns:
        A table with a row per point. Its columns are the varied names; `status`, `cost`, `bound`,
        `gap` and `cost_parts`, as in a `Result`; the model's main decisions; the names of the
        `limits` that the plan has reached; and a `message`, which says why if there is no plan.

    """
    import pandas as pd

    from invrepro._sweep.grid import grid

    solve = solver_for(case, method, **options)
    points = grid(case, vary)
    finished = solve_until_stopped(points, solve)
    if len(finished) < len(points):
        warnings.warn(how_far(finished, points), stacklevel=2)
    columns = None if finished else [*vary, *FIELDS, "limits", "message"]
    table = pd.DataFrame(rows_of(finished), columns=columns)
    if keep_results:
        table["case"] = pd.Series([point.case for point in finished], dtype=object)
        table["result"] = pd.Series([point.result for point in finished], dtype=object)
    return table.astype(dict.fromkeys(["cost", "bound", "gap"], float))


def solved_along(
    case: object, name: str, values: Sequence[Any], **options: Any
) -> list[tuple[Any, Result[Any]]]:
    """Return the case and the result for each value, or raise. An experiment needs them all."""
    from invrepro._sweep.grid import grid
    from invrepro._sweep.pool import solve_points

    points = grid(case, {name: values}) if values else []
    solve_points(points, solver_for(case, **options))
    if refusal := next((point.refusal for point in points if point.refusal), None):
        raise refusal
    return [(point.case, point.result) for point in points if point.result]


def solver_for(case: object, method: Method = None, **options: Any) -> Callable[[Any], Result[Any]]:
    """Check the options, and return the function that solves one point."""
    from invrepro.models._options import start

    model = model_of(case)
    method = model.METHODS[0] if method is None else method
    start(method, model.METHODS, options.get("seed", 0), options.get("time_limit"))
    return partial(model.solve, method=method, **options)


def solve_until_stopped(
    points: Sequence["Point"], solve: Callable[[Any], Result[Any]]
) -> list["Point"]:
    """Return the points that were finished before any Ctrl-C."""
    from invrepro._sweep.pool import solve_points

    try:
        solve_points(points, solve)
    except KeyboardInterrupt:
        return [point for point in points if point.result]
    if points[0].refusal and all(point.refusal for point in points):  # no one value is to blame
        raise points[0].refusal
    return list(points)


def how_far(finished: Sequence["Point"], points: Sequence["Point"]) -> str:
    """Say what an interrupted sweep has to show."""
    return f"The sweep was interrupted with {len(finished):,} of {len(points):,} points finished."


def rows_of(points: Sequence["Point"]) -> list[Row]:
    """Return a row for each finished point. All have the same keys."""
    solved = [(point, point.result) for point in points if point.result]
    decided = [p.case._decisions(r.policy) if r.policy else {} for p, r in solved]
    names = dict.fromkeys(name for decisions in decided for name in decisions)
    return [
        point.values
        | {name: getattr(result, name) for name in FIELDS}
        | {name: decisions.get(name) for name in names}
        | {"limits": ", ".join(_limits(point.case, result)), "message": result.outcome}
        for (point, result), decisions in zip(solved, decided, strict=True)
    ]


def _limits(case: Any, result: Result[Any]) -> list[str]:
    """Return the names that begin the clauses of the sentence on the limits reached."""
    known = {*type(case.settings).model_fields, *case._scalable()}
    clauses = result.outcome.partition("Limits reached: ")[2].split("; ")
    names = (re.split(r"\W", clause, maxsplit=1)[0] for clause in clauses)
    return [name for name in dict.fromkeys(names) if name in known]
