"""What Section 3.3 says of Algorithm 1, tried on cases small enough to follow by hand."""

from collections.abc import Sequence

import pandas as pd

from invrepro import ledger
from invrepro.ledger import Claim, Finding
from invrepro.models import batch

_UNKNOWN = "Whether a plan of the paper's does so cannot be told without its data."
_ORDER_LIMIT = Finding(
    "no-order-limit",
    "number",
    "Algorithm 1 has no step for Eq. 7, the limit on an item's orders, so it can return a plan "
    f"that the MILP forbids. {_UNKNOWN}",
)
_NO_SAVING_UP = Finding(
    "no-budget-look-ahead",
    "number",
    "Algorithm 1 buys ahead only where that saves cost, never because a later week lacks money. "
    f"So it can overspend or run short although a feasible plan exists. {_UNKNOWN}",
)
_DELIVERY_TIME = Finding(
    "delivery-time",
    "slip",
    'Does "delivery time" in Section 3.3.1 mean the time between orders? Elsewhere it is the lead '
    "time, which is not in Eq. 9.",
    settled_by="The authors' meaning, or the code that was run.",
)


def _case(demand: Sequence[int], budget: float | None, **columns: object) -> batch.Instance:
    """Return items that share a demand, and come singly at a price of 1."""
    items = pd.DataFrame(columns).assign(batch_size=1, unit_cost=1)
    rows = pd.DataFrame([demand] * len(items), items["item"], range(1, len(demand) + 1))
    return batch.load({"items": items, "demand": rows.reset_index()}, budget=budget)


def _keeps_limits(claim: str, case: batch.Instance, about: str, finding: Finding) -> Claim:
    appraisal, best = batch.check(case, batch.heuristic_policy(case)), batch.solve(case)
    return ledger.statement(
        "Algorithm 1",
        claim,
        "feasible",
        " ".join(appraisal.violations) or "feasible",
        holds=appraisal.feasible or best.cost is None,
        finding=finding,
        note=f"The case is one item, with {about}. An order costs 1 and holding a unit 100, so "
        "buying ahead never pays. The MILP has a plan.",
        value=best.cost,
    )


def algorithm() -> list[Claim]:
    """Judge what Algorithm 1 is said to ensure."""
    costs = {"item": ["A"], "order_cost": 1, "holding_cost": 100}
    # Week 1 can fund both items' needs, and one item's second week.
    rivals = _case(
        [10, 10], 80, item=["A", "B"], order_cost=[30, 20], holding_cost=1, lead_time=[0, 1]
    )
    orders = [order.item for order in batch.heuristic_policy(rivals).orders]
    ahead = min(rivals.names, key=orders.count)
    return [
        _keeps_limits(
            "It solves the model's problem, so its plan keeps Eq. 7 (Abstract, Section 3.2)",
            _case([1] * 6, None, lead_time=3, **costs),
            "a demand of 1 in each of 6 weeks and a lead time of 3",
            _ORDER_LIMIT,
        ),
        _keeps_limits(
            "Its plan keeps the budget and avoids shortage (Section 3.3.3)",
            _case([1, 1, 1, 1, 1, 9], 5, lead_time=1, **costs),
            "demands of 1, 1, 1, 1, 1 and 9, a price of 1 and a weekly budget of 5",
            _NO_SAVING_UP,
        ),
        ledger.statement(
            "Eq. 9",
            "Items with a longer delivery time buy ahead first (Section 3.3.1)",
            "item B",
            f"item {ahead}",
            holds=ahead == "B",
            readings={"if that is the time between orders": (f"item {ahead}", ahead == "A")},
            finding=_DELIVERY_TIME,
            note="Of our two items, A has the longer time between orders, and B the longer lead "
            "time. There is money for one to buy ahead.",
        ),
    ]
