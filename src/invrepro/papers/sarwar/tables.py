"""The chapter's tables, laid out for reading."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from invrepro._arrays import Floats
from invrepro.analysis import comparison, pareto, taguchi
from invrepro.models.cost_space._instance import Instance
from invrepro.papers._inputs import items_table
from invrepro.papers.sarwar import _printed
from invrepro.papers.sarwar._learning import median_scores
from invrepro.papers.sarwar._printed import LARGER_IS_BETTER, METHODS, MODEL_NAMES
from invrepro.papers.sarwar._swarms import Pair, reference_front

__all__ = [
    "confirmation",
    "factor_tests",
    "first_run",
    "items",
    "levels",
    "rmse",
    "scores",
    "tests",
    "tuning_runs",
]

SIGNIFICANCE = 0.05


def items(case: Instance) -> pd.DataFrame:
    """Return a case's items."""
    return items_table(case)


def levels(model: str) -> pd.DataFrame:
    """Return Table 10 or 11: the printed settings, beside those that each ratio picks."""
    rows = []
    for method in METHODS:
        design, costs = _printed.printed_runs(model, method)
        larger, smaller = (
            _printed.settings_at(model, method, chosen)
            for chosen in (
                taguchi.best_levels(design, costs, "larger"),
                taguchi.best_levels(design, costs),
            )
        )
        worst = _printed.settings_at(model, method, taguchi.main_effects(design, costs).idxmin())
        printed = _printed.printed_choice(model, method)[0]
        rows += [(method, f, printed[f], larger[f], worst[f], smaller[f]) for f in printed]
    headers = [
        "Method",
        "Factor",
        "Printed",
        "Larger is better",
        "Worst for a cost",
        "Best for a cost",
    ]
    return pd.DataFrame(rows, columns=headers)


def tests(metrics: pd.DataFrame) -> pd.DataFrame:
    """Test MOPSO against MOBA on each metric. `Better` follows the ANOVA, at the 5% level."""
    rows = []
    for metric in metrics.columns.drop(["method", "problem"]):
        results = metrics.pivot(index="problem", columns="method", values=metric)
        found = comparison.compare(results["MOPSO"], results["MOBA"])
        lead = (results["MOPSO"] - results["MOBA"]) * (1 if metric in LARGER_IS_BETTER else -1)
        ahead = "MOPSO" if lead.mean() > 0 else "MOBA"
        better = ahead if found["anova"] < SIGNIFICANCE else "neither"
        rows.append((metric, *found.values(), int((lead > 0).sum()), better))
    headers = [
        "Metric",
        "ANOVA p",
        "Welch p",
        "Paired t p",
        "Wilcoxon p",
        "Hedges g",
        "MOPSO wins",
        "Better",
    ]
    return pd.DataFrame(rows, columns=headers)


def first_run(case: Instance, pair: Pair, front: Floats) -> pd.DataFrame:
    """Return one of Tables 2–5: the settings, the cheapest point found, and the hypervolume."""
    exact = reference_front(case)
    cost, space = front[0] if len(front) else (np.nan, np.nan)
    share = pareto.metrics(front, exact)["HV"] if len(front) else 0
    row = {"Lowest Z1": cost, "Its Z2": space, "Exact lowest Z1": exact[0, 0], "HV": share}
    return pd.DataFrame([_printed.printed_choice(*pair)[0] | row])


def tuning_runs(responses: Mapping[Pair, Floats]) -> pd.DataFrame:
    """Return the L9 array with the mean response of each run."""
    means = {
        f"{MODEL_NAMES[m]}, {method}": responses[m, method].mean(axis=1) for m, method in responses
    }
    return taguchi.l9().assign(**means)


def factor_tests(responses: Mapping[Pair, Floats]) -> pd.DataFrame:
    """Return each factor's ANOVA and best value."""
    rows = []
    for model, method in responses:
        design, costs = _printed.printed_runs(model, method)[0], responses[model, method]
        best = _printed.settings_at(model, method, taguchi.best_levels(design, costs))
        for factor, (share, _, p) in taguchi.anova(design, costs).iterrows():
            rows.append((MODEL_NAMES[model], method, factor, best[str(factor)], share, p))
    return pd.DataFrame(rows, columns=["Model", "Method", "Factor", "Best", "Share", "p"])


def confirmation(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the mean excess over the lowest cost for each choice of levels, and a test."""
    rows = []
    for (model, method), own in runs.groupby(["model", "method"], sort=False):
        excess = {name: group.to_numpy() for name, group in own.groupby("levels")["excess"]}
        p = comparison.compare(excess["tuned"], excess["middle"])["welch"]
        tuned, middle, paper = (excess[name].mean() for name in ("tuned", "middle", "paper"))
        beats = "yes" if p < SIGNIFICANCE and tuned < middle else "no"
        rows.append((MODEL_NAMES[str(model)], method, tuned, middle, paper, p, beats))
    headers = ["Model", "Method", "Tuned", "Middle", "Paper's", "p", "Beats the noise"]
    return pd.DataFrame(rows, columns=headers)


def rmse(learnt: Mapping[Pair, list[pd.DataFrame]]) -> pd.DataFrame:
    """Return every model's RMSE on every kind of data."""
    columns = {f"{t}: {data}": median_scores(runs)["RMSE"] for (t, data), runs in learnt.items()}
    return pd.DataFrame(columns).rename_axis("Model").reset_index()


def scores(learnt: Mapping[Pair, list[pd.DataFrame]]) -> pd.DataFrame:
    """Return Table 15: the quadratic preset's four scores, on every kind of data."""
    return pd.DataFrame(
        {"Target": target, "Data": data} | median_scores(runs).loc["Quadratic"].to_dict()
        for (target, data), runs in learnt.items()
    )
