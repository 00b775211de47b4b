"""A local search for any size: take some retailers out, put them back well, and anneal.

A plan is two tables. `links` has a row per number n: the site after site n, the first site and the
vehicle of tour n, and the days of vehicle n. `figures` holds each tour's cost, weight and demand.
A retailer that fits nowhere stays out, at a penalty.
"""

import math

import numpy as np

from invrepro._arrays import Floats, Integers
from invrepro.models._clock import now, passed, report
from invrepro.models.routing._model import Model, Routes, best_days, compiled, drive, hourly

NEXT, FIRST, OWNER, DAYS = range(4)
OUT = -1  # in NEXT: the retailer is in no tour
_MOST_REMOVED, _SKIP_CHANCE = 10, 0.03
_SECONDS_PER_PAIR = 2.5e-4  # of retailers, for one cooling; more time buys restarts
_HOT, _COLD = 0.1, 0.002  # temperatures, as shares of the cost per retailer


@compiled(inline="always")
def _read(links: Integers, tour: int, stops: Integers) -> int:
    """Copy a tour's sites into `stops`, and return their number."""
    length, site = 0, links[tour, FIRST]
    while site > 0:
        stops[length], site = site, links[site, NEXT]
        length += 1
    return length


@compiled()
def _write(
    model: Model, links: Integers, figures: Floats, tour: int, stops: Integers, length: int
) -> None:
    """Store a tour, dropping sites at random until it fits its vehicle's cycle."""
    cost, weight, demand = drive(model, stops, 0, length)
    while length and weight > model.most_weight[links[links[tour, OWNER], DAYS]]:
        dropped = np.random.randint(length)
        links[stops[dropped], NEXT] = OUT
        length -= 1
        for position in range(dropped, length):
            stops[position] = stops[position + 1]
        cost, weight, demand = drive(model, stops, 0, length)
    links[tour, FIRST] = stops[0] if length else 0
    for position in range(length):
        links[stops[position], NEXT] = stops[position + 1] if position + 1 < length else 0
    figures[tour, 0], figures[tour, 1], figures[tour, 2] = cost, weight, demand


@compiled()
def _ruin(
    model: Model,
    links: Integers,
    figures: Floats,
    nearest: Integers,
    stops: Integers,
    used: Integers,
) -> None:
    """Take out a few neighbours. Sometimes change a vehicle's cycle, or a tour's vehicle, too."""
    count, draw = len(nearest) - 1, np.random.random()
    vehicle = np.random.randint(used.size)
    if draw < 0.2:
        days = links[vehicle, DAYS] + np.random.randint(-2, 3)
        if 0 < days < model.most_weight.size and model.most_weight[days] >= 0:
            links[vehicle, DAYS] = days
    elif draw < 0.3:
        links[np.random.randint(count), OWNER] = vehicle

    leaving, centre = np.zeros(count + 1, np.bool_), 1 + np.random.randint(count)
    for rank in range(1 + np.random.randint(min(_MOST_REMOVED, count))):
        leaving[nearest[centre, rank]] = True
        if np.random.random() < 0.1:
            leaving[1 + np.random.randint(count)] = True
    used[:] = 0
    for tour in range(count):
        length, owner, kept = _read(links, tour, stops), links[tour, OWNER], 0
        has_a_day = used[owner] < links[owner, DAYS]
        for position in range(length):
            site = stops[position]
            if has_a_day and not leaving[site]:
                stops[kept] = site
                kept += 1
            else:
                links[site, NEXT] = OUT
        if kept < length or (kept and figures[tour, 1] > model.most_weight[links[owner, DAYS]]):
            _write(model, links, figures, tour, stops, kept)
        used[owner] += links[tour, FIRST] > 0


@compiled()
def _insert(
    model: Model, links: Integers, figures: Floats, site: int, stops: Integers, used: Integers
) -> None:
    """Put a retailer where it adds least: into a tour, or alone on some vehicle's free day."""
    best, best_tour, best_place, best_vehicle, spare = math.inf, -1, 0, 0, -1
    for tour in range(model.demand.size - 1):
        if not links[tour, FIRST]:
            spare = tour
            continue
        days = links[links[tour, OWNER], DAYS]
        if figures[tour, 2] + model.demand[site] > model.most_weight[days]:
            continue
        before = hourly(model, days, figures[tour, 0], figures[tour, 1], figures[tour, 2])
        length = _read(links, tour, stops)
        stops[length] = site
        for place in range(length, -1, -1):
            cost, weight, demand = drive(model, stops, 0, length + 1)
            if weight <= model.most_weight[days]:
                extra = hourly(model, days, cost, weight, demand) - before
                if extra < best and np.random.random() > _SKIP_CHANCE:
                    best, best_tour, best_place = extra, tour, place
                    best_vehicle = links[tour, OWNER]
            if place:
                stops[place], stops[place - 1] = stops[place - 1], site
    stops[0] = site
    cost, weight, demand = drive(model, stops, 0, 1)
    keenness = 0.5 if np.random.random() < 0.1 else 1.0
    for vehicle in range(used.size):
        days = links[vehicle, DAYS]
        if used[vehicle] < days and weight <= model.most_weight[days]:
            extra = keenness * hourly(model, days, cost, weight, demand)
            if extra < best:
                best, best_tour, best_place, best_vehicle = extra, spare, 0, vehicle
    if best_tour >= 0:
        length = _read(links, best_tour, stops)
        for position in range(length, best_place, -1):
            stops[position] = stops[position - 1]
        stops[best_place], links[best_tour, OWNER] = site, best_vehicle
        used[best_vehicle] += length == 0
        _write(model, links, figures, best_tour, stops, length + 1)


@compiled()
def _settle(model: Model, links: Integers, figures: Floats, used: Integers) -> float:
    """Give each vehicle its best cycle, and return the cost of the retailers that are served."""
    sums, total = np.zeros((used.size, 4)), 0.0
    for tour in range(model.demand.size - 1):
        if links[tour, FIRST]:
            owner = links[tour, OWNER]
            sums[owner, 3] = max(sums[owner, 3], figures[tour, 1])
            for column in range(3):
                sums[owner, column] += figures[tour, column]
    for vehicle in range(used.size):
        if used[vehicle]:
            own = sums[vehicle]
            days, cost = best_days(model, used[vehicle], own[3], own[0], own[1], own[2])
            links[vehicle, DAYS] = days
            total += cost
    return total


@compiled()
def _anneal(
    model: Model,
    nearest: Integers,
    links: Integers,
    figures: Floats,
    scores: Floats,
    best_links: Integers,
    heat: float,
    steps: int,
    seed: int,
) -> None:
    """Take some steps, in place. `scores` is: retailers out, their plan's cost, the best cost."""
    np.random.seed(seed)
    count = len(nearest) - 1
    stops, used = np.zeros(count + 1, np.int64), np.zeros(min(model.vehicles, count), np.int64)
    for _ in range(steps):
        new_links, new_figures, out = links.copy(), figures.copy(), 0
        _ruin(model, new_links, new_figures, nearest, stops, used)
        start, way = np.random.randint(count), np.random.randint(count + 1)
        for rank in range(count):
            site = nearest[way, (start + rank) % count]
            if new_links[site, NEXT] == OUT:
                _insert(model, new_links, new_figures, site, stops, used)
                out += new_links[site, NEXT] == OUT
        cost = _settle(model, new_links, new_figures, used)
        allowance = -heat * cost / count * math.log(1 - np.random.random())
        if out < scores[0] or (out == scores[0] and (out > 0 or cost < scores[1] + allowance)):
            for row in range(count + 1):
                for column in range(4):
                    links[row, column] = new_links[row, column]
                for column in range(3):
                    figures[row, column] = new_figures[row, column]
            scores[0], scores[1] = out, cost
            if not out and cost < scores[2]:
                scores[2] = cost
                for row in range(count + 1):
                    for column in range(4):
                        best_links[row, column] = links[row, column]


def search_routes(model: Model, seed: int, seconds: float) -> Routes:
    """Return the best plan found in so many seconds, or nothing. Compiling does not count."""
    count, rng, started = model.demand.size - 1, np.random.default_rng(seed), now()
    nearest = np.ascontiguousarray(1 + np.argsort((model.hours + model.hours.T)[:, 1:], axis=1))
    allowed = np.flatnonzero(model.most_weight >= 0)
    usable = allowed[: max(int((model.most_weight[allowed] >= model.demand.max()).sum()), 1)][:30]
    best, scores = np.zeros((count + 1, 4), np.int64), np.full(3, np.inf)
    _anneal(model, nearest, best, np.zeros((count + 1, 3)), scores, best, 0.0, 0, 0)

    coolings = max(int(seconds / (_SECONDS_PER_PAIR * max(count, 10) ** 2)), 1)
    for cooling in range(coolings):
        links, figures = np.zeros_like(best), np.zeros((count + 1, 3))
        links[:, NEXT], links[:, DAYS], scores[:2] = OUT, rng.choice(usable, count + 1), np.inf
        progress = 0.0
        while progress < 1:
            heat, steps = _HOT * (_COLD / _HOT) ** progress, max(3000 // count, 1)
            draw = int(rng.integers(2**31))
            _anneal(model, nearest, links, figures, scores, best, heat, steps, draw)
            progress = (now() - started) / seconds * coolings - cooling
            report(scores[2])
            if passed(started + seconds):
                break
        if passed(started + seconds):
            break
    if scores[2] == np.inf:
        return []
    tours: dict[int, list[list[int]]] = {}
    for tour in np.flatnonzero(best[:, FIRST]).tolist():
        stops = np.zeros(count, np.int64)
        length = _read(best, tour, stops)
        tours.setdefault(int(best[tour, OWNER]), []).append(stops[:length].tolist())
    return [(int(best[vehicle, DAYS]), own) for vehicle, own in tours.items()]
