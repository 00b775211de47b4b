"""Which limits on the fleet, the multiples and the delivery time a policy has reached."""

import math

import numpy as np

from invrepro.models._limits import FULL, few, reached, setting
from invrepro.models.fleet._bound import LARGEST_MULTIPLE
from invrepro.models.fleet._instance import Instance, Policy, multiples_of


def limits_reached(instance: Instance, policy: Policy) -> str:
    """Return a sentence on the limits that a feasible policy has reached, if any."""
    settings, limits = instance.settings, []
    if settings.vehicles:
        limits.append(setting(settings, "vehicles", "fixes the fleet"))
    elif policy.vehicles == settings.max_vehicles:
        limits.append(setting(settings, "max_vehicles"))
    if settings.trip_time * math.ceil(policy.trips / policy.vehicles) >= FULL * policy.cycle:
        limits.append(setting(settings, "trip_time", "makes delivery take the whole cycle"))

    multiples = np.array(multiples_of(instance, policy))

    def items_at(multiple: int) -> str:
        return few("item", multiples == multiple, lambda at: instance.items[at].item)

    if (largest := int(multiples.max())) == settings.max_multiple:
        limits.append(setting(settings, "max_multiple", f"for {items_at(largest)}"))
    elif largest == LARGEST_MULTIPLE:
        limits.append(
            f"a multiple of {largest} for {items_at(largest)}, the largest that the search tries "
            "(no setting raises it)"
        )
    return reached(limits)
