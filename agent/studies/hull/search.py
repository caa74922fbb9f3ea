"""The cheapest hull that meets every limit; or, where there is none, the limits that conflict."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, minimize
from scipy.stats import qmc

from agent.calc.units import Floats, floats
from agent.studies.hull.concept import Dimensions
from agent.studies.hull.config import DIMENSIONS, Bounds, HullStudy
from agent.studies.hull.laden import Laden, load

_SAMPLES_LOG2, _STARTS = 8, 4
# The search aims this far inside each limit, so that rounding to the millimetre leaves the limit met.
_INSIDE = 1e-4


class Found(NamedTuple):
    # The best, or else the nearest to feasible.
    laden: Laden
    # Limits that cannot all be met, though any one fewer can.
    conflict: list[str]
    tried: list[Laden]


class _Space:
    """The bounds as a unit cube."""

    def __init__(self, study: HullStudy, bounds: Bounds) -> None:
        self._least, self._most = floats([getattr(bounds, name) for name in DIMENSIONS]).T
        self._load = cache(lambda size: load(study, size))
        self.samples = list(qmc.Sobol(len(DIMENSIONS), seed=0).random_base2(_SAMPLES_LOG2))

    def at(self, point: Floats, decimals: int = 12) -> Laden:
        size = np.clip((self._least + point * (self._most - self._least)).round(decimals), self._least, self._most)
        return self._load(Dimensions(*size.tolist()))

    def margins(self, point: Floats) -> Floats:
        return floats([check.margin for check in self.at(point).checks])

    def nearest_feasible(self, which: Sequence[int]) -> Iterator[Floats]:
        """From each of the best samples, the point that falls least short of some of the limits."""

        def shortfalls(point: Floats) -> Floats:
            return np.minimum(self.margins(point)[list(which)] - _INSIDE, 0)

        def rank(point: Floats) -> tuple[float, float]:
            return float(np.square(shortfalls(point)).sum()), self.at(point).concept.cost

        for start in sorted(self.samples, key=rank)[:_STARTS]:
            yield least_squares(shortfalls, start, bounds=(0, 1), gtol=1e-13, max_nfev=50).x

    def can_meet(self, which: Sequence[int]) -> bool:
        return not which or any(self.margins(each)[list(which)].min() >= 0 for each in self.nearest_feasible(which))

    def cheapest_from(self, start: Floats, inside: float) -> Floats:
        scale = self.at(start).concept.cost or 1
        found = minimize(
            lambda point: self.at(point).concept.cost / scale,
            start,
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints={"type": "ineq", "fun": lambda point: self.margins(point) - inside},
            options={"ftol": 1e-9, "maxiter": 60, "eps": 1e-6},
        )
        return floats(np.nan_to_num(found.x))


def search(study: HullStudy, bounds: Bounds) -> Found:
    space = _Space(study, bounds)
    tried = [space.at(point) for point in space.samples]
    every = list(range(len(tried[0].checks)))
    starts = list(space.nearest_feasible(every))
    ends = starts + [space.cheapest_from(start, inside) for start in starts for inside in (_INSIDE, 5 * _INSIDE)]
    for decimals in (3, 12):
        if feasible := [laden for point in ends if not (laden := space.at(point, decimals)).unmet]:
            return Found(min(feasible, key=lambda laden: laden.concept.cost), [], tried)

    nearest = min(starts, key=lambda point: np.square(np.minimum(space.margins(point), 0)).sum())
    margins = space.margins(nearest)
    conflict = [index for index in every if margins[index] < 2 * _INSIDE]
    if space.can_meet(conflict):
        conflict = every
    # Drop each limit without which the rest still cannot be met, the least violated first.
    for index in sorted(conflict, key=lambda each: -margins[each]):
        if not space.can_meet(rest := [each for each in conflict if each != index]):
            conflict = rest
    laden = space.at(nearest, 3)
    return Found(laden, [laden.checks[index].name for index in conflict], tried)
