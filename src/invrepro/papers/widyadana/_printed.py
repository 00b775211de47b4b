"""The paper's tables."""

import numpy as np
import pandas as pd

from invrepro import ledger
from invrepro.models import routing
from invrepro.models.routing._instance import DAY
from invrepro.models.routing._keys import visiting_order
from invrepro.papers._published import published_table
from invrepro.papers.widyadana._statistics import CHANGES, INPUTS

EXHIBITS = {name: f"Table {number}" for number, name in enumerate(INPUTS, 4)}


def table(name: str) -> pd.DataFrame:
    """Return a printed table, such as `Table 2`, as text."""
    return published_table("widyadana", name)


def decoding() -> pd.DataFrame:
    """Return Table 1 with each retailer's place in the order that its keys give."""
    printed = table("Table 1").set_axis(["Retailer", "Key", "Printed sequence"], axis=1)
    order = visiting_order(np.array(printed["Key"], dtype=np.float64))
    return printed.assign(**{"Place in the order": 1 + np.argsort(order)})


def printed_loads() -> pd.DataFrame:
    """Return Table 3 with each tour's load if nothing decays, which is the least it can be."""
    routes = table("Table 3").set_axis(["Vehicle", "Cycle, days", "Day", "Route"], axis=1)
    demand = table("Table 2").set_index("retailer")["demand"].astype(float)
    rates = routes["Route"].map(lambda route: demand[route.split("-")].sum())
    loads = rates * DAY * routes["Cycle, days"].astype(int)
    fits = loads <= routing.load().settings.vehicle_capacity
    return routes.assign(Load=loads, Fits=fits.map({True: "yes", False: "no"}))


def load_readings() -> pd.DataFrame:
    """Weigh Table 3's tours on each reading, with no decay and the least unrounded demands."""
    plan = printed_loads()
    demand = table("Table 2").set_index("retailer")["demand"]
    least = demand.map(lambda printed: ledger.unrounded(printed)[0])
    stops = plan["Route"].map(lambda route: least[route.split("-")].tolist())
    days, rates = plan["Cycle, days"].astype(int), stops.map(sum)
    daily = {
        "as printed": rates * days,
        "if the two cycles are swapped": rates * (days.min() + days.max() - days),
        "if each cycle was rounded up to whole days": rates * (days - 1),
        "if a cycle has no idle days": rates * days.groupby(plan["Vehicle"]).transform("size"),
        "if the truck reloads before every stop": stops.map(max) * days,
    }
    loads = DAY * pd.DataFrame(daily)
    over = loads > routing.load().settings.vehicle_capacity
    summary = pd.DataFrame({"Heaviest load": loads.max(), "Tours overloaded": over.sum()})
    return summary.rename_axis("Reading").reset_index()


def as_printed(name: str) -> pd.DataFrame:
    """Return an input's table of trials, digit for digit, over our own mean of each column."""
    printed = table(EXHIBITS[name]).rename(columns={"trial": "Trial"})
    means = printed.iloc[:-1, 1:].astype(float).mean()
    printed.loc[len(printed)] = ["Our mean", *means.map("{:.4f}".format)]
    return printed


def printed_trials() -> pd.DataFrame:
    """Return the trials of Tables 4–7, less their Average rows."""
    return pd.DataFrame(
        {"input": name, "change": change, "trial": int(trial), "cost": float(cost)}
        for name, exhibit in EXHIBITS.items()
        for trial, *costs in table(exhibit).iloc[:-1].itertuples(index=False)
        for change, cost in zip(CHANGES, costs, strict=True)
    )
