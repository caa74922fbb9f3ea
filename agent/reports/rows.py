"""One period's totals as a row. The ship and the office both use it, and so agree."""

from collections.abc import Iterable
from typing import Any

from agent.calc import statement
from agent.calc.emissions import EMISSIONS
from agent.calc.service import CAUSES
from agent.calc.totals import Totals
from agent.config.machinery import MODES
from agent.config.vessel import CargoUnit
from agent.facts import Json
from agent.times import iso


def tidy(value: Any) -> Any:
    """Without the digits that only floating point put there."""
    if isinstance(value, dict):
        return {key: tidy(each) for key, each in value.items()}
    return float(f"{value:.10g}") if isinstance(value, float) else value


def _unknown(value: Any) -> Any:
    return {key: _unknown(each) for key, each in value.items()} if isinstance(value, dict) else None


def account_row(
    start_s: int | None, end_s: int | None, totals: Totals, consumers: Iterable[str], unit: CargoUnit
) -> Json:
    distance_nm = totals.get("distance_nm", 0.0) if totals.get("hours_tracked") else None
    fuel = statement.fuel_figures(totals, consumers)
    figures = {key: value for key, value in fuel.items() if key != "consumers"}
    figures |= {name: totals.get(name, 0.0) for name in EMISSIONS}
    figures |= {"consumers": fuel["consumers"], "fuels": statement.by_fuel(totals)}
    eeoi, reason = statement.eeoi_g(totals, unit)
    resistance = totals.get("resistance_n_nm", {})
    row: Json = {
        "start": start_s and iso(start_s),
        "end": end_s and iso(end_s),
        "hours_recorded": totals.get("hours_recorded", 0.0),
        "hours_by_mode": {mode: totals.get("hours", {}).get(mode, 0.0) for mode in MODES},
        **{key: totals.get(key, 0.0) for key in ("hours_missed", "hours_untrusted_clock", "distance_missed_nm")},
        "distance_nm": distance_nm,
        **(figures if totals else _unknown(figures)),
        "fuel_l_per_nm": fuel["fuel_l"] / distance_nm if distance_nm else None,
        "eeoi": eeoi,
        "eeoi_unit": f"g/({unit} nm)",
        "eeoi_reason": reason,
        **{f"eeoi_g_per_{each}_nm": statement.eeoi_g(totals, each)[0] for each in ("t", "teu", "passenger")},
        "resistance_n": {cause: resistance.get(cause, 0.0) / distance_nm if distance_nm else None for cause in CAUSES},
    }
    tidied: Json = tidy(row)
    return tidied
