"""The fuel burned in a period, by evidence that does not come from the purchases under audit."""

import math
from typing import NamedTuple

from agent.calc.statement import modelled_range_l, passing_l2
from agent.calc.totals import Totals

# A flowmeter or an engine-room counter, in service.
_MEASURING_ERROR = 0.02
# A boat that is moved this little with her logger off has been shifted within the harbour.
_HARBOUR_SHIFT_NM = 1.0


class Burned(NamedTuple):
    meter_l: float
    logbook_l: float
    calibrated_l: float
    bare_l: float
    # What the accounts give, from a model calibrated on soundings and bunkers, where `bare_l` stands in here.
    set_aside_l: float
    drift_l: float
    scatter_l2: float
    hours_meter_failed: float
    hours_recorded: float
    hours_away: float
    hours_missed: float
    distance_nm: float
    distance_missed_nm: float

    @classmethod
    def of(cls, totals: Totals) -> "Burned":
        def summed(key: str) -> float:
            return float(sum(own.get(key, 0) for own in totals.get("consumers", {}).values()))

        hours = {name: own.get("hours", 0) for name, own in totals.get("activity", {}).items() if name != "harbour"}
        by_mode, missed_nm = totals.get("hours", {}), totals.get("distance_missed_nm", 0.0)
        moved_h = totals.get("hours_missed", 0.0) if missed_nm > _HARBOUR_SHIFT_NM else 0.0
        unseen_h = hours.get("unrecorded", 0.0) if moved_h or not missed_nm else 0.0
        return cls(
            meter_l=summed("meter_l"),
            logbook_l=summed("logbook_l"),
            calibrated_l=max(0.0, summed("calibrated_l") - summed("tank_calibrated_l")),
            bare_l=summed("bare_l") + summed("tank_bare_l"),
            set_aside_l=summed("tank_calibrated_l"),
            drift_l=summed("drift_l") + summed("tank_more_drift_l"),
            scatter_l2=sum(math.sqrt(passing_l2(own)) for own in totals.get("consumers", {}).values()) ** 2,
            hours_meter_failed=summed("hours_meter_failed"),
            hours_recorded=totals.get("hours_recorded", 0.0),
            hours_away=sum(hours.values())
            if "activity" in totals
            else by_mode.get("sea", 0) + by_mode.get("manoeuvring", 0),
            hours_missed=max(moved_h, unseen_h),
            distance_nm=totals.get("distance_nm", 0.0),
            distance_missed_nm=missed_nm,
        )

    @property
    def litres(self) -> float:
        return self.meter_l + self.logbook_l + self.calibrated_l + self.bare_l

    def could_be_l(self, standard_errors: float) -> tuple[float, float]:
        """How much less, and how much more."""
        modelled_l = self.calibrated_l + self.bare_l
        low_l, high_l = modelled_range_l(modelled_l, self.drift_l, self.scatter_l2, standard_errors)
        measuring_l = standard_errors * _MEASURING_ERROR * (self.meter_l + self.logbook_l)
        return math.hypot(modelled_l - low_l, measuring_l), math.hypot(high_l - modelled_l, measuring_l)
