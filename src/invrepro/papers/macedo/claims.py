"""The paper's claims, each held against a computed value."""

from collections.abc import Mapping
from statistics import fmean

import pandas as pd

from invrepro import ledger
from invrepro.ledger import Claim
from invrepro.models import batch
from invrepro.papers._published import published_table, value_of
from invrepro.papers._yardstick import DEPENDS_ON_SPEED
from invrepro.papers.macedo._experiments import Trial, periods_overspent
from invrepro.papers.macedo._printed import (
    improvement,
    printed_results,
    printed_timing,
    stated,
)

__all__ = ["first_instance", "improvements", "results", "season", "small_instances", "timing"]

_OURS = "The instances and the solver are ours."
_TIMED = f"{_OURS} {DEPENDS_ON_SPEED}"


def timing() -> list[Claim]:
    """Judge Table 1."""
    table, first = printed_timing(), int(stated("example_first_demand_period"))
    arrivals, end = table["Arrivals"], first + int(stated("example_periods")) - 1
    starts, last, counts = arrivals.map(min), arrivals.map(max).max(), arrivals.map(len)
    return [
        ledger.statement(
            "Table 1",
            "Each item's first order arrives for the first demand",
            f"period {first}",
            ", ".join(map(str, starts)),
            holds=bool((starts == first).all()),
        ),
        ledger.statement(
            "Table 1",
            "Every order arrives in the season",
            f"by {end}",
            f"by {last}",
            holds=last <= end,
        ),
        ledger.statement(
            "Table 1",
            "The orders keep Eq. 7",
            "at most " + ", ".join(map(str, table["Orders allowed"])),
            ", ".join(map(str, counts)),
            holds=bool((counts <= table["Orders allowed"]).all()),
        ),
    ]


def improvements() -> list[Claim]:
    """Judge Table 2's last column, row by row."""
    printed = published_table("macedo", "Table 2")["improvement"].iloc[:-1]
    return [
        ledger.number("Table 2", f"% IMP of {name}", theirs, ours)
        for theirs, (name, ours) in zip(
            printed, printed_results()[["Instance", "% IMP"]].to_numpy(), strict=True
        )
    ]


def results() -> list[Claim]:
    """Judge Table 2's mean, what the text reads from that table, and the case study's saving."""
    rows, irregular = printed_results(), int(stated("irregular_instances"))
    gain, gaps = rows["% IMP"], rows["% Gap"]
    by_size = gaps.groupby(rows["Instance"].str[:2]).mean()
    below = rows["Implied bound"] <= rows["BSH"]
    final = [value_of(stated(f"{whose}_final_holding")) for whose in ("company", "heuristic")]
    return [
        ledger.number(
            "Table 2",
            "Mean % IMP",
            published_table("macedo", "Table 2")["improvement"].iloc[-1],
            gain.mean(),
            amended=gain.round().mean(),
            note="The printed mean is that of the rounded values.",
        ),
        ledger.number("Table 2", "Largest % IMP", stated("largest_improvement"), gain.max()),
        ledger.number("Table 2", "Largest % Gap", stated("largest_gap"), gaps.max()),
        ledger.statement(
            "Table 2",
            "The gaps imply bounds below the heuristic's costs",
            f"all {len(rows)}",
            f"{below.sum()} of {len(rows)}",
            holds=bool(below.all()),
        ),
        ledger.statement(
            "Table 2",
            "The smallest instances have the smallest mean gap",
            "smallest at 10 items",
            ", ".join(f"{gap:.0f}% at {size}" for size, gap in by_size.items()),
            holds=by_size.idxmin() == by_size.index[0],
        ),
        ledger.statement(
            "Table 2",
            f"After the first {irregular} instances the heuristic always wins",
            "always",
            f"{(gain[irregular:] > 0).sum()} of {len(gain) - irregular}",
            holds=bool((gain[irregular:] > 0).all()),
        ),
        ledger.number(
            "Section 4.2.2",
            "Saving on the last week's stock, %",
            stated("final_improvement"),
            improvement(*final),
        ),
    ]


def small_instances(trials: Mapping[str, Trial]) -> list[Claim]:
    """Judge Table 2 and Figure 1 on our instances, at the paper's budget level."""
    runs, count = list(trials.values()), len(trials)
    proven = sum(trial.milp.status == "optimal" for trial in runs)
    feasible = sum(trial.greedy_appraisal.feasible for trial in runs)
    slowest = max(trial.seconds["Heuristic"] for trial in runs)
    limit = stated("heuristic_seconds")
    greedy = fmean(trial.greedy_appraisal.cost for trial in runs)
    lowest = fmean(trial.lowest for trial in runs)
    return [
        ledger.stand_in(
            "Table 2",
            "The printed MILP proves no instance",
            "none",
            f"{proven} of {count}",
            holds=not proven,
            note=f"The best plans cost {lowest:,.0f} on average. {_TIMED}",
            value=lowest if all(trial.best.status == "optimal" for trial in runs) else None,
        ),
        ledger.stand_in(
            "Table 2",
            "The heuristic's plans are feasible",
            "all",
            f"{feasible} of {count}",
            holds=feasible == count,
            note=f"{_OURS} Algorithm 1 ignores Eq. 7. Its plans cost {greedy:,.0f} on average.",
            value=greedy,
        ),
        ledger.stand_in(
            "Figure 1",
            "The heuristic's time on the largest instances",
            f"about {limit} s",
            f"{'at most' if slowest <= value_of(limit) else 'over'} {limit} s",
            holds=slowest <= value_of(limit),
            note=_TIMED,
        ),
    ]


def _thirds(calendar: pd.DataFrame) -> list[float]:
    """Return the share of purchases that is ordered in each third of the calendar."""
    values = calendar["value_ordered"]
    return list(values.groupby(3 * values.index // len(values)).sum() / values.sum())


def _final_share(calendar: pd.DataFrame) -> float:
    holding = calendar.query("period > 0")["holding_cost"]
    return 100 * holding.iloc[-1] / holding.mean()


def first_instance(trial: Trial) -> list[Claim]:
    """Judge Figures 2–4 on our instance 10-1."""
    calendars = trial.calendars()
    thirds = [_thirds(calendar) for calendar in calendars.values()]
    share, printed_share = (
        _final_share(calendars["Heuristic"]),
        stated("final_share_of_mean_holding"),
    )
    unspent = [100 * (1 - own["spend"].sum() / own["budget"].sum()) for own in calendars.values()]
    printed = [stated(f"unspent_by_{method}") for method in ("model", "heuristic")]
    return [
        ledger.stand_in(
            "Figure 2",
            "Both plans buy more in the first third than in the last",
            "more",
            "; ".join(f"{own[0]:.0%} against {own[-1]:.0%}" for own in thirds),
            holds=all(own[0] > own[-1] for own in thirds),
            note=_OURS,
        ),
        ledger.stand_in(
            "Figure 3",
            "The heuristic's last holding cost, as % of its mean",
            printed_share,
            f"{share:.1f}",
            holds=ledger.agrees(printed_share, share),
            note=f"{_OURS} Agreement this close would be chance.",
        ),
        ledger.stand_in(
            "Figure 4",
            "The model leaves more of the budget unspent, %",
            " against ".join(printed),
            " against ".join(f"{each:.1f}" for each in unspent),
            holds=unspent[0] > unspent[-1],
            note=f"{_OURS} We set the budget at twice the spend, so only the order is tested.",
        ),
    ]


def season(trial: Trial) -> list[Claim]:
    """Judge Figures 5–7 and the case study on our whole season."""
    ours = trial.calendars()["Heuristic"]
    as_needed = batch.calendar(trial.case, batch.as_needed_policy(trial.case))
    final, least = (own["holding_cost"].iloc[-1] for own in (ours, as_needed))
    first, mean = ours["value_ordered"].iloc[0], ours["value_ordered"].mean()
    share, over = _final_share(ours), periods_overspent(trial)
    return [
        ledger.stand_in(
            "Figure 5",
            "The first week's purchases are below the mean",
            "scarce",
            f"{first / mean:.0%} of the mean",
            holds=first < mean,
            note=_OURS,
        ),
        ledger.stand_in(
            "Figure 6",
            "The last week's holding cost is below the mean",
            "low",
            f"{share:.0f}% of the mean",
            holds=share < 100,
            note=_OURS,
        ),
        ledger.stand_in(
            "Figure 7",
            "The heuristic keeps every budget",
            "all",
            f"{over} overspent",
            holds=not over,
            note=_OURS,
        ),
        ledger.stand_in(
            "Section 4.2.2",
            "The last week's stock shows the heuristic's merit",
            "a sign of a good algorithm",
            f"{final:,.2f}; lot-for-lot {least:,.2f}",
            holds=final < least * (1 - 1e-9),
            note="Every plan that never overbuys ends with the same stock.",
        ),
    ]
