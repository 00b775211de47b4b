"""The paper's findings on its unpublished data, each rerun on a family of stand-ins."""

from collections.abc import Mapping
from statistics import fmean

import pandas as pd

from invrepro import ledger
from invrepro._result import ROUNDING
from invrepro.ledger import Claim
from invrepro.papers._reruns import experiment
from invrepro.papers._yardstick import DEPENDS_ON_SPEED, cost_or_nan
from invrepro.papers.macedo._experiments import Trial
from invrepro.papers.macedo._printed import stated
from invrepro.papers.macedo._reruns import Reruns, only

_SMALL = 10  # items; the paper's smallest instances
_FIRST_NODE = "HiGHS stops after its first node, where LINGO had two hours."


def _range(values: pd.Series, spec: str = ".0%") -> str:
    return f"{values.min():{spec}} to {values.max():{spec}}".replace("-", "−")


def _gap_rises(gaps: pd.Series) -> pd.Series:
    """Compare each instance with the one of the next size down, at the same budget level."""
    replicate = gaps.groupby(level=["budget used", "items"]).cumcount().to_numpy()
    steps = gaps.groupby([gaps.index.get_level_values("budget used"), replicate]).diff()
    return steps.dropna() > 0


def small_instances(trials: Mapping[str, Trial], reruns: Reruns | None = None) -> list[Claim]:
    """Judge Table 2 and Figure 1: on `reruns`, or else on the loose `trials` alone."""
    reruns, runs = reruns or only(trials), list(trials.values())
    gain, gaps = reruns.compared["% IMP"], reruns.compared["% Gap"]
    is_small = gain.index.get_level_values("items") <= _SMALL
    proven = sum(trial.best.status == "optimal" for trial in runs)
    excess = pd.Series([cost_or_nan(trial.repaired) / trial.lowest - 1 for trial in runs])
    claims = [
        ledger.stand_in(
            "Table 2",
            "Instances that the MILP solves to optimality (Sections 4.2.1 and 5)",
            "none",
            f"{sum(trial.milp.status == 'optimal' for trial in runs)} of {len(runs)}",
            holds=None,
            note=f"{_FIRST_NODE} A tighter formulation proves {proven}, at the loose budget.",
            value=fmean(trial.lowest for trial in runs) if proven == len(runs) else None,
        ),
        experiment(
            "Table 2",
            "The heuristic loses to the MILP on small instances, and wins on larger (Section 5)",
            f"% IMP up to {stated('largest_improvement')}",
            f"% IMP {_range(gain, '.1f')}",
            (gain < 0).where(is_small, gain > 0),
            note=f"Small is up to {_SMALL} items. A plan that breaks a limit can count as a win. "
            f"Only the MILP is given a start plan. {_FIRST_NODE}",
        ),
        experiment(
            "Table 2",
            "The heuristic's plans are feasible (Abstract)",
            "feasible",
            f"{reruns.small['keeps Eq. 7'].mean():.0%} keep Eq. 7, and "
            f"{(reruns.small['overspent'] == 0).mean():.0%} the budgets",
            reruns.small["feasible"],
            note="The paper gives neither its lead times nor its budgets.",
            value=reruns.small["cost"].mean(),
        ),
        ledger.stand_in(
            "Table 2",
            "The heuristic's plans are of high quality (Section 5)",
            "high quality",
            f"{_range(excess, '.1%')} above the best plan",
            holds=None,
            note="After our repair, at the loose budget. The paper has no optimum to compare with.",
        ),
        ledger.stand_in(
            "Figure 1",
            "The heuristic's time on the largest instances (Section 4.2.1)",
            f"around {stated('heuristic_seconds')} s",
            f"{max(trial.seconds['Heuristic'] for trial in runs):.1g} s",
            holds=None,
            note=f"The code and the computer are ours. {DEPENDS_ON_SPEED}",
        ),
    ]
    if len(rises := _gap_rises(gaps)):
        means = gaps.groupby(level="items").mean()
        claims.insert(
            1,
            experiment(
                "Table 2",
                "The MILP's gap tends to grow with the number of items (Section 4.2.1)",
                "tends to grow",
                ", ".join(f"{gap:.1f}% at {size}" for size, gap in means.items()),
                rises,
                note=f"Each instance is set against one of the next size down. {_FIRST_NODE}",
            ),
        )
    return claims


def first_instance(trial: Trial, reruns: Reruns | None = None) -> list[Claim]:
    """Judge what Section 4.2.1 reads from instance 10-1: on `reruns`, or else on `trial` alone."""
    reruns = reruns or only({"10-1": trial})
    both, small = reruns.contested, reruns.small
    lead = both["model's unspent"] - both["unspent"]
    falls = "its mean purchases fall from each third of the calendar to the next"
    return [
        experiment(
            "Figure 2",
            "The model buys much at first, and less as the season goes on (Section 4.2.1)",
            "decreasing",
            "decreasing in {:.0%}".format(both["model's purchases fall"].mean()),
            both["model's purchases fall"],
            note=f"A plan counts if {falls}. Demand fades in all these instances.",
        ),
        experiment(
            "Figure 2",
            "The heuristic buys much at first, and less as the season goes on (Section 4.2.1)",
            "decreasing",
            f"decreasing in {small['purchases fall'].mean():.0%}",
            small["purchases fall"],
            note=f"A plan counts if {falls}.",
        ),
        experiment(
            "Figure 3",
            "The last week's holding cost is below the mean (Section 4.2.1)",
            f"{stated('final_share_of_mean_holding')}% of the mean",
            _range(small["last holding"]),
            small["last holding"] < 1,
            note="This is the heuristic's plan. The share itself depends on the data.",
        ),
        experiment(
            "Figure 4",
            "The model leaves more of the budget unspent than the heuristic (Section 4.2.1)",
            f"{stated('unspent_by_model')}% against {stated('unspent_by_heuristic')}%",
            f"{_range(100 * lead, '.1f')} points more",
            lead > ROUNDING,
            note="Plans that never overbuy buy the same goods, and differ only in order costs.",
        ),
    ]


def season(trial: Trial, reruns: Reruns | None = None) -> list[Claim]:
    """Judge the case study, on the heuristic's plans: in `reruns`, or else in `trial` alone."""
    seasons = (reruns or only({"Season": trial})).seasons
    first = seasons["first purchases"]
    return [
        ledger.stand_in(
            "Figure 5",
            "Purchases are very scarce at first (Section 4.2.2)",
            "very scarce",
            f"{_range(first)} of the mean",
            holds=None,
            note="This is the first week of ordering. As the paper says, it follows from how many "
            "items have the longest lead time, and that share is our choice.",
        ),
        experiment(
            "Figure 6",
            "The last week's holding cost is low (Section 4.2.2)",
            "low",
            f"{_range(seasons['last holding'])} of the mean",
            seasons["last holding"] < 1,
            note="We take low to mean below the mean.",
        ),
        experiment(
            "Figure 7",
            "The heuristic keeps every week's budget (Section 3.3.3)",
            "within budget",
            f"{seasons['overspent'].sum()} weeks overspent in all",
            seasons["overspent"] == 0,
            value=seasons["cost"].mean(),
        ),
        ledger.stand_in(
            "Section 4.2.2",
            "The cost of placing orders can become negligible",
            "negligible",
            f"{_range(seasons['ordering share'])} of Eq. 1",
            holds=None,
            note="The share follows from our order costs. Eq. 1 leaves out the goods' price.",
        ),
        ledger.stand_in(
            "Section 4.2.2",
            "Low stock in the last week is a sign of a good algorithm",
            "a good sign",
            f"the least possible in {seasons['ends with least'].mean():.0%}",
            holds=None,
            note="Every plan that never overbuys ends with the least, so this cannot rank them.",
        ),
        ledger.stand_in(
            "Section 5",
            "Whole batches leave stock at the end of the season",
            "very difficult to avoid",
            f"at least {_range(seasons['least stock'], ',.0f')} units",
            holds=None,
            note="Stock is left unless every item's demand comes to whole batches.",
        ),
    ]
