"""Which heading to steer, to follow a route of straight legs on a plane."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, Protocol

Point = tuple[float, float]


class Leg(NamedTuple):
    east_m: float
    north_m: float
    length_m: float
    # The unit vector along it.
    east: float
    north: float
    bearing_deg: float


def legs_through(waypoints_m: Iterable[Point]) -> list[Leg]:
    """A waypoint that is repeated counts once."""
    legs = []
    for (east_m, north_m), (to_east_m, to_north_m) in pairwise(waypoints_m):
        east, north = to_east_m - east_m, to_north_m - north_m
        if (length_m := math.hypot(east, north)) > 0.01:
            bearing_deg = math.degrees(math.atan2(east, north))
            legs.append(Leg(east_m, north_m, length_m, east / length_m, north / length_m, bearing_deg))
    return legs


def turn_deg(from_deg: float, to_deg: float) -> float:
    return (to_deg - from_deg + 180) % 360 - 180


def turn_sizes_deg(legs: Iterable[Leg]) -> list[float]:
    return [abs(turn_deg(leg.bearing_deg, then.bearing_deg)) for leg, then in pairwise(legs)]


class Guide(Protocol):
    def heading_deg(self, leg: Leg, across_m: float, set_m_s: Point) -> float:
        """`set_m_s` is the motion over the ground less that through the water. Starboard is positive."""


class LineOfSight:
    """Aim at a point ahead on the leg, and allow for the current as far as it has been learned."""

    def __init__(self, lookahead_m: float, speed_m_s: float, step_s: float) -> None:
        self._lookahead_m, self._speed_m_s = lookahead_m, speed_m_s
        self._learning = step_s * speed_m_s / (5 * lookahead_m)
        self._east_m_s = self._north_m_s = 0.0

    def heading_deg(self, leg: Leg, across_m: float, set_m_s: Point) -> float:
        self._east_m_s += self._learning * (set_m_s[0] - self._east_m_s)
        self._north_m_s += self._learning * (set_m_s[1] - self._north_m_s)
        crab = math.asin((self._east_m_s * leg.north - self._north_m_s * leg.east) / self._speed_m_s)
        return leg.bearing_deg - math.degrees(math.atan2(across_m, self._lookahead_m) + crab)


class Mate:
    """At each fix and each new leg he orders a course, in whole degrees, to regain the track by the next fix.

    He makes no allowance for the current.
    """

    def __init__(self, fix_every_s: float, lookahead_m: float, speed_m_s: float, step_s: float) -> None:
        self._steps_a_fix, self._run_m = round(fix_every_s / step_s), max(fix_every_s * speed_m_s, lookahead_m)
        self._leg: Leg | None = None
        self._steps, self._course_deg = 0, 0

    def heading_deg(self, leg: Leg, across_m: float, set_m_s: Point) -> float:
        self._steps += 1
        if leg is not self._leg or self._steps >= self._steps_a_fix:
            self._leg, self._steps = leg, 0
            self._course_deg = round(leg.bearing_deg - math.degrees(math.atan2(across_m, self._run_m)))
        return self._course_deg
