import pandas as pd
import pytest

from invrepro.models import common_cycle


@pytest.fixture
def one_item():
    """Make a case of one item, with free transport and a vehicle that is never full."""

    def build(order_cost=1, max_cycle=1, **figures):
        item = {"item": "A", "unit_cost": 0, "lost_sale_cost": 1, "weight": 1} | figures
        return common_cycle.load(
            {"items": pd.DataFrame([item])},
            order_cost=order_cost,
            max_cycle=max_cycle,
            transport_fee=0,
            distance=0,
            km_per_litre=1,
            fuel_price=0,
            vehicle_capacity=1e15,
        )

    return build
