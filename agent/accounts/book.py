"""The accounts as they stand now, whether or not the ledger's records have caught up. It writes nothing."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from agent.accounts.measured import find_spans
from agent.calc import calibration, spans
from agent.calc.activity import REACH_S
from agent.calc.calibration import Calibration
from agent.calc.figures import ConsumerSpans, Figures
from agent.calc.ship import Ship
from agent.calc.situation import Situation
from agent.calc.spans import Doubt, Span
from agent.calc.stated import WEATHER_HOLDS_S, Entries
from agent.calc.stops import Stop, find_stops
from agent.calc.totals import Totals, add_into, added, rounded, total_of
from agent.calc.voyages import Voyage, find_voyages
from agent.facts import Json
from agent.ledger.minutes import NEW_MINUTES
from agent.ledger.spans import Spans
from agent.ledger.store import Ledger
from agent.times import DAY_S, LATEST_S, MINUTE_S, floor_minute, from_iso, iso, period_around

# Raise this with any change to the model's results: every ledger's accounts are then restated.
MODEL_VERSION = 1
# How much is worked out at once. It bounds the memory that a long span takes.
_PIECE_S = 2 * DAY_S
NEW_PARTICULARS = "particulars or model changed"
Period = tuple[int, int]


def vessel_data(ship: Ship) -> Json:
    return {"model_version": MODEL_VERSION, "particulars": ship.config.particulars()}


class Book:
    """Make one inside a transaction, and drop it with the transaction."""

    def __init__(self, ship: Ship, ledger: Ledger, known_parts: Mapping[Period, Totals] | None = None) -> None:
        """`known_parts` are accounts of parts of recorded days, where the caller has them already."""
        self.ship, self.ledger, self.zone = ship, ledger, ship.vessel.zone
        recorded = ledger.chain.newest("vessel", 1)
        self.config_changed = not recorded or recorded[0].data != vessel_data(ship)
        self._changed_from_s = 0 if self.config_changed else ledger.state.stale_from_s
        self._known_parts = known_parts or {}
        # The figures that were worked out last, and the span that they hold for.
        self._figures: tuple[Period, Figures] | None = None

    @cached_property
    def spans(self) -> Spans:
        if self.ledger.state.spans_hold and not self.config_changed:
            return self.ledger.spans
        return find_spans(self.ship, self.ledger, Spans.in_memory())

    @cached_property
    def doubts(self) -> list[Doubt]:
        return self.spans.doubts()

    def spans_touching(self, start_s: int, end_s: int) -> dict[str, ConsumerSpans]:
        found: dict[tuple[str, str], list[Span]] = defaultdict(list)
        for name, source, span in self.spans.touching(start_s, end_s):
            found[name, source].append(span)
        return {name: ConsumerSpans(found[name, "counters"], found[name, "logbook"]) for name in self.ship.engines}

    @cached_property
    def extent(self) -> Period | None:
        """From the first minute or measured span to the last."""
        first_s, last_s = self.ledger.minutes.first_from(), self.ledger.minutes.last_before()
        recorded = (first_s, last_s + MINUTE_S) if first_s and last_s else None
        covered = [each for each in (recorded, self.spans.bounds(0, LATEST_S)) if each]
        return (min(start for start, _ in covered), max(end for _, end in covered)) if covered else None

    @cached_property
    def _stops_and_change(self) -> tuple[list[Stop], int]:
        """The stops, and from when they differ from the stored ones."""
        stored = self.ledger.stops()
        stale = self.ledger.state.stale
        changed_from_s = 0 if self.config_changed or NEW_PARTICULARS in stale else stale.get(NEW_MINUTES)
        if changed_from_s is None:
            return stored, LATEST_S
        from_s = self.ledger.minutes.last_before(changed_from_s - REACH_S) or 0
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
            readings = self.ledger.entries.standing("logbook", 0, self._changed_from_s)
            from_s = min([from_s, *sorted({entry.time_s for entry in readings})[-3:]])
        if "counter withdrawn" in self.ledger.state.stale:
            from_s -= spans.LONGEST_SPAN_S
        from_s = self._widened(from_s, LATEST_S)[0]
        return period_around(from_s, "day", self.zone)[0] if from_s > DAY_S else 0

    def _widened(self, start_s: int, end_s: int) -> Period:
        first_s, last_s = self.spans.bounds(start_s, end_s) or (start_s, end_s)
        return min(start_s, first_s), max(end_s, last_s)

    def calibrations(self, in_force_from_s: int = LATEST_S) -> list[Calibration]:
        return calibration.still_valid(self.ship, self.ledger.calibrations(in_force_from_s))

    @property
    def calibration(self) -> Calibration | None:
        """The one in force now."""
        return next(iter(self.calibrations()), None)

    def figures(self, start_s: int, end_s: int) -> Figures:
        """Figures that hold from start to end. Whole days are worked out, so that any part of one is the same."""
        days = period_around(start_s, "day", self.zone)[0], period_around(end_s - 1, "day", self.zone)[1]
        if not self._holds_figures_for(days):
            # Let go of the last first, so that two never stand in memory together.
            self._figures = None
            start_s, end_s = self._widened(*days)
            timeline = self.ledger.minutes.timeline(floor_minute(start_s - REACH_S), floor_minute(end_s + REACH_S))
            held = timeline.start_s, timeline.end_s
            situation = Situation(self.ship, timeline, self.entries_for(*held), self.stops)
            self._figures = days, Figures(situation, self.spans_touching(*held), self.calibrations(timeline.start_s))
        assert self._figures
        return self._figures[1]

    def _holds_figures_for(self, period: Period) -> bool:
        return bool(self._figures and self._figures[0][0] <= period[0] and period[1] <= self._figures[0][1])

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
            next_s = self.ledger.minutes.first_from(start_s) or LATEST_S
            if next_s > start_s and (measured := self.spans.bounds(start_s, min(next_s, end_s))):
                next_s = max(measured[0], start_s)
            if next_s >= min(end_s, LATEST_S):
                return
            day = period_around(next_s, "day", self.zone)
            yield day
            start_s = day[1]

    def work_out(self, wanted: Iterable[Period], use: Callable[[Period, Figures], None]) -> None:
        """Give each period, in order and none longer than a day, to `use` with figures that hold for it."""
        wanted = list(wanted)
        ends_s = [end_s for _, end_s in wanted]
        for period in wanted:
            until_s = period[1]
            if not self._holds_figures_for(period):
                reach_s = max(period_around(period[0], "day", self.zone)[0] + _PIECE_S, self._widened(*period)[1])
                until_s = max(until_s, ends_s[bisect_right(ends_s, reach_s) - 1])
            use(period, self.figures(period[0], until_s))

    def totals(self, wanted: Sequence[Period], *, audited_only: bool = False) -> list[Totals]:
        """The account of each period, in order. Whole days come from their records while those hold.

        So do their parts, where it is enough to have the figures that an audit needs.
        """
        results: list[Totals] = [{} for _ in wanted]
        to_work_out: dict[Period, list[Totals]] = defaultdict(list)
        for (start_s, end_s), result in zip(wanted, results, strict=True):
            first_s = period_around(start_s, "day", self.zone)[0]
            for day_s, record in self.ledger.chain.latest("day", first_s, min(end_s, self.stale_from_s)).items():
                day = record.data
                day_end_s = from_iso(day["end"])
                part = max(start_s, day_s), min(end_s, day_end_s)
                if part == (day_s, day_end_s) or day.get("cancelled"):
                    add_into(result, day["totals"])
                elif part in self._known_parts:
                    add_into(result, self._known_parts[part])
                elif audited_only and (parts := _recorded_parts(day_s, day, part)) is not None:
                    add_into(result, added(parts))
                else:
                    to_work_out[part].append(result)
            for day_s, day_end_s in self.days_with_facts(max(first_s, self.stale_from_s), end_s):
                to_work_out[max(start_s, day_s), min(end_s, day_end_s)].append(result)

        def keep(part: Period, figures: Figures) -> None:
            for result in to_work_out[part]:
                add_into(result, account_of(figures, part))

        self.work_out(sorted(part for part in to_work_out if part[0] < part[1]), keep)
        return results

    @cached_property
    def voyages(self) -> list[Voyage]:
        first_s = self.ledger.minutes.first_from()
        if self.extent is None or first_s is None:
            return []
        return find_voyages(self.stops, self.ledger.entries.standing("movement"), first_s, self.extent)

    def voyage_totals(self, voyages: Sequence[Voyage]) -> list[Totals]:
        starts_s = [voyage.start_s for voyage in voyages]
        records = self.ledger.chain.latest("voyage", min(starts_s, default=0), max(starts_s, default=0) + 1)
        recorded = {start_s: record.data for start_s, record in records.items()}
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


def _recorded_parts(start_s: int, day: Json, wanted: Period) -> list[Totals] | None:
    """None unless the day's record is cut at both ends of what is wanted."""
    parts = day.get("parts", [])
    edges_s = [start_s, *(from_iso(part["end"]) for part in parts)]
    if not set(wanted) <= set(edges_s):
        return None
    return [part["totals"] for part in parts[edges_s.index(wanted[0]) : edges_s.index(wanted[1])]]


def _first_difference_s(old: Sequence[Stop], new: Sequence[Stop]) -> int:
    """A stop that has only grown longer changes nothing before its old end."""
    ends_s = [{(s.start_s, s.kind, s.is_call): s.end_s for s in stops} for stops in (old, new)]
    changes_s = [
        min(ends_s[0].get(key, key[0]), ends_s[1].get(key, key[0]))
        for key in ends_s[0].keys() | ends_s[1].keys()
        if ends_s[0].get(key) != ends_s[1].get(key)
    ]
    return min(changes_s, default=LATEST_S)
