"""The paper's claims, each held against a computed value."""

from collections import Counter

import pandas as pd

from invrepro import ledger
from invrepro._result import Result
from invrepro.ledger import Claim, Finding
from invrepro.models import routing
from invrepro.models.routing import Policy
from invrepro.papers._published import published_values
from invrepro.papers._reruns import experiment
from invrepro.papers._yardstick import cost_or_nan
from invrepro.papers.widyadana._equation_claims import equations
from invrepro.papers.widyadana._family import (
    SWARM_FACTORS,
    WEIGHTS,
    by_ratio,
    counts_by_ratio,
    outcomes,
)
from invrepro.papers.widyadana._printed import (
    EXHIBITS,
    decoding,
    load_readings,
    printed_loads,
    printed_trials,
    table,
)
from invrepro.papers.widyadana._statistics import CHANGES, INPUTS, effects, orderings

__all__ = ["averages", "equations", "family", "findings", "plan", "rerun", "summary"]

_OURS = "The map and the missing rates are ours."
_ORDERINGS = {
    "η first": "Holding cost has the greatest effect (Sections 4.2 and 5)",
    "L above decay": "The window's end has more effect than either decay rate (Section 4.2)",
    "θ2 above θ1": "Decay in store has more effect than on the road (abstract, Sections 4.2 and 5)",
}


def plan() -> list[Claim]:
    """Judge Tables 1–3."""
    decoded, loads = decoding(), printed_loads()
    theirs, ours = (" ".join(map(str, decoded[column])) for column in decoded.columns[2:])
    capacity, over = routing.load().settings.vehicle_capacity, loads[loads["Fits"] == "no"]
    visits = Counter("-".join(loads["Route"]).split("-"))
    weighed = {
        reading: (f"a heaviest load of {load:.2f}", not count)
        for reading, load, count in load_readings().itertuples(index=False)
    }
    _, fits = weighed.pop("as printed")
    needs = ", ".join(f"{load:.0f}" for load in over["Load"])
    overloaded = Finding(
        "overloaded-tours",
        "number",
        f"In Table 3, {len(over)} tours ({', '.join(over['Route'])}) need more than the truck's "
        f"{capacity:g} units: about {needs}. That is Table 2's demand over the printed cycles, "
        "before any decay. So the plan breaks Eq. 21, whatever the unpublished inputs are.",
    )
    return [
        ledger.shown("Figure 1", "Stock on the road and in store", "Drawn from the model."),
        ledger.shown(
            "Abstract",
            "Two examples illustrate the model",
            "We take them to be the case of Section 4.1 and the study of Section 4.2.",
        ),
        ledger.statement(
            "Table 1", "The keys give the sequence", theirs, ours, holds=theirs == ours
        ),
        ledger.shown("Table 2", "The retailers' demand"),
        ledger.statement(
            "Table 3",
            "Every retailer is served once (Eq. 16)",
            "once each",
            f"{visits.total()} visits to {len(visits)} retailers",
            holds=visits == Counter(table("Table 2")["retailer"]),
        ),
        ledger.statement(
            "Table 3",
            "Every load fits the vehicle (Eq. 21)",
            f"at most {capacity:g}",
            needs or "all fit",
            holds=fits,
            readings=weighed,
            finding=overloaded,
            note="These loads allow for no decay. The rounding of the demands does not mend them, "
            f"nor does any of {len(weighed)} other readings of the table.",
        ),
    ]


def _mean(*values: float) -> float:
    return sum(values) / len(values)


def averages() -> list[Claim]:
    """Judge the Average rows of Tables 4–7, allowing for the rounding of each trial."""
    minima = Finding(
        "minima-as-averages",
        "number",
        "The Average row of Table 7 holds each column's minimum, whereas those of Tables 4–6 hold "
        "means. The paper's conclusions are the same with either.",
    )
    claims = []
    for exhibit in EXHIBITS.values():
        for change, (_, column) in zip(CHANGES, table(exhibit).iloc[:, 1:].items(), strict=True):
            *trials, printed = column
            is_minimum = ledger.agrees(printed, min(map(float, trials)))
            claims.append(
                ledger.number(
                    exhibit,
                    f"Average at {change:+.0%}",
                    printed,
                    _mean(*map(float, trials)),
                    span=ledger.carried(_mean, *trials),
                    finding=minima if is_minimum else None,
                    note="The printed value is the column's minimum." if is_minimum else "",
                )
            )
    return claims


def findings() -> list[Claim]:
    """Judge what the paper reads from Figure 2, on the means of its own trials."""
    trials, claims = printed_trials(), []
    means = trials.pivot_table("cost", "change", "input").rename(columns=INPUTS)
    for name, label in INPUTS.items():
        found, stated = ledger.trend(means[label]), "falls" if name == "window_close" else "rises"
        claim = f"Mean cost as {label.split()[-1]} rises (Section 4.2)"
        claims.append(ledger.statement("Figure 2", claim, stated, found, holds=found == stated))
    sizes = (means.iloc[-1] - means.iloc[0]).abs().sort_values(ascending=False)
    order = ", ".join(f"{str(label).split()[-1]} {size:.2f}" for label, size in sizes.items())
    held = orderings(sizes.to_frame().T).iloc[0]
    claims += [
        ledger.statement("Figure 2", claim, name, order, holds=held[name])
        for name, claim in _ORDERINGS.items()
    ]
    p = effects(trials).set_index("Input")["Trend p"][INPUTS["holding_cost"]]
    claim = "Cost is significantly sensitive to the holding cost (Section 4.2)"
    return [
        *claims,
        ledger.statement("Figure 2", claim, "significant", f"p = {p:.1g}", holds=p < 0.05),
    ]


def rerun(swarm: Result[Policy], best: Result[Policy], exact: pd.DataFrame) -> list[Claim]:
    """Set our stand-in's costs beside the paper's. The model fixes the trends: none is tested."""
    stated = published_values("widyadana", "text")["best_cost"]
    baseline = table("Table 4")["0%"].iloc[:-1].astype(float)
    cheaper = (baseline < float(stated)).sum()
    claims = [
        ledger.stand_in(
            "Table 3",
            "Cost per hour (Section 4.1)",
            stated,
            f"{cost_or_nan(swarm):.4f} by PSO; the optimum is {best.cost:.4f}",
            holds=None,
            note=f"{_OURS} We read the paper's “best solution” as the best while it chose weights. "
            f"Of its {len(baseline)} later trials at 0%, {cheaper} cost less.",
            value=best.cost,
        )
    ]
    for name, exhibit in EXHIBITS.items():
        costs, printed = exact["cost"][exact["input"] == name], table(exhibit).iloc[-1]
        claims.append(
            ledger.stand_in(
                exhibit,
                "Cost from −40% to +40%",
                f"{printed['-40%']} to {printed['40%']}",
                f"{costs.iloc[0]:.4f} to {costs.iloc[-1]:.4f}",
                holds=None,
                note=f"Proven optima. {_OURS}",
                value=costs.max(),
            )
        )
    return claims


def family(reruns: pd.DataFrame) -> list[Claim]:
    """Judge the paper's findings on `other_maps(family=True)`."""
    means, tested = reruns.mean(), outcomes(reruns).sort_index()
    held = tested.droplevel([*SWARM_FACTORS])
    lost = reruns["Swarm"].isna().sum()
    unplanned = f" PSO found no plan in {lost} of {len(reruns)} reruns." if lost else ""
    order = ", ".join(
        f"{label.split()[-1]} {reruns[label].median():.2f}" for label in INPUTS.values()
    )
    ours = "The paper gives no {}, so the count reflects the levels that we chose."
    notes = dict.fromkeys(_ORDERINGS, ours.format("window, penalties or decay rates"))
    notes["θ2 above θ1"] = ours.format("decay rates")
    computed = dict.fromkeys(_ORDERINGS, f"median effects: {order}")
    computed["θ2 above θ1"] = by_ratio(reruns)
    late = (reruns["Late in the optimum"] > reruns["Early in the optimum"]).sum()
    claims = [
        experiment(
            "Figure 2",
            f"For exact optima: {claim[0].lower()}{claim[1:]}",
            name,
            computed[name],
            held[name],
            note=notes[name],
        )
        for name, claim in _ORDERINGS.items()
    ]
    if lost == len(reruns):
        return claims
    return [
        *claims,
        experiment(
            "Section 4.2",
            "Deliveries tend to be late rather than early",
            "in most solutions",
            f"{means['Late in PSO']:.1f} late and {means['Early in PSO']:.1f} early, on average",
            held["Mostly late"].dropna(),
            note=f"{ours.format('window')} We count the arrivals in PSO's plan.{unplanned} "
            f"For the optimum it held in {late} of {len(reruns)}.",
        ),
        experiment(
            "Section 4.1",
            "The best plan comes from weights of 0.5 (Pbest) and 2 (Gbest)",
            "0.5 and 2",
            "mean excess with " + "; ".join(f"{pair}, {means[pair]:.1%}" for pair in WEIGHTS),
            tested["0.5 and 2 best"].dropna(),
            note="The paper reports this of one case and its own code, so other cases cannot "
            f"refute it. The {len(WEIGHTS)} pairs are ours. We varied top speed and inertia only "
            f"after a first run.{unplanned}",
        ),
        ledger.stand_in(
            "Abstract",
            "PSO gives near-optimum solutions",
            "near-optimum",
            f"{means['Swarm']:.1%} above on average; {means['Larger swarm']:.1%} with more effort",
            holds=None,
            note="The paper sets no margin and gives no size for its swarm, so there is no test. "
            f"Both sizes are ours, as is the reading of its decoder.{unplanned}",
        ),
    ]


def summary(reruns: pd.DataFrame) -> str:
    """Return the chapter's main finding."""
    loads = printed_loads()
    (times, count), *faster = counts_by_ratio(reruns).items()
    rest = "".join(f", and in {count} at {times}" for times, count in faster)
    return (
        f"In the printed plan, {(loads['Fits'] == 'no').sum()} of {len(loads)} tours overload the "
        "truck. The paper's trials agree that decay in store matters more than on the road, but it "
        f"gives neither rate. On our stand-ins that held in {count} with decay {times} as fast on "
        f"the road{rest}."
    )
