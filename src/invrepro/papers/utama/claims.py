"""The paper's claims, each held against a computed value."""

from collections.abc import Mapping
from itertools import pairwise
from typing import cast

import numpy as np
import pandas as pd

from invrepro import ledger
from invrepro._result import Result
from invrepro.ledger import Claim, Finding
from invrepro.models import common_cycle
from invrepro.models.common_cycle import Instance, Policy
from invrepro.papers._published import published_table, published_values
from invrepro.papers._reruns import experiment
from invrepro.papers.utama._experiments import RIVALS, sensitivity
from invrepro.papers.utama._printed import (
    as_described,
    other_readings,
    printed_policy,
    within_rounding,
)

__all__ = ["comparison", "inputs", "optimum", "trends"]

_COMPARABLE = 1e-4  # the paper states its one comparison to 0.01% of ETC
_ANY_RANGE = np.geomspace(1 / 20, 20, 41)  # multiples of an input that a figure might have covered
_DESCRIBED = "if each trip pays the fee and has an empty leg"
_QUANTITIES = {
    "etc": ("ETC", ",.0f"),
    "fuel": ("Fuel use", ".2f"),
    "cycle": ("T", ".4f"),
    "order_quantity": ("Q", ".1f"),
    "safety_factor": ("k", ".2f"),
}
_INPUTS = {"fuel_price": "the fuel price", "demand_sd": "σ", "vehicle_capacity": "capacity"}

_QUALITY_EXPONENT = Finding(
    "quality-exponent",
    "slip",
    "Is Eq. 29 the exponent of t? Our copy has the bare fraction, and Aquila then stalls short of "
    "the optimum. Read as an exponent, as the method's inventors have it, it reaches the optimum. "
    "So it does with their Lévy step alone.",
    settled_by="Eq. 29 as it was typeset, or the code that was run.",
)
_CAPPED_FACTORS = Finding(
    "safety-factor-trend",
    "conclusion",
    "The safety factors do not rise with the fuel price, with σ or with capacity. For every cycle "
    "that Eq. 12 allows, each item's best k is the cap of Eq. 13.",
)
_TREND_FINDINGS = {
    "demand_sd": Finding(
        "deviation-trend",
        "conclusion",
        "More uncertain demand shortens the best cycle, so orders shrink and fuel use rises. "
        "Sections 3.3.2 and 4 state the reverse of all three, although one sentence of the first "
        "speaks of more frequent orders. A larger cost of lost sales than Eq. 9 gives would bring "
        "the stated trends and a longer cycle, so the printed cycle may have the same cause.",
    ),
    "vehicle_capacity": Finding(
        "capacity-range",
        "conclusion",
        "Which capacities does Figure 5 cover? Its trends in ETC, fuel, T and Q hold for a truck "
        "smaller than the best order. Around the printed truck, capacity changes nothing.",
        settled_by="The horizontal axis of Figure 5, which our copy lacks.",
    ),
}


def inputs(case: Instance) -> list[Claim]:
    """Account for Figure 1 and Tables 1–2."""
    return [
        ledger.shown("Figure 1", "The order cycle", "Redrawn from the caption and Section 2.1."),
        ledger.shown("Table 1", "The case data", f"{len(case.items)} items, with every input."),
        ledger.shown("Table 2", "The optimiser's settings"),
    ]


def _best_cycle(case: Instance) -> float:
    return cast(Policy, common_cycle.solve(case).policy).cycle


def _best_cost(case: Instance) -> float:
    return cast(float, common_cycle.solve(case).cost)


def optimum(case: Instance, best: Result[Policy]) -> list[Claim]:
    """Hold Table 3 against the proven optimum, and against the cost of its own policy."""
    printed, plan = published_values("utama", "Table 3"), best.to_frame()
    own, cost = common_cycle.check(case, printed_policy()), cast(float, best.cost)
    cycle, share = plan["cycle"].iloc[0], printed_policy().cycle / case.longest_cycle
    longest = within_rounding(lambda moved, _: _best_cycle(as_described(moved)))
    not_optimal = Finding(
        "cycle-not-optimal",
        "conclusion",
        f"The cycle of Table 3, {printed['T']} months, does not minimise Eq. 10. The proven "
        f"optimum is {cycle:.4f}, which saves Rp {own.cost - cost:,.0f} a month, or "
        f"{1 - cost / own.cost:.2%} of ETC.",
    )
    printed_cost = Finding(
        "printed-cost",
        "number",
        f"Eq. 10 prices the policy of Table 3 at Rp {own.cost:,.0f} a month, not "
        f"{printed['ETC']}. Neither the rounding of the inputs nor any reading of Eq. 4 that we "
        "tried accounts for it.",
    )
    return [
        ledger.number(
            "Table 3",
            "Optimal cycle T",
            printed["T"],
            cycle,
            span=within_rounding(lambda moved, _: _best_cycle(moved)),
            readings={_DESCRIBED: longest},
            finding=not_optimal,
            note=f"It is at most {longest[1]:.4f} {_DESCRIBED}.",
        ),
        *(
            ledger.number("Table 3", f"Safety factor k{item}", printed[f"k_{item}"], factor)
            for item, factor in enumerate(plan["safety_factor"], 1)
        ),
        ledger.number(
            "Table 3",
            "ETC at the optimum",
            printed["ETC"],
            cost,
            span=within_rounding(lambda moved, _: _best_cost(moved)),
            readings={_DESCRIBED: within_rounding(lambda c, _: _best_cost(as_described(c)))},
            finding=printed_cost,
        ),
        ledger.number(
            "Table 3",
            "ETC of the printed policy",
            printed["ETC"],
            own.cost,
            span=within_rounding(lambda moved, policy: common_cycle.check(moved, policy).cost),
            readings={
                _DESCRIBED: within_rounding(
                    lambda c, p: common_cycle.check(as_described(c), p).cost
                )
            },
            finding=printed_cost,
            note="The cause is unknown. Other readings of Eq. 4 leave at least "
            f"Rp {other_readings(case)['Unexplained'].min():,.0f} unexplained.",
        ),
        ledger.statement(
            "Table 3",
            "The printed policy keeps Eqs. 12–14",
            "feasible",
            " ".join(own.violations) or f"feasible, at {share:.1%} of the longest cycle",
            holds=own.feasible,
            value=share,
        ),
    ]


def comparison(
    results: Mapping[str, Result[Policy]], reruns: pd.DataFrame | None = None
) -> list[Claim]:
    """Judge what Section 3.2 says of Figure 2: on `rerun_comparison`, or else on one run each."""
    if reruns is None:
        reruns = pd.DataFrame([{method: result.cost for method, result in results.items()}])
    excess = reruns.sub(reruns["exact"], axis="index")

    def reaches(method: str) -> tuple[str, bool]:
        # The paper reports one run, so one seed that gets there is enough.
        least = excess[method].min()
        return f"Rp {least:,.0f} above, at best", least < 1

    others = {
        "aquila-quality": "if Eq. 29 is an exponent",
        "aquila-original": "with the inventors' code",
    }
    aquila = reruns[["aquila", "aquila-original"]].min(axis="columns")
    spread = reruns[[*RIVALS, "exact"]].div(aquila, axis="index").sub(1).abs().max(axis="columns")
    lead = reruns[RIVALS].min(axis="columns") - aquila
    ours = "Aquila is the better of its two versions; the other methods' settings are ours."
    return [
        ledger.statement(
            "Figure 2",
            "Aquila finds the optimum, to the rupiah (Section 3.2)",
            "optimal",
            reaches("aquila")[0],
            holds=reaches("aquila")[1],
            readings={name: reaches(method) for method, name in others.items() if method in reruns},
            finding=_QUALITY_EXPONENT,
        ),
        experiment(
            "Figure 2",
            "Exact, WCWOA, PSO and GA give results comparable to Aquila's (Section 3.2)",
            "comparable",
            f"within {spread.max():.4%}",
            spread < _COMPARABLE,
            note=f"We take comparable to mean within 0.01% of ETC. {ours}",
        ),
        experiment(
            "Figure 2",
            "Aquila beats the other metaheuristics, by a rupiah or more (Section 3.2)",
            "superior",
            f"by at most Rp {round(lead.max()):,}",
            lead >= 1,
            note=ours,
        ),
        ledger.stand_in(
            "Figure 2",
            "Aquila's saving over the heuristic, in % of ETC (Section 3.2)",
            published_values("utama", "text")["saving_over_heuristic_percent"],
            f"{100 * (1 - aquila / reruns['heuristic']).mean():.4f}",
            holds=None,
            note="The paper does not describe its heuristic, so this one is ours.",
        ),
    ]


def trends(case: Instance, name: str, study: pd.DataFrame) -> list[Claim]:
    """Judge the five trends that Section 3.3 states for one input.

    The range of `study` is ours, so a trend differs only if it holds on no stretch of a far wider
    range, on either reading of Eq. 4.
    """
    stated = published_table("utama", "trends").set_index("input").loc[name].to_dict()
    wide = {
        "on another range": sensitivity(case, name, _ANY_RANGE - 1),
        _DESCRIBED: sensitivity(as_described(case), name, _ANY_RANGE - 1),
    }

    def stretch(values: pd.Series, direction: str) -> tuple[str, bool]:
        agreeing = np.flatnonzero([ledger.trend(pair) == direction for pair in pairwise(values)])
        if not agreeing.size:
            return "nowhere", False
        first, last = _ANY_RANGE[[agreeing[0], agreeing[-1] + 1]]
        return f"from about {first:.2g} to {last:.2g} times the printed value", True

    claims = []
    for column, (quantity, spec) in _QUANTITIES.items():
        found = ledger.trend(study[column])
        ends = [format(value, spec) for value in study[column].iloc[[0, -1]]]
        claims.append(
            ledger.statement(
                stated["exhibit"],
                f"{quantity} as {_INPUTS[name]} rises (Section {stated['section']})",
                stated[column],
                f"{found} at {ends[0]}" if found == "is flat" else f"{found}: {' to '.join(ends)}",
                holds=found == stated[column],
                readings={how: stretch(own[column], stated[column]) for how, own in wide.items()},
                finding=_CAPPED_FACTORS if column == "safety_factor" else _TREND_FINDINGS.get(name),
                note=_cause(case, name, column),
            )
        )
    return claims


def _cause(case: Instance, name: str, column: str) -> str:
    """Say why a trend can fail. The ledger drops this where the trend holds."""
    searched = "The stated trend appears nowhere from a twentieth of the input to twenty times it."
    if column == "safety_factor":
        return f"Every k is already at its cap (Eq. 13). {searched}"
    if name == "vehicle_capacity":
        load = _best_cycle(case) * case.demand.sum()
        return f"Capacity matters only below the best order, {load:.0f} boxes."
    if name == "demand_sd":
        return f"Safety stock gets dearer, and a shorter cycle needs less of it. {searched}"
    return ""
