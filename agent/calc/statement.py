"""What does not add up, derived from what does: ranges, ratios and the EEOI."""

import math
from collections.abc import Iterable

from agent.calc.totals import Totals
from agent.config.vessel import CargoUnit
from agent.facts import Json

# Standard errors on either side that hold 90%.
Z_90 = 1.645
# Cargo is often entered a little after the vessel has begun to move.
_NEARLY_ALL = 0.99
# Scatter averages out over hours. It does not go on growing as the period shrinks to minutes.
_MOST_SCATTER = 0.3
SOURCES = ("meter_l", "logbook_l", "calibrated_l", "bare_l")


def modelled_range_l(
    litres: float, drift_l: float, scatter_l2: float, standard_errors: float = Z_90
) -> tuple[float, float]:
    """The model errs by a factor, so the range is wider above than below."""
    if litres <= 0:
        return litres, litres
    scatter = min(math.sqrt(scatter_l2) / litres, _MOST_SCATTER)
    factor = math.exp(standard_errors * min(math.hypot(drift_l / litres, scatter), 1.5))
    return litres / factor, litres * factor


def passing_l2(own: Totals) -> float:
    """The variance of a consumer's errors that average out: each hour's, and each day's."""
    return float(own.get("scatter_l2", 0) + own.get("daily_l", 0) ** 2 / max(own.get("days", 0), 1))


def _consumer_figures(own: Totals) -> Json:
    by_source = {source: own.get(source, 0.0) for source in SOURCES}
    measured_l = by_source["meter_l"] + by_source["logbook_l"]
    modelled_l = by_source["calibrated_l"] + by_source["bare_l"]
    low_l, high_l = modelled_range_l(modelled_l, own.get("drift_l", 0), passing_l2(own))
    return {
        "fuel_l": measured_l + modelled_l,
        "measured_l": measured_l,
        "modelled_l": modelled_l,
        "fuel_low_l": measured_l + low_l,
        "fuel_high_l": measured_l + high_l,
        "fuel_kg": sum(fuel.get("kg", 0.0) for fuel in own.get("fuels", {}).values()),
        **by_source,
        "hours_meter_failed": own.get("hours_meter_failed", 0.0),
    }


def fuel_figures(totals: Totals, names: Iterable[str]) -> Json:
    """Consumers' ranges are added end to end: twin engines err together, and for the rest it is the safe side."""
    recorded = totals.get("consumers", {})
    consumers = {name: _consumer_figures(recorded.get(name, {})) for name in dict.fromkeys([*names, *recorded])}
    return {key: sum(own[key] for own in consumers.values()) for key in _consumer_figures({})} | {
        "consumers": consumers
    }


def by_fuel(totals: Totals) -> Json:
    fuels: Json = {}
    for own in totals.get("consumers", {}).values():
        for name, burned in own.get("fuels", {}).items():
            sums = fuels.setdefault(name, {"fuel_l": 0.0, "fuel_kg": 0.0})
            sums["fuel_l"] += burned.get("l", 0)
            sums["fuel_kg"] += burned.get("kg", 0)
    return fuels


def eeoi_g(totals: Totals, unit: CargoUnit) -> tuple[float | None, str | None]:
    """Grams of CO2 for each unit of cargo and mile (MEPC.1/Circ.684), and why it is null or partial.

    It is a ratio of sums: fuel in port and in ballast counts, and ballast miles add no work.
    """
    transport, distance_nm = totals.get("transport", {}).get(unit, {}), totals.get("distance_nm", 0)
    what = {"t": "cargo_t", "passenger": "passengers"}.get(unit, unit)
    if not distance_nm:
        return None, "no distance was sailed"
    if not transport.get("distance_nm"):
        return None, f"no cargo ({what}) is entered for this time"
    if not transport.get("work"):
        return None, f"no cargo ({what}) was carried, and a ballast passage has no EEOI"
    stated_share = transport["distance_nm"] / distance_nm
    if stated_share < _NEARLY_ALL:
        reason = f"it covers only the {stated_share:.0%} of the distance for which cargo is entered"
        return 1000 * transport.get("co2_kg", 0) / transport["work"], reason
    missed_nm = totals.get("distance_missed_nm", 0)
    missed = (
        f"at least {missed_nm:.0f} nm were sailed unrecorded" if missed_nm > (1 - _NEARLY_ALL) * distance_nm else None
    )
    return 1000 * totals.get("co2_kg", 0) / transport["work"], missed
