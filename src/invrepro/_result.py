"""What every checker and every solver returns."""

import json
import math
from dataclasses import dataclass, field, replace
from html import escape
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Row = dict[str, Any]
PolicyT = TypeVar("PolicyT")

OPTIMALITY_GAP = 1e-6
ROUNDING = 1e-9  # relative slack for floating-point error, in limits and in costs
_MOST_ROWS_SHOWN = 60


@dataclass(frozen=True)
class Appraisal:
    """A checker's findings on a policy: what it costs, and which limits it breaks."""

    cost_parts: dict[str, float]
    violations: tuple[str, ...] = ()

    @property
    def cost(self) -> float:
        """The sum of the cost parts."""
        return math.fsum(self.cost_parts.values())

    @property
    def feasible(self) -> bool:
        """Whether the policy keeps every limit."""
        return not self.violations


@dataclass(frozen=True, kw_only=True)
class Result(Generic[PolicyT]):
    """A solver's answer.

    Attributes:
        status: `optimal` (proven, to 1e-6), `feasible`, `infeasible` (proven) or `unknown`.
        cost: The plan's cost, as the model's checker prices it. None without a plan.
        bound: A cost that no plan can beat. None if none is known.
        cost_parts: The cost, split by kind.
        plan: One dictionary per row of the plan.
        message: What was read, and then the `outcome`.
        policy: The plan's decisions, in the form that the model's `check` takes.
        interrupted: Whether Ctrl-C cut the solve short. The other fields hold all the same.

    """

    status: Status
    cost: float | None = None
    bound: float | None = None
    cost_parts: dict[str, float] = field(default_factory=dict)
    plan: list[Row] = field(default_factory=list)
    message: str = ""
    policy: PolicyT | None = None
    interrupted: bool = False
    _columns: tuple[str, ...] | None = field(default=None, compare=False, repr=False)
    _read: str = field(default="", compare=False, repr=False)  # with which the message begins

    @property
    def outcome(self) -> str:
        """What was done and which limits bind, or why there is no plan."""
        return self.message.removeprefix(self._read).lstrip()

    @property
    def gap(self) -> float | None:
        """The largest share of the cost that a better plan could save, (cost − bound) / cost."""
        if self.cost is None or self.bound is None:
            return None
        return (self.cost - self.bound) / self.cost if self.cost else 0.0

    def to_dict(self) -> dict[str, Any]:
        """Return the fields that `invrepro solve --json` writes."""
        names = ("status", "cost", "bound", "gap", "cost_parts", "plan", "message")
        return {name: getattr(self, name) for name in names}

    def _json(self) -> str:
        """Return `to_dict` as indented JSON. Asking `json` to indent a long plan is far slower."""
        whole = json.dumps(self.to_dict() | {"plan": []}, indent=2, allow_nan=False)
        if not self.plan:
            return whole
        rows = json.dumps(self.plan, separators=(",\n      ", ": "), allow_nan=False)[2:-2]
        rows = rows.replace("},\n      {", "\n    },\n    {\n      ")
        return whole.replace('\n  "plan": []', f'\n  "plan": [\n    {{\n      {rows}\n    }}\n  ]')

    def to_frame(self) -> "pd.DataFrame":
        """Return the plan as a table."""
        import pandas as pd  # here, so that `invrepro --help` need not load it

        return pd.DataFrame(self.plan, columns=None if self.plan else self._columns)

    def _summary(self) -> str:
        lines = [("Status", str(self.status))]
        if self.cost is not None:
            digits = 2 if self.cost >= 1000 else 4
            amounts = {"Cost": self.cost}
            amounts |= {f"  {n.replace('_', ' ')}": c for n, c in self.cost_parts.items()}
            if self.bound is not None:
                amounts["Bound"] = self.bound
            lines += [(name, f"{amount:,.{digits}f}") for name, amount in amounts.items()]
        if self.gap is not None:
            lines.append(("Gap", f"{self.gap:.4%}"))
        width = max(len(name) + len(value) for name, value in lines) + 3
        return "\n".join(name + value.rjust(width - len(name)) for name, value in lines)

    def _table(self) -> str:
        if not self.plan:
            return ""
        end = _MOST_ROWS_SHOWN  # the middle of a long plan is not shown, so it need not be laid out
        rows = self.plan[:end] + self.plan[max(end, len(self.plan) - end) :]
        frame = replace(self, plan=rows).to_frame()
        return frame.to_string(index=False, float_format=_readable, max_rows=_MOST_ROWS_SHOWN)

    def __str__(self) -> str:
        return "\n\n".join(filter(None, [self._read, self._summary(), self.outcome, self._table()]))

    def _repr_html_(self) -> str:
        """Lay out the result as it prints. Its sentences wrap, and its tables scroll."""
        blocks = (
            _paragraph(self._read),
            _preformatted(self._summary()),
            _paragraph(self.outcome),
            _preformatted(self._table()),
        )
        return f'<div class="ir-result">{"".join(blocks)}</div>'


def _paragraph(text: str) -> str:
    """Give each dollar sign its own element, so that it cannot open an equation."""
    return text and f"<p>{escape(text).replace('$', '<span>$</span>')}</p>"


def _preformatted(text: str) -> str:
    """Carry the style along, since a bare notebook has no stylesheet of ours."""
    style = "overflow: auto; white-space: pre"
    return text and f'<pre class="ir-scroll" style="{style}" tabindex="0">{escape(text)}</pre>'


def money(amount: float) -> str:
    """Spell an amount with two decimals, or with more if it would look like nothing."""
    return f"{amount:.2g}" if 0 < abs(amount) < 0.1 else f"{amount:,.2f}"


def _readable(number: float) -> str:
    return f"{number:,.2f}" if abs(number) >= 10 else f"{number:.4f}"


def certify(
    policy: PolicyT,
    plan: list[Row],
    appraisal: Appraisal,
    *,
    solver_cost: float,
    bound: float | None,
    proves: bool,
    message: str,
    noise: float = 0,
) -> Result[PolicyT]:
    """Make a result of a solver's policy, provided that the checker agrees with the solver.

    `proves` says whether the bound is the solver's own. Only then can the plan be `optimal`.
    `noise` is the solver's rounding error, where its cost is a small difference of large terms.
    """
    cost = appraisal.cost
    if not appraisal.feasible:
        raise RuntimeError(f"A solver's plan failed its check: {' '.join(appraisal.violations)}")
    if not math.isclose(cost, solver_cost, rel_tol=ROUNDING, abs_tol=noise):
        raise RuntimeError(f"A solver priced its plan at {solver_cost}, the checker at {cost}.")
    if bound is not None and abs(bound - cost) <= noise:
        bound = cost
    if bound is not None and bound > cost * (1 + ROUNDING):
        raise RuntimeError(f"A solver's bound, {bound}, is above its plan's cost, {cost}.")
    proven = proves and bound is not None and cost - bound <= OPTIMALITY_GAP * cost
    return Result(
        status="optimal" if proven else "feasible",
        cost=cost,
        bound=None if bound is None else min(float(bound), cost),
        cost_parts=appraisal.cost_parts,
        plan=plan,
        message=message,
        policy=policy,
    )
