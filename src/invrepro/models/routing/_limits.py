"""Which limits on the cycles, the loads, the day and the fleet a policy has reached.

Days and stops are whole, so a limit is reached when it leaves no room for one more.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

from invrepro.models._limits import few, reached, setting
from invrepro.models.routing._check import spelt, stops
from invrepro.models.routing._instance import DAY, Instance, Policy

Tour = Sequence[str | int]


def limits_reached(instance: Instance, policy: Policy) -> str:
    """Return a sentence on the limits that a feasible policy has reached, if any."""
    settings, limits = instance.settings, []
    numbers, demand = instance._numbers, instance.demand
    lightest_first = sorted(range(1, len(numbers)), key=lambda site: demand[site])

    def note(name: str, words: str, applies: Callable[[Tour, int], bool]) -> bool:
        """Name the vehicles that have a tour to which a limit applies, and say if any has."""
        chosen = [
            any(applies(tour, int(each.cycle_days)) for tour in each.tours if len(tour))
            for each in policy.schedules
        ]
        if any(chosen):
            vehicles = few("vehicle", chosen, lambda at: at + 1)
            limits.append(setting(settings, name, f"{words} {vehicles}"))
        return any(chosen)

    def overloads(tour: Tour, days: int) -> bool:
        load = sum(stop["loaded"] for stop in stops(instance, tour, days))
        return bool(load > settings.vehicle_capacity)

    def others(tour: Tour) -> list[int]:
        own = {numbers[spelt(name)] for name in tour}
        return [site for site in lightest_first if site not in own]

    def is_full(tour: Tour, days: int) -> bool:
        lightest = [instance.sites[site].site for site in others(tour)[:1]]
        return bool(lightest) and overloads([*tour, *lightest], days)

    def fills_the_day(tour: Tour, _: int) -> bool:
        km, rest = instance.distances, others(tour)
        legs = list(pairwise([0, *(numbers[spelt(name)] for name in tour), 0]))
        spare = DAY * settings.speed - sum(km[start][end] for start, end in legs)
        return bool(rest) and all(
            km[start][site] + km[site][end] - km[start][end] > spare
            for site in rest
            for start, end in legs
        )

    def is_longest(tour: Tour, days: int) -> bool:
        return not settings.cycle_days and overloads(tour, days + 1)

    if settings.cycle_days:
        limits.append(setting(settings, "cycle_days", "fixes every cycle"))
    else:
        note("max_cycle_days", "for", lambda _, days: days == settings.max_cycle_days)
    if not note("vehicle_capacity", "allows no longer cycle for the tours of", is_longest):
        note("vehicle_capacity", "leaves no room for a further stop on a tour of", is_full)
    note("speed", "leaves no time in 24 hours for a further stop on a tour of", fills_the_day)
    in_use = sum(any(len(tour) for tour in each.tours) for each in policy.schedules)
    if in_use == settings.vehicles < len(lightest_first):  # more than one each would stand idle
        limits.append(setting(settings, "vehicles", "with none to spare"))
    return reached(limits)
