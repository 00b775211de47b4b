"""Trials, printed or ours: a row per `input`, `change`, `trial` and `cost`."""

import numpy as np
import pandas as pd
from scipy import stats

INPUTS = {
    "window_close": "Window's end L",
    "transit_decay": "Decay on the road θ1",
    "store_decay": "Decay in store θ2",
    "holding_cost": "Holding cost η",
}
CHANGES = (-0.4, -0.2, 0.0, 0.2, 0.4)


def trial_table(trials: pd.DataFrame, name: str) -> pd.DataFrame:
    """Lay one input's trials out as in Tables 4–7, with their mean as the last row."""
    wide = trials[trials["input"] == name].pivot(index="trial", columns="change", values="cost")
    wide = wide.rename(index=str)
    wide.loc["Average"] = wide.mean()
    return wide.rename(columns="{:+.0%}".format).rename_axis("Trial").reset_index()


def effects(trials: pd.DataFrame) -> pd.DataFrame:
    """Test each input by ANOVA, and fit a slope: the cost of a 100% rise."""
    rows = []
    for name, own in trials.dropna().groupby("input", sort=False):
        line = stats.linregress(own["change"], own["cost"])
        anova = stats.f_oneway(*(costs for _, costs in own.groupby("change")["cost"]))
        margin = stats.t.ppf(0.975, len(own) - 2) * line.stderr
        rows.append((INPUTS[str(name)], anova.pvalue, line.slope, margin, line.pvalue))
    return pd.DataFrame(rows, columns=["Input", "ANOVA p", "Slope", "± (95%)", "Trend p"])


def headline(trials: pd.DataFrame) -> tuple[float, float, float]:
    """Return by how much θ2's slope exceeds θ1's, the 95% margin, and the p-value.

    The tables share their baseline trials, but those stand at zero and do not move a slope.
    """
    groups = [trials[trials["input"] == name] for name in ("store_decay", "transit_decay")]
    store, road = (stats.linregress(own["change"], own["cost"]) for own in groups)
    difference, error = store.slope - road.slope, np.hypot(store.stderr, road.stderr)
    freedom = sum(map(len, groups)) - 4
    p = 2 * stats.t.sf(abs(difference) / error, freedom)
    return float(difference), float(stats.t.ppf(0.975, freedom) * error), float(p)


def orderings(sizes: pd.DataFrame) -> pd.DataFrame:
    """Test the order that Section 4.2 states, on each row of the four inputs' effects.

    An effect is missing if the change leaves no feasible plan, which is the greatest effect of all.
    """
    window, road, store, holding = (sizes[label].fillna(np.inf) for label in INPUTS.values())
    decay = np.maximum(road, store)
    return pd.DataFrame(
        {
            "η first": holding > np.maximum(window, decay),
            "L above decay": window > decay,
            "θ2 above θ1": store > road,
        }
    )
