"""The search over the multiples: a local search for a good policy, then branch and bound.

Each choice of multiples is solved exactly by `best_cycle`. Whatever is neither solved nor ruled
out, because the allowance of work ran out, lowers the bound that is returned. The allowance counts
steps, not seconds, so the answer is the same on any machine.
"""

import math
from typing import NamedTuple

import numpy as np

from invrepro._arrays import Floats, Integers
from invrepro.models._clock import passed
from invrepro.models.fleet._bound import LARGEST_MULTIPLE, Relaxation
from invrepro.models.fleet._cost import PaperPattern, Pattern, PhysicalPattern
from invrepro.models.fleet._cycle import CLOSE, Found, best_cycle
from invrepro.models.fleet._instance import Instance, Multiples, Policy

_LOCAL_PATTERNS, _BRANCH_PATTERNS, _BRANCH_STEPS = 600, 500, 25_000
_PROBES_PER_STEP = 1000  # about as much work as a step's own overhead
_LONGEST_PATTERN = 30_000  # cycles
_LARGEST_LEAST_MULTIPLE = 5


def pattern_of(instance: Instance, multiples: Multiples) -> Pattern:
    """Return the cost of these multiples under the instance's costing."""
    kind = PaperPattern if instance.settings.costing == "paper" else PhysicalPattern
    return kind(instance, multiples)


def best_policy(instance: Instance, fleets: Floats, deadline: float) -> Found:
    """Return the best policy found for these fleets, and a bound on all of their policies."""
    search = _Search(instance, fleets, deadline)
    if search.policy is not None and search.cost > 0 and search.most > 1:
        search.improve()
        search.branch(least=1)
        if search.physical:
            search.branch_staggered()
    return Found(search.policy, search.cost, min(search.bound, search.cost))


class _Node(NamedTuple):
    """The policies that share their first few multiples, and the probes where they might win."""

    bound: float
    multiples: Multiples
    extra_rate: float
    probes: Integers
    totals: Floats


class _Search:
    def __init__(self, instance: Instance, fleets: Floats, deadline: float) -> None:
        self._instance, self._fleets, self._deadline = instance, fleets, deadline
        self.physical = instance.settings.costing == "physical"
        self.most = instance.settings.max_multiple or math.inf
        self.policy: Policy | None = None
        self.cost = self.bound = math.inf
        self._count = len(instance.items)
        self._multiples: Multiples = (1,) * self._count
        self._solved: set[Multiples] = set()
        self._patterns_left, self._steps_left = _LOCAL_PATTERNS, _BRANCH_STEPS
        # The large items go first: their multiples settle the interval soonest.
        self._order: list[int] = np.argsort(-instance.demand, kind="stable").tolist()
        self._solve(self._multiples)

    @property
    def _to_beat(self) -> float:
        return self.cost * (1 - CLOSE)

    def _may_go_on(self) -> bool:
        return min(self._patterns_left, self._steps_left) > 0 and not passed(self._deadline)

    def _solve(self, multiples: Multiples) -> bool:
        """Solve for these multiples, and say whether that gave a better policy."""
        if self.physical:  # (2, 4) at T is the same plan as (1, 2) at 2T
            common = math.gcd(*multiples)
            multiples = tuple(multiple // common for multiple in multiples)
        if multiples in self._solved:
            return False
        self._solved.add(multiples)
        self._patterns_left -= 1
        pattern = pattern_of(self._instance, multiples)
        found = best_cycle(pattern, self._fleets, self.cost, self._deadline)
        self.bound = min(self.bound, found.bound)
        if found.policy is not None:
            self.policy, self.cost, self._multiples = found.policy, found.cost, multiples
        return found.policy is not None

    def improve(self) -> None:
        """Round each item's own best interval to various cycles, then move one item at a time."""
        assert self.policy is not None
        instance = self._instance
        # Divisors of one number keep the pattern short, and so quick to price.
        ladder = [m for m in range(1, 721) if 720 % m == 0 and m <= self.most]
        holding = instance.settings.interest_rate * instance.unit_cost * instance.demand
        own_interval = np.sqrt(2 * instance.order_cost / np.maximum(holding, 1e-200))
        switches = np.sqrt(np.multiply(ladder[:-1], ladder[1:]))
        for cycle in self.policy.cycle * np.geomspace(2, 1 / 8, 25):
            if self._may_go_on():
                rungs = np.searchsorted(switches, own_interval / cycle)
                self._solve(tuple(ladder[rung] for rung in rungs))

        improved = True
        while improved:
            improved = False
            for item in self._order:
                for step in (1, -1):
                    while self._may_go_on() and self._move(item, step, ladder):
                        improved = True
        self._patterns_left = _BRANCH_PATTERNS

    def _move(self, item: int, step: int, ladder: list[int]) -> bool:
        held = self._multiples
        rung = ladder.index(held[item]) + step
        return 0 <= rung < len(ladder) and self._solve(
            (*held[:item], ladder[rung], *held[item + 1 :])
        )

    def branch_staggered(self) -> None:
        """Deal with multiples such as (2, 3), which leave some cycles empty."""
        if self.most < 3 or self._count == 1:
            return
        coarse = self._relaxation(least=2)
        fine = coarse.refined(np.flatnonzero(coarse.staggered() < self._to_beat))
        staggered = float(fine.staggered().min(initial=math.inf))
        if staggered >= self._to_beat:
            return
        before = self.bound
        for least in range(2, int(min(self.most - 1, _LARGEST_LEAST_MULTIPLE)) + 1):
            self.branch(least)
        covered = self.most - 1 <= _LARGEST_LEAST_MULTIPLE
        self.bound = min(before, max(self.bound, staggered) if covered else staggered)

    def _relaxation(self, least: int) -> Relaxation:
        assert self.policy is not None
        return Relaxation.around(self._instance, self._fleets, self.policy.cycle, self.cost, least)

    def branch(self, least: int) -> None:
        """Fix the multiples item by item, depth first, from `least` upwards."""
        coarse = self._relaxation(least)
        relaxation = coarse.refined(coarse.item_floors(self._to_beat)[1])
        floors, probes = relaxation.item_floors(self._to_beat)
        totals = (relaxation.shared + floors.sum(axis=0))[probes]
        stack = [_Node(totals.min(initial=math.inf), (), 0, probes, totals)]
        while stack:
            node = stack.pop()
            if node.bound >= self._to_beat:
                continue
            if not self._may_go_on():
                self.bound = min(self.bound, node.bound)
            elif len(node.multiples) == self._count:
                self._solve_leaf(node, least)
            else:
                children = self._children(node, relaxation, floors, least)
                stack += sorted(children, key=lambda child: -child.bound)

    def _solve_leaf(self, node: _Node, least: int) -> None:
        if self.physical and min(node.multiples) > least:
            return  # it belongs to a later search
        if self.physical and math.lcm(*node.multiples) > _LONGEST_PATTERN:
            self.bound = min(self.bound, node.bound)
        else:
            self._solve(tuple(m for _, m in sorted(zip(self._order, node.multiples, strict=True))))

    def _children(
        self, node: _Node, relaxation: Relaxation, floors: Floats, least: int
    ) -> list[_Node]:
        item = self._order[len(node.multiples)]
        probes, others = node.probes, node.totals - floors[item, node.probes]
        children, multiple = [], least
        while probes.size and multiple <= self.most:
            self._steps_left -= 1 + probes.size // _PROBES_PER_STEP
            extra_rate = node.extra_rate + (multiple - least) * self._instance.demand[item]
            totals = others + relaxation.stocking(item, multiple, probes)
            # Larger multiples only add to the load and the stock, so a probe lost here stays lost.
            live = relaxation.keeps_up(extra_rate, probes)
            live = live[totals[live] < self._to_beat]
            probes, others, totals = probes[live], others[live], totals[live]
            if multiple > LARGEST_MULTIPLE:
                self.bound = min(self.bound, totals.min(initial=math.inf))
                break
            totals += relaxation.ordering(item, multiple, probes)
            if (cheap := totals < self._to_beat).any():
                chosen = (*node.multiples, multiple)
                children.append(
                    _Node(totals.min(), chosen, extra_rate, probes[cheap], totals[cheap])
                )
            multiple += 1
        return children
