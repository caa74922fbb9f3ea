"""Three ways to hold a heading: fuzzy rules, a PID autopilot, and a helmsman. Angles are in degrees."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from agent.studies.steering.config import Autopilot, Hand
from agent.studies.steering.motion import Seen, unit_noises
from agent.studies.steering.nomoto import YawModel

_WANTED_DAMPING = 0.9


class Gains(NamedTuple):
    rudder: float
    counter_rudder_s: float
    # How long the closed loop's slowest swing or lag takes.
    lag_s: float


def tune(model: YawModel, gain: float, rate_limit_lag_s: float) -> Gains:
    """The least counter rudder that damps the loop well, or else that which damps it best."""
    best = (-math.inf, Gains(gain, 0, model.response_s))
    unsteered = np.polymul([*model.denominator, 0], [rate_limit_lag_s, 1])
    for counter_s in (gain * model.response_s * np.geomspace(0.01, 20, 200)).tolist():
        poles = np.roots(np.polyadd(unsteered, np.polymul(model.numerator, [counter_s, gain])))
        damping = min(float(np.min(-poles.real / np.abs(poles))), _WANTED_DAMPING)
        if damping > best[0]:
            best = damping, Gains(gain, counter_s, 1 / max(float(np.min(np.abs(poles.real))), 1e-3))
    return best[1]


class Helm(Protocol):
    def order_deg(self, error_deg: float, seen: Seen) -> float:
        """The rudder for an error, which is the wanted heading less the present one."""


# A rule's output is (its rudder factor x gain x error) - (its counter factor x counter rudder x rate of turn).
_KEEP, _TURN, _MEET, _HARD = (1.0, 1.0), (1.6, 1.0), (1.6, 1.7), (2.0, 2.0)
# Rows: the error, from far to port to far to starboard. Columns: the rate of turn, likewise.
# Near her heading she is steered gently. Further off she is turned briskly, met as she closes fast, and
# checked hard as she swings away.
RULES = (
    (_MEET, _TURN, _TURN, _TURN, _HARD, _HARD, _HARD),
    (_MEET, _MEET, _TURN, _TURN, _HARD, _HARD, _HARD),
    (_MEET, _MEET, _MEET, _TURN, _HARD, _HARD, _HARD),
    (_HARD, _HARD, _MEET, _KEEP, _MEET, _HARD, _HARD),
    (_HARD, _HARD, _HARD, _TURN, _MEET, _MEET, _MEET),
    (_HARD, _HARD, _HARD, _TURN, _TURN, _MEET, _MEET),
    (_HARD, _HARD, _HARD, _TURN, _TURN, _TURN, _MEET),
)


def memberships(share_of_range: float) -> tuple[tuple[int, float], tuple[int, float]]:
    """Of seven evenly spaced triangular sets only two neighbours hold a value. The outer ones hold all beyond."""
    place = 3 + 3 * min(max(share_of_range, -1.0), 1.0)
    lower = min(int(place), 5)
    return (lower, lower + 1 - place), (lower + 1, place - lower)


class Fuzzy:
    """First-order Takagi-Sugeno, with permanent helm against the drift that the filter finds."""

    def __init__(self, gains: Gains, settings: Autopilot) -> None:
        self._gains, self._settings = gains, settings

    def order_deg(self, error_deg: float, seen: Seen) -> float:
        turn_deg, counter_deg = self._gains.rudder * error_deg, self._gains.counter_rudder_s * seen.rate_deg_s
        columns, order_deg = memberships(seen.rate_deg_s / self._settings.yaw_rate_range_deg_s), -seen.drift_deg
        for row, row_weight in memberships(error_deg / self._settings.heading_range_deg):
            for column, column_weight in columns:
                turn, counter = RULES[row][column]
                order_deg += row_weight * column_weight * (turn * turn_deg - counter * counter_deg)
        return order_deg


class Pid:
    # With more counter rudder than this she is turning, and the integral would wind up.
    _STEADY_WITHIN_DEG = 3.0
    _INTEGRAL_TIME_IN_LAGS = 10

    def __init__(self, gains: Gains, step_s: float) -> None:
        self._gains, self._integral_deg = gains, 0.0
        self._integral_rate = step_s / (self._INTEGRAL_TIME_IN_LAGS * gains.lag_s)

    def order_deg(self, error_deg: float, seen: Seen) -> float:
        counter_deg = self._gains.counter_rudder_s * seen.rate_deg_s
        if abs(counter_deg) < self._STEADY_WITHIN_DEG:
            self._integral_deg += self._integral_rate * error_deg
        return self._gains.rudder * (error_deg + self._integral_deg) - counter_deg


class Helmsman:
    """He aims a little off, glances at the compass now and then, ignores small errors and gives helm in steps."""

    _WANDER_LASTS_S = 60.0
    _GLANCES_IN_A_RESPONSE = 4

    def __init__(
        self, gains: Gains, settings: Hand, step_s: float, response_s: float, random: np.random.Generator
    ) -> None:
        self._gains, self._settings, self._noises = gains, settings, unit_noises(random)
        self._steps_a_glance = max(1, round(response_s / self._GLANCES_IN_A_RESPONSE / step_s))
        self._memory = math.exp(-self._steps_a_glance * step_s / self._WANDER_LASTS_S)
        self._steps, self._wander_deg, self._order_deg = 0, 0.0, 0.0

    def order_deg(self, error_deg: float, seen: Seen) -> float:
        self._steps += 1
        if self._steps % self._steps_a_glance == 0:
            settings, memory = self._settings, self._memory
            fresh_deg = settings.wander_rms_deg * math.sqrt(1 - memory**2) * next(self._noises)
            self._wander_deg = memory * self._wander_deg + fresh_deg
            foreseen_deg = error_deg + self._wander_deg
            foreseen_deg -= self._gains.counter_rudder_s / self._gains.rudder * seen.rate_deg_s
            helm_deg = self._gains.rudder * foreseen_deg if abs(foreseen_deg) > settings.dead_band_deg else 0
            self._order_deg = settings.helm_step_deg * round(helm_deg / settings.helm_step_deg)
        return self._order_deg
