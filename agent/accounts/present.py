"""The present moment, priced by the accounts' own code."""

from dataclasses import replace

import numpy as np

from agent.accounts.book import Book
from agent.calc import statement
from agent.calc.figures import ConsumerSpans, Figures
from agent.calc.ship import Ship
from agent.calc.situation import Situation
from agent.calc.stops import STILL_KN
from agent.calc.totals import total_of
from agent.config.machinery import MODES
from agent.facts import Json, Minute
from agent.ledger.store import Ledger
from agent.times import DAY_S, MINUTE_S

# As far back as the rules for a running engine and a dead meter look.
_LOOKS_BACK_S = 40 * MINUTE_S
_BASES = {"meter_l": "measured", "calibrated_l": "calibrated", "bare_l": "bare"}


class Pricer:
    """It keeps what changes only with the ledger, so make a new one when that has changed."""

    def __init__(self, book: Book, now_s: int) -> None:
        self._ship: Ship = book.ship
        self._stops = [stop for stop in book.stops if stop.end_s > now_s - DAY_S]
        self._entries = book.entries_for(now_s - _LOOKS_BACK_S, now_s + DAY_S)
        self._calibrations = book.calibrations(now_s - _LOOKS_BACK_S)
        self._recorded_until_s = (book.ledger.minutes.last_before() or 0) + MINUTE_S

    def price(self, ledger: Ledger, minute: Minute) -> Json:
        """Rates by the hour. One that nothing tells of is null."""
        ship, end_s, stops = self._ship, minute.start_s + MINUTE_S, self._stops
        if stops and stops[-1].end_s >= self._recorded_until_s and minute.values.get("sog_kn", 0) < STILL_KN:
            stops = [*stops[:-1], replace(stops[-1], end_s=end_s)]
        timeline = ledger.minutes.timeline(end_s - _LOOKS_BACK_S, end_s, minute)
        situation = Situation(ship, timeline, self._entries, stops)
        figures = Figures(situation, dict.fromkeys(ship.engines, ConsumerSpans((), ())), self._calibrations)
        totals = total_of(figures.columns, slice(-1, None))
        consumers: dict[str, Json] = {}
        for name, own in statement.fuel_figures(totals, ship.engines)["consumers"].items():
            is_metered = figures.measured[name].meter_s[-1] > 0
            source = "meter_l" if is_metered else "calibrated_l" if figures.rates[name].is_calibrated[-1] else "bare_l"
            is_known = is_metered or situation.modelled_s(ship.engines[name])[-1] > 0
            rates = {f"{key}_h": round(60 * own[key], 2) if is_known else None for key in _RATES}
            consumers[name] = rates | {"basis": _BASES[source] if is_known else None}
            consumers[name]["meter_failed"] = bool(figures.measured[name].meter_failed[-1])
        rates = {f"{key}_h": _sum([own[f"{key}_h"] for own in consumers.values()]) for key in _RATES}
        sog_kn, wave_m = minute.values.get("sog_kn", 0), float(situation.conditions.wave_height_m[-1])
        return rates | {
            "fuel_l_per_nm": round(rates["fuel_l_h"] / sog_kn, 3) if rates["fuel_l_h"] and sog_kn >= 1 else None,
            "co2_kg_h": None if rates["fuel_l_h"] is None else round(60 * totals.get("co2_kg", 0), 2),
            "mode": MODES[situation.activity.mode[-1]] if minute.tracked_s else None,
            "wave_height_m": None if np.isnan(wave_m) else round(wave_m, 1),
            "consumers": consumers,
        }


_RATES = ("fuel_l", "fuel_low_l", "fuel_high_l")


def _sum(rates: list[float | None]) -> float | None:
    known = [rate for rate in rates if rate is not None]
    return round(sum(known), 2) if known else None
