"""How the instance `utama-harder` was drawn. A test checks the stored files against this."""

import numpy as np
import pandas as pd

from invrepro.models import common_cycle
from invrepro.models.common_cycle import Instance


def draw_harder_case() -> Instance:
    """Draw 30 items whose lost sales are cheap, and give them too small a truck.

    The truck and its costs are otherwise the paper's.
    """
    rng, count = np.random.default_rng(2023), 30
    demand = rng.integers(40, 200, count)
    holding_cost = rng.integers(150, 450, count)
    items = {
        "item": [f"Item {number}" for number in range(1, count + 1)],
        "demand": demand,
        "demand_sd": (demand * rng.uniform(0.1, 0.3, count)).round(1),
        "holding_cost": holding_cost,
        "unit_cost": 20 * holding_cost,
        "lost_sale_cost": (holding_cost * rng.uniform(0.5, 8, count)).round(),
        "weight": rng.uniform(0.5, 1, count).round(1),
    }
    settings = common_cycle.load().settings.model_dump() | {"vehicle_capacity": 350}
    return common_cycle.load({"items": pd.DataFrame(items)}, **settings)
