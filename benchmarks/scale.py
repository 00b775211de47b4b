"""How the exact solvers' time grows with the number of items."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.common import SEEDS, Row
from invrepro._catalogue import find_model
from invrepro.papers._yardstick import timed

_SHARED_LIMITS = {
    "common-cycle": ["vehicle_capacity", "order_cost", "distance"],
    "raw-material": ["budget", "warehouse_space"],
    "wip": ["budget", "warehouse_space", "max_orders"],
}


def _enlarged(model: str, count: int) -> Any:
    """Repeat the model's example, with each figure varied and the shared limits kept in step."""
    module = find_model(model)
    example = module.load()
    items = example.to_frame().dropna(axis=1).sample(count, replace=True, random_state=1)
    figures = items.columns.drop("item")
    items[figures] *= np.random.default_rng(1).uniform(0.9, 1.1, (count, len(figures)))
    settings = example.settings.model_dump()
    for name in _SHARED_LIMITS[model]:
        settings[name] *= count / len(example.items)
    return module.load({"items": items.assign(item=range(count))}, **settings)


def exact_solvers() -> Iterator[Row]:
    """Time `solve`, checker included, at 10,000 and 100,000 items."""
    for model in _SHARED_LIMITS:
        solve, seconds = find_model(model).solve, []
        for count in (10_000, 100_000):
            case = _enlarged(model, count)
            runs = [timed(solve, case) for _ in SEEDS]
            if runs[0][0].status != "optimal":
                raise RuntimeError(f"{model} with {count} items is {runs[0][0].status}.")
            seconds.append(np.median([taken for _, taken in runs]))
        ratio = seconds[1] / seconds[0]
        yield Row(
            f"Exact {model}, 100,000 items",
            "About linear: at most 15× the time of 10,000",
            f"{ratio:.1f}× ({seconds[1]:.2f} s)",
            ratio <= 15,
        )
