"""Bought, less burned, less the change in stock; and how much of that the errors can explain."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from agent.accounts.book import Period
from agent.audit.burned import Burned
from agent.audit.records import AuditRecords
from agent.times import nearest_minute

# 99% on both sides together: an honest boat is to be questioned about one time in a hundred.
STANDARD_ERRORS = 2.576
_PUMP_ERROR = 0.005
# A sounding serves for a period's end if no more than this share of the period's fuel was burned between them.
_MOST_CARRIED_SHARE = 0.35
# Where the config gives no tank, it is taken to hold this much over the most that was ever bought or sounded.
_ASSUMED_TANK_FACTOR = 1.5


class Sounding(NamedTuple):
    time_s: int
    # With what was bought in the same minute.
    litres: float


class Balance(NamedTuple):
    # Between the soundings that were used, or the period's own ends.
    window: Period
    burned: Burned
    stock_change_l: float | None
    remainder_l: float
    # The least and the most that the remainder could be on an honest boat.
    explainable_l: tuple[float, float]


class Tank:
    def __init__(self, records: AuditRecords, sounding_error_percent: float) -> None:
        self._purchases = [(nearest_minute(e.time_s), e.values["litres"]) for e in records.entries["bunkers"]]
        sounded = {nearest_minute(entry.time_s): entry.values["litres"] for entry in records.entries["soundings"]}
        self.soundings = []
        for time_s, litres in sounded.items():
            # A sounding at the time of a bunkering is after it, unless it is too low to be.
            bought_l = self.bought_l(time_s, time_s + 1)
            self.soundings.append(Sounding(time_s, litres + bought_l if litres < 0.9 * bought_l else litres))
        most_l = max([0, *(each.litres for each in self.soundings), *(litres for _, litres in self._purchases)])
        self.capacity_l = records.vessel.tank_capacity_l or _ASSUMED_TANK_FACTOR * most_l
        self._sounding_error_l = sounding_error_percent / 100 * (records.vessel.tank_capacity_l or most_l)
        self.burned = cache(
            lambda start_s, end_s: Burned.of(records.totals((start_s, end_s)) if end_s > start_s else {})
        )

    def bought_l(self, start_s: int, end_s: int) -> float:
        return sum((litres for time_s, litres in self._purchases if start_s <= time_s < end_s), 0.0)

    def _carried_l(self, sounding: Sounding, to_s: int) -> float:
        """The stock just before a time, by the accounts from a sounding."""
        if sounding.time_s < to_s:
            return (
                sounding.litres + self.bought_l(sounding.time_s + 1, to_s) - self.burned(sounding.time_s, to_s).litres
            )
        return sounding.litres - self.bought_l(to_s, sounding.time_s + 1) + self.burned(to_s, sounding.time_s).litres

    def _sounding_for(self, time_s: int, period_l: float, other_than: Sounding | None = None) -> Sounding | None:
        """Of the soundings on either side, the one with less fuel burned between."""
        before = [each for each in self.soundings if each.time_s <= time_s][-1:]
        after = [each for each in self.soundings if each.time_s > time_s][:1]
        rated = [
            (round(burned.litres), abs(each.time_s - time_s), each)
            for each in before + after
            if each != other_than
            and not (burned := self.burned(*sorted((each.time_s, time_s)))).hours_missed > 1
            and burned.litres <= _MOST_CARRIED_SHARE * period_l
        ]
        return min(rated)[2] if rated else None

    def balance(self, start_s: int, end_s: int) -> Balance:
        own = self.burned(start_s, end_s)
        opening = self._sounding_for(start_s, own.litres)
        closing = self._sounding_for(end_s, own.litres, opening)
        window = opening.time_s if opening else start_s, closing.time_s if closing else end_s
        burned, bought_l = self.burned(*window), self.bought_l(start_s, end_s)
        stocks_l = [each and self._carried_l(each, at_s) for each, at_s in ((opening, start_s), (closing, end_s))]
        before_l, after_l = (None if litres is None else float(litres) for litres in stocks_l)
        change_l = None if before_l is None or after_l is None else after_l - before_l
        less_l, more_l = self._errors_l(burned, bought_l, bool(opening) + bool(closing))
        if change_l is None:
            # An unknown stock may be anything from empty to full.
            more_l += max(0.0, (self.capacity_l if after_l is None else after_l) - (before_l or 0))
            less_l += max(0.0, (self.capacity_l if before_l is None else before_l) - (after_l or 0))
        return Balance(window, burned, change_l, bought_l - own.litres - (change_l or 0), (-less_l, more_l))

    def _errors_l(self, burned: Burned, bought_l: float, soundings: int) -> tuple[float, float]:
        others_l = STANDARD_ERRORS * math.hypot(_PUMP_ERROR * bought_l, math.sqrt(soundings) * self._sounding_error_l)
        less_l, more_l = (math.hypot(litres, others_l) for litres in burned.could_be_l(STANDARD_ERRORS))
        # In a short gap she may have burned at twice her usual rate.
        seen_h = burned.hours_away - burned.hours_missed
        return less_l, more_l + (2 * burned.litres * burned.hours_missed / seen_h if seen_h > 0 else 0)

    def falls_at_rest(self, start_s: int, end_s: int) -> Iterator[tuple[Sounding, Sounding, float]]:
        """Soundings between which the vessel lay still, and the litres that went beyond what was burned."""
        for first, last in pairwise(self.soundings):
            if start_s < last.time_s <= end_s:
                burned, bought_l = (
                    self.burned(first.time_s, last.time_s),
                    self.bought_l(first.time_s + 1, last.time_s + 1),
                )
                gone_l = first.litres + bought_l - last.litres - burned.litres
                at_rest = burned.distance_nm < 1 and not burned.hours_missed and last.litres < first.litres
                if at_rest and gone_l > self._errors_l(burned, bought_l, 2)[1]:
                    yield first, last, gone_l
