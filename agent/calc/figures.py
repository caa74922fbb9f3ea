"""Every figure of the accounts, minute by minute. docs/messages.md lists them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from agent.calc import calibration, fouling, measured, stated
from agent.calc.activity import ANCHOR, trip_activities
from agent.calc.calibration import Calibration
from agent.calc.emissions import emissions_kg
from agent.calc.engines import Engine
from agent.calc.situation import Situation
from agent.calc.spans import Span
from agent.calc.statement import SOURCES
from agent.calc.totals import Totals, add_into
from agent.calc.units import Floats, first_known, floats, ratio
from agent.config.machinery import MODES
from agent.times import HOUR_S, MINUTE_S, periods

# MEPC.1/Circ.684 counts a loaded container as ten tonnes.
_TONNES_A_TEU = 10


class ConsumerSpans(NamedTuple):
    counters: Sequence[Span]
    logbook: Sequence[Span]


class Figures:
    """`columns` is the account. `rates` and `measured` show what it was made from."""

    def __init__(
        self, situation: Situation, spans: Mapping[str, ConsumerSpans], calibrations: Sequence[Calibration]
    ) -> None:
        self.situation, self.timeline = situation, situation.timeline
        engines = situation.ship.engines
        self.rates = {name: calibration.rates(situation, engine, calibrations) for name, engine in engines.items()}
        self.measured = measured.read_meters(situation, self.rates)
        self.columns = self._navigation()
        for name, engine in engines.items():
            measured.share_out(situation, engine, self.measured[name], self.rates[name].fuel_l_h, *spans[name])
            add_into(self.columns, self._fuel(engine))
        self.columns["transport"] = self._transport()
        self.columns["steady"] = fouling.steady_columns(situation, self.measured)
        if situation.ship.vessel.type == "fishing":
            self.columns["activity"] = self._activities()

    @property
    def litres(self) -> Floats:
        return floats(sum(own[source] for own in self.columns["consumers"].values() for source in SOURCES))

    def _activities(self) -> Totals:
        """A minute away counts whole, recorded or not. In harbour only what was recorded does."""
        litres, recorded_h = self.litres, self.columns["hours_recorded"]
        return {
            name: {"hours": during * (recorded_h if name == "harbour" else 1 / 60), "fuel_l": during * litres}
            for name, during in trip_activities(self.timeline, self.situation.activity).items()
        }

    def _navigation(self) -> Totals:
        timeline, mode = self.timeline, self.situation.activity.mode
        hours, distance_nm = timeline.recorded_s / HOUR_S, np.nan_to_num(timeline["distance_nm"])
        # At a berth or an anchor the speed that a GNSS reports is noise.
        distance_nm = np.where(mode <= ANCHOR, 0.0, distance_nm)
        return {
            "hours_recorded": hours,
            "hours_tracked": timeline.tracked_s / HOUR_S,
            "hours_untrusted_clock": hours * timeline.untrusted_clock,
            "hours_missed": timeline.gaps.missed_h,
            "hours": {name: hours * (mode == index) for index, name in enumerate(MODES)},
            "distance_nm": distance_nm,
            "distance_missed_nm": timeline.gaps.missed_nm,
            "resistance_n_nm": {cause: n * distance_nm for cause, n in self.situation.resistance_n.items()},
        }

    def _fuel(self, engine: Engine) -> Totals:
        situation, rates, seen = self.situation, self.rates[engine.name], self.measured[engine.name]
        modelled_s = seen.unmeasured_s(situation.modelled_s(engine))
        hours = modelled_s / HOUR_S
        modelled_l = rates.fuel_l_h * hours
        litres = seen.litres + modelled_l
        burning_s = np.where(seen.in_span, MINUTE_S, seen.meter_s + modelled_s)
        load = engine.load_at(ratio(litres * situation.energy_mj_l(engine) * HOUR_S, burning_s))
        own: Totals = {
            "meter_l": seen.meter_l + seen.recovered_l,
            "logbook_l": seen.logbook_l,
            "calibrated_l": modelled_l * rates.is_calibrated,
            "tank_calibrated_l": modelled_l * rates.rests_on_tanks,
            "tank_bare_l": rates.bare_l_h * hours * rates.rests_on_tanks,
            "tank_more_drift_l": (rates.bare_drift_l_h - rates.drift_l_h) * hours * rates.rests_on_tanks,
            "bare_l": modelled_l * ~rates.is_calibrated,
            "drift_l": rates.drift_l_h * hours,
            "daily_l": rates.daily_l_h * hours,
            "days": self._share_of_its_day(rates.daily_l_h * hours),
            "scatter_l2": rates.scatter_l_h**2 * hours,
            "hours_meter_failed": self.timeline.recorded_s / HOUR_S * seen.meter_failed,
            "fuels": {},
        }
        columns: Totals = {"consumers": {engine.name: own}}
        under_way = situation.activity.mode > ANCHOR
        for index, fuel in enumerate(situation.ship.fuels.values()):
            burned_l = litres * (situation.fuel_index[engine.name] == index)
            if burned_l.any():
                fuel_kg = burned_l * fuel.density_kg_l
                own["fuels"][fuel.name] = {"l": burned_l, "kg": fuel_kg, "under_way_kg": fuel_kg * under_way}
                add_into(columns, emissions_kg(engine, fuel, fuel_kg, load))
        return columns

    def _share_of_its_day(self, amounts: Floats) -> Floats:
        shares, timeline = np.zeros(len(amounts)), self.timeline
        for day in (
            periods(timeline.start_s, timeline.end_s, "day", self.situation.ship.vessel.zone) if amounts.any() else ()
        ):
            part = timeline.between(*day)
            shares[part] = ratio(amounts[part], amounts[part].sum())
        return shares

    def _transport(self) -> Totals:
        """By unit of cargo: the work done, and the miles and CO2 of the time for which cargo is stated."""
        timeline, entries, vessel = self.timeline, self.situation.entries, self.situation.ship.vessel
        teu = stated.cargo(timeline, entries, "teu")
        aboard: dict[str, Floats] = {
            "t": first_known(stated.cargo(timeline, entries, "cargo_t"), _TONNES_A_TEU * teu),
            "teu": teu,
            "passenger": stated.cargo(timeline, entries, "passengers"),
            "gt": np.full(len(timeline), vessel.gross_tonnage if vessel.cargo_unit == "gt" else np.nan),
        }
        distance_nm, co2_kg = self.columns["distance_nm"], self.columns.get("co2_kg", 0.0)
        return {
            unit: {
                "work": np.nan_to_num(amount) * distance_nm,
                "distance_nm": distance_nm * ~np.isnan(amount),
                "co2_kg": co2_kg * ~np.isnan(amount),
            }
            for unit, amount in aboard.items()
        }
