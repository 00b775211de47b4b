"""Which of Eqs. 12–14 a policy has reached."""

from invrepro.models._limits import FULL, few, reached, setting
from invrepro.models.common_cycle._instance import Instance, Policy, factors_of


def limits_reached(instance: Instance, policy: Policy) -> str:
    """Return a sentence on the limits that a feasible policy has reached, if any."""
    settings, cycle, limits = instance.settings, float(policy.cycle), []
    if cycle >= FULL * settings.max_cycle:
        limits.append(setting(settings, "max_cycle"))
    if cycle * instance.demand.sum() >= FULL * settings.vehicle_capacity:
        limits.append(setting(settings, "vehicle_capacity"))
    capped = factors_of(instance, policy) >= FULL * settings.max_safety_factor
    capped &= instance.demand_sd > 0  # with certain demand, the factor changes nothing
    if capped.any():
        items = few("item", capped, lambda at: instance.items[at].item)
        limits.append(setting(settings, "max_safety_factor", f"for {items}"))
    return reached(limits)
