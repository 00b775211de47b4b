"""What the paper prints, and other ways to read its transport cost."""

import math
from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from invrepro import ledger
from invrepro._tables.schema import revised
from invrepro.models import common_cycle
from invrepro.models.common_cycle import Instance, Policy
from invrepro.papers._inputs import Units
from invrepro.papers._published import published_values, value_of

# Table 1's symbols. An item's has its number after an underscore.
_COLUMNS = {
    "D": "demand",
    "σ": "demand_sd",
    "H": "holding_cost",
    "P": "unit_cost",
    "L": "lost_sale_cost",
    "B": "weight",
}
_SETTINGS = {
    "C_is": "order_cost",
    "j": "distance",
    "a": "transport_fee",
    "β": "fuel_price",
    "FL": "km_per_litre",
    "V_cap": "vehicle_capacity",
}


def units_of(case: Instance) -> Units:
    """Return the paper's units if the case has the paper's items, and neutral words if not."""
    return Units("Rp", "month", "boxes") if case.items == common_cycle.load().items else Units()


def printed_policy() -> Policy:
    """Return the cycle and the safety factors of Table 3."""
    printed = published_values("utama", "Table 3")
    factors = tuple(float(value) for name, value in printed.items() if name.startswith("k"))
    return Policy(float(printed["T"]), factors)


def printed_cost() -> float:
    """Return the ETC of Table 3."""
    return value_of(published_values("utama", "Table 3")["ETC"])


def as_described(case: Instance) -> Instance:
    """Read Section 2.3's driver's fee as one for each trip, and add its unloaded journey."""
    # Twice the distance at half the penalty: only one of the two legs is loaded.
    return case.with_settings(fee_per_trip=True).scaled("distance", 2).scaled("load_penalty", 0.5)


def within_rounding(quantity: Callable[[Instance, Policy], float]) -> ledger.Span:
    """Return a quantity's span as Tables 1 and 3 run over everything that rounds to them."""
    case, policy = common_cycle.load(), published_values("utama", "Table 3")
    printed = {s: v.replace(",", ".") for s, v in published_values("utama", "Table 1").items()}
    printed |= {symbol: value for symbol, value in policy.items() if symbol != "ETC"}
    numbers = range(1, len(case.items) + 1)

    def formula(*values: float) -> float:
        given = dict(zip(printed, values, strict=True))
        items = tuple(
            revised(item, **{name: given[f"{symbol}_{n}"] for symbol, name in _COLUMNS.items()})
            for n, item in zip(numbers, case.items, strict=True)
        )
        settings = revised(case.settings, **{name: given[s] for s, name in _SETTINGS.items()})
        moved = replace(case, items=items, settings=settings)
        return quantity(moved, Policy(given["T"], [given[f"k_{n}"] for n in numbers]))

    return ledger.carried(formula, *printed.values())


def other_readings(case: Instance) -> pd.DataFrame:
    """Price the printed policy under other readings of Eq. 4, and say what each leaves over."""
    policy, settings = printed_policy(), case.settings
    appraisal = common_cycle.check(case, policy)
    other_parts = appraisal.cost - appraisal.cost_parts["transport"]
    load_steps = float(case.weight @ case.demand) * policy.cycle / settings.load_step

    def cost(
        *,
        per_trip: bool = False,
        empty_legs: int = 0,
        rounding: Callable[[float], float] = float,
        litres_per_km: float = 1 / settings.km_per_litre,
    ) -> float:
        legs = 1 + settings.load_penalty * rounding(load_steps) + empty_legs
        fuel = settings.distance * litres_per_km * legs * settings.fuel_price / policy.cycle
        return other_parts + fuel + settings.transport_fee / (policy.cycle if per_trip else 1)

    inverted = settings.km_per_litre
    costs = {
        "As printed": cost(),
        "The fee a is paid on every trip": cost(per_trip=True),
        "The truck also drives one leg empty": cost(empty_legs=1),
        "The load is rounded down to whole steps": cost(rounding=math.floor),
        "The load is rounded up to whole steps": cost(rounding=math.ceil),
        "FL is litres per km": cost(litres_per_km=inverted),
        "All four that raise the cost, together": cost(
            per_trip=True, empty_legs=1, rounding=math.ceil, litres_per_km=inverted
        ),
    }
    table = pd.DataFrame({"Reading of Eq. 4": list(costs), "ETC": list(costs.values())})
    return table.assign(Unexplained=printed_cost() - table["ETC"])
