"""The accounts as they stand now, whether or not the ledger's records have caught up. It writes nothing."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from agent.calc import calibration, spans
from agent.calc.activity import REACH_S
from agent.calc.calibration import Calibration
from agent.calc.figures import ConsumerSpans, Figures
from agent.calc.ship import Ship
from agent.calc.situation import Situation
from agent.calc.spans import Doubt
from agent.calc.stated import WEATHER_HOLDS_S, Entries
from agent.calc.stops import Stop, find_stops
from agent.calc.totals import Totals, add_into, rounded, total_of
from agent.calc.voyages import Voyage, find_voyages
from agent.facts import Json
from agent.ledger.store import Ledger
from agent.times import DAY_S, LATEST_S, MINUTE_S, floor_minute, iso, period_around, periods

# Raise this with any change to the model's results: every ledger's accounts are then restated.
MODEL_VERSION = 1
# How much is worked out at once. It bounds the memory that a long span takes.
_PIECE_S = 4 * DAY_S
Period = tuple[int, int]


def vessel_data(ship: Ship) -> Json:
    return {"model_version": MODEL_VERSION, "particulars": ship.config.particulars()}


class Book:
    """Make one inside a transaction, and drop it with the transaction."""

    def __init__(self, ship: Ship, ledger: Ledger) -> None:
        self.ship, self.ledger, self.zone = ship, ledger, ship.vessel.zone
        recorded = ledger.chain.newest("vessel", 1)
        self.config_changed = not recorded or recorded[0].data != vessel_data(ship)
        self._changed_from_s = 0 if self.config_changed else ledger.state.stale_from_s
        self.doubts: list[Doubt] = []
        self.spans: dict[str, ConsumerSpans] = {}
        logbook, counters = ledger.entries.standing("logbook"), ledger.entries.standing("counter")
        for name, engine in ship.engines.items():
            found, doubts = spans.logbook_spans(engine, logbook)
            self.spans[name] = ConsumerSpans(spans.counter_spans(engine, counters), found)
            self.doubts += doubts
        self._all_spans = sorted({span[:2] for own in self.spans.values() for kind in own for span in kind})
        self._reading_times_s = sorted({entry.time_s for entry in logbook})

    @cached_property
    def extent(self) -> Period | None:
        """From the first minute or measured span to the last."""
        first_s, last_s = self.ledger.minutes.first_from(), self.ledger.minutes.last_before()
        covered = self._all_spans + ([(first_s, last_s + MINUTE_S)] if first_s and last_s else [])
        return (min(start for start, _ in covered), max(end for _, end in covered)) if covered else None

    @cached_property
    def _stops_and_change(self) -> tuple[list[Stop], int]:
        """The stops, and from when they differ from the stored ones."""
        stored = self.ledger.stops()
        if self._changed_from_s is None:
            return stored, LATEST_S
        from_s = self.ledger.minutes.last_before(self._changed_from_s - REACH_S) or 0
        kept = [stop for stop in stored if stop.end_s < from_s]
        while (calls := [stop for stop in kept if stop.is_call]) and not calls[-1].leaves:
            kept = kept[: kept.index(calls[-1])]
        from_s = min([from_s, *(stop.start_s for stop in stored[len(kept) :])])
        track = self.ledger.minutes.track(from_s)
        first_s = int(track.times_s[0]) if len(track.times_s) and self.ledger.minutes.last_before(from_s) is None else 0
        found = find_stops(self.ship.config, track, kept, first_s, self.ledger.minutes.first_fix())
        return kept + found, _first_difference_s(stored[len(kept) :], found)

    @property
    def stops(self) -> list[Stop]:
        return self._stops_and_change[0]

    @cached_property
    def stale_from_s(self) -> int:
        """The midnight from which the ledger's day records may be out of date."""
        if self._changed_from_s is None:
            return LATEST_S
        from_s = min(self._changed_from_s - 2 * WEATHER_HOLDS_S, self._stops_and_change[1] - REACH_S)
        if any(reason.startswith("logbook") for reason in self.ledger.state.stale):
            # A reading can show the one before it to be a slip, which joins the spans on either side of that.
            from_s = min([from_s, *[time_s for time_s in self._reading_times_s if time_s < self._changed_from_s][-3:]])
        if "counter withdrawn" in self.ledger.state.stale:
            from_s -= spans.LONGEST_SPAN_S
        from_s = self._widened(from_s, LATEST_S)[0]
        return period_around(from_s, "day", self.zone)[0] if from_s > DAY_S else 0

    def _widened(self, start_s: int, end_s: int) -> Period:
        touching = [span for span in self._all_spans if span[0] < end_s and span[1] > start_s]
        return min([start_s, *(span[0] for span in touching)]), max([end_s, *(span[1] for span in touching)])

    def calibrations(self, in_force_from_s: int = LATEST_S) -> list[Calibration]:
        return calibration.still_valid(self.ship, self.ledger.calibrations(in_force_from_s))

    @property
    def calibration(self) -> Calibration | None:
        """The one in force now."""
        return next(iter(self.calibrations()), None)

    def figures(self, start_s: int, end_s: int) -> Figures:
        """Figures that hold from start to end. Whole days are worked out, so that any part of one is the same."""
        days = period_around(start_s, "day", self.zone)[0], period_around(end_s - 1, "day", self.zone)[1]
        start_s, end_s = self._widened(*days)
        timeline = self.ledger.minutes.timeline(floor_minute(start_s - REACH_S), floor_minute(end_s + REACH_S))
        situation = Situation(self.ship, timeline, self.entries_for(timeline.start_s, timeline.end_s), self.stops)
        return Figures(situation, self.spans, self.calibrations(timeline.start_s))

    def entries_for(self, start_s: int, end_s: int) -> Entries:
        """The entries that bear on the model within a span."""
        standing, reach_s = self.ledger.entries.standing, 2 * WEATHER_HOLDS_S
        return {
            "weather": standing("weather", start_s - reach_s, end_s + reach_s),
            "cargo": standing("cargo", 0, end_s),
            "changeover": standing("changeover", 0, end_s),
        }

    def days_with_facts(self, start_s: int, end_s: int) -> Iterator[Period]:
        while start_s < end_s:
            starts_s = [max(first, start_s) for first, last in self._all_spans if last > start_s]
            next_s = min([*starts_s[:1], self.ledger.minutes.first_from(start_s) or LATEST_S])
            if next_s >= min(end_s, LATEST_S):
                return
            day = period_around(next_s, "day", self.zone)
            yield day
            start_s = day[1]

    def worked_out(self, wanted: Iterable[Period]) -> Iterator[tuple[Period, Figures]]:
        """Each period, in order and none longer than a day, with figures that hold for it."""
        wanted, figures, holds_until_s = list(wanted), None, 0
        for period in wanted:
            if figures is None or period[1] > holds_until_s:
                reach_s = max(period[0] + _PIECE_S, self._widened(*period)[1])
                holds_until_s = max(end_s for _, end_s in wanted if end_s <= reach_s)
                figures = self.figures(period[0], holds_until_s)
            yield period, figures

    def totals(self, wanted: Sequence[Period]) -> list[Totals]:
        """The account of each period, in order. Whole days come from their records while those hold."""
        if not wanted:
            return []
        span = period_around(wanted[0][0], "day", self.zone)[0], wanted[-1][1]
        recorded = self.ledger.chain.latest("day", span[0], min(span[1], self.stale_from_s))
        with_facts = {*recorded, *(day[0] for day in self.days_with_facts(max(span[0], self.stale_from_s), span[1]))}
        results: list[Totals] = [{} for _ in wanted]
        to_work_out: dict[Period, Totals] = {}
        for (start_s, end_s), result in zip(wanted, results, strict=True):
            for day in periods(start_s, end_s, "day", self.zone):
                part = max(start_s, day[0]), min(end_s, day[1])
                if part == day and day[0] in recorded:
                    add_into(result, recorded[day[0]].data["totals"])
                elif day[0] in with_facts:
                    to_work_out[part] = result
        for part, figures in self.worked_out(to_work_out):
            add_into(to_work_out[part], account_of(figures, part))
        return results

    @cached_property
    def voyages(self) -> list[Voyage]:
        first_s = self.ledger.minutes.first_from()
        if self.extent is None or first_s is None:
            return []
        return find_voyages(self.stops, self.ledger.entries.standing("movement"), first_s, self.extent)

    def voyage_totals(self, voyages: Sequence[Voyage]) -> list[Totals]:
        recorded = {start_s: r.data for start_s, r in self.ledger.chain.latest("voyage", 0, self.stale_from_s).items()}
        known = {
            voyage: data["totals"]
            for voyage in voyages
            if (data := recorded.get(voyage.start_s))
            and voyage.end_s <= self.stale_from_s
            and data["end"] == iso(voyage.end_s)
        }
        rest = [voyage for voyage in voyages if voyage not in known]
        known |= dict(zip(rest, self.totals([(voyage.start_s, voyage.end_s) for voyage in rest]), strict=True))
        return [rounded(known[voyage]) for voyage in voyages]


def account_of(figures: Figures, period: Period) -> Totals:
    return rounded(total_of(figures.columns, figures.timeline.between(*period)))


def _first_difference_s(old: Sequence[Stop], new: Sequence[Stop]) -> int:
    """A stop that has only grown longer changes nothing before its old end."""
    ends_s = [{(s.start_s, s.kind, s.is_call): s.end_s for s in stops} for stops in (old, new)]
    changes_s = [
        min(ends_s[0].get(key, key[0]), ends_s[1].get(key, key[0]))
        for key in ends_s[0].keys() | ends_s[1].keys()
        if ends_s[0].get(key) != ends_s[1].get(key)
    ]
    return min(changes_s, default=LATEST_S)
