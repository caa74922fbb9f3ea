"""Hull and propeller fouling as speed lost at equal fuel, in the manner of ISO 19030-2.

Only measured fuel enters. The model serves to correct for draught and weather, and the vessel's own first
weeks are the reference, speed by speed, so that the model's errors cancel.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from agent.calc import terms
from agent.calc.activity import SEA
from agent.calc.measured import Measured
from agent.calc.situation import Situation
from agent.calc.totals import Totals
from agent.calc.units import G_M_S2, KNOT_M_S, Flags, floats
from agent.times import HOUR_S

REFERENCE_DAYS = 14
_LEAST_STEADY_H = 0.5
# ISO 19030's limits.
_MOST_WIND_KN, _LEAST_WATER_C, _MOST_SPEED_SPREAD_KN = 7.9 / KNOT_M_S, 2, 0.5


def _steady(situation: Situation) -> Flags:
    ship, now, activity = situation.ship, situation.conditions, situation.activity
    speeds_kn = np.pad(situation.timeline["sog_kn"], (5, 4), constant_values=np.nan)
    least_depth_m = np.maximum(
        3 * np.sqrt(ship.hull.beam_m * now.draught_m), 2.75 * (now.stw_kn * KNOT_M_S) ** 2 / G_M_S2
    )
    unfit = (now.wind_speed_kn > _MOST_WIND_KN) | (now.water_temp_c <= _LEAST_WATER_C) | (now.depth_m < least_depth_m)
    steady: Flags = sliding_window_view(speeds_kn, 10).std(axis=1) <= _MOST_SPEED_SPREAD_KN
    steady &= ~unfit & (activity.mode == SEA) & ~activity.working_gear & (now.stw_kn >= 0.5 * ship.top_speed_kn)
    return steady


def steady_columns(situation: Situation, measured: Mapping[str, Measured]) -> Totals:
    """Main-engine fuel in steady steaming, measured and expected, by tenth of the top speed."""
    ship = situation.ship
    wholly_measured = [measured[m.name].in_span | (measured[m.name].meter_s >= 59) for m in ship.mains]
    usable = np.all(wholly_measured, axis=0) & (situation.timeline.tracked_s >= 59)
    if not ship.mains or not usable.any():
        return {}
    usable &= _steady(situation)
    measured_l = floats(sum(measured[main.name].litres for main in ship.mains))
    expected_l = floats(sum(situation.terms_l_h(m) @ terms.prior(ship, m).weights for m in ship.mains)) / 60
    tenths = (10 * situation.conditions.stw_kn / ship.top_speed_kn).astype(int)
    columns: Totals = {}
    for tenth in np.flatnonzero(np.bincount(tenths[usable])).tolist():
        at = usable & (tenths == tenth)
        hours = at * situation.timeline.tracked_s / HOUR_S
        columns[str(tenth)] = {"hours": hours, "measured_l": at * measured_l, "expected_l": at * expected_l}
    return columns


def extra_fuel(days: Sequence[Totals]) -> list[tuple[float, float] | None]:
    """For each day's steady figures: its usable hours, and its fuel over the reference's, less one.

    A speed's reference is the first days in which the vessel kept it. A speed that she first keeps later is
    tied to the trend as it then stands, so that slowing down for a foul hull does not look like a cleaning.
    """
    reference: dict[str, list[float]] = {}
    results: list[tuple[float, float] | None] = []
    usable = [day for day in days if sum(band["hours"] for band in day.values()) >= _LEAST_STEADY_H]
    for day in usable[:REFERENCE_DAYS]:
        for tenth, band in day.items():
            sums = reference.setdefault(tenth, [0.0, 0.0])
            sums[0] += band.get("measured_l", 0)
            sums[1] += band["expected_l"]
    factors = {tenth: measured_l / expected_l for tenth, (measured_l, expected_l) in reference.items() if measured_l}
    level = 1.0
    for day in days:
        known = {tenth: band for tenth, band in day.items() if tenth in factors}
        hours = sum(band["hours"] for band in known.values())
        if hours >= _LEAST_STEADY_H:
            measured_l = sum(band.get("measured_l", 0) for band in known.values())
            level = measured_l / sum(band["expected_l"] * factors[tenth] for tenth, band in known.items()) or level
        results.append((hours, level - 1) if hours >= _LEAST_STEADY_H else None)
        for tenth, band in day.items():
            if tenth not in factors and band["hours"] >= _LEAST_STEADY_H and band.get("measured_l"):
                factors[tenth] = band["measured_l"] / band["expected_l"] / level
    return results


def speed_change_percent(extra_fuel_share: float, fuel_exponent: float) -> float:
    """ISO 19030's performance value: negative is speed lost."""
    return 100 * (math.pow(1 + extra_fuel_share, -1 / fuel_exponent) - 1)
