"""Bring the chain up to date with the facts: summaries as then known, and each account that has changed."""

import time
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from agent.accounts import calibrate, watch
from agent.accounts.book import NEW_PARTICULARS, Book, Period, account_of, vessel_data
from agent.accounts.measured import find_spans
from agent.calc import statement
from agent.calc.figures import Figures
from agent.calc.ship import Ship
from agent.calc.stops import Stop, harbour_name
from agent.calc.totals import Totals, alike, rounded, total_of
from agent.calc.voyages import Voyage
from agent.config.machinery import MODES
from agent.facts import Json
from agent.ledger.minutes import NEW_MINUTES
from agent.ledger.store import Ledger
from agent.records import Record, RecordKind
from agent.times import LATEST_S, iso, local_date, nearest_minute

_AUDITED = ("hours_recorded", "hours_missed", "hours", "distance_nm", "distance_missed_nm", "consumers", "activity")


def settle(ship: Ship, ledger: Ledger, complete_before_s: int = LATEST_S) -> None:
    """Afterwards the chain holds every figure that `report` gives."""
    with ledger.writing():
        _record_particulars(ship, ledger)
        book = _book_with_stored_spans(ship, ledger)
        _summarise(book, complete_before_s)
        if book.stale_from_s < LATEST_S:
            voyage_parts = _restate_days(book)
            ledger.replace_stops(book.stops)
            stale_from_s, reasons = book.stale_from_s, ledger.state.stale
            ledger.state.set("stale", {})
            _restate_voyages(Book(ship, ledger, voyage_parts), stale_from_s, reasons)


def summarise(ship: Ship, ledger: Ledger, complete_before_s: int) -> bool:
    """Tell whether the vessel has left or arrived since the accounts were last settled."""
    if not ledger.minutes.unsummarised(complete_before_s):
        return False
    with ledger.writing():
        book = _book_with_stored_spans(ship, ledger)
        _summarise(book, complete_before_s)
        if not book.voyages:
            return False
        voyage = book.voyages[-1]
        recorded = ledger.chain.latest("voyage", voyage.start_s, LATEST_S).get(voyage.start_s)
        return not recorded or bool(recorded.data.get("arrival")) != bool(voyage.arrival_s)


def _book_with_stored_spans(ship: Ship, ledger: Ledger) -> Book:
    book = Book(ship, ledger)
    if not (ledger.state.spans_hold or book.config_changed):
        find_spans(ship, ledger, ledger.spans)
        ledger.state.spans_hold = True
    return book


def _record_particulars(ship: Ship, ledger: Ledger) -> None:
    recorded = ledger.chain.newest("vessel", 1)
    if not recorded or recorded[0].data != vessel_data(ship):
        ledger.chain.append("vessel", "", int(time.time()), vessel_data(ship))
        ledger.state.mark_stale(0, NEW_PARTICULARS)
        ledger.state.spans_hold = False
        calibrate.refit_outdated(ship, ledger)


def _summarise(book: Book, complete_before_s: int) -> None:
    ledger = book.ledger

    def append(period: Period, figures: Figures) -> None:
        part = figures.timeline.between(*period)
        placed = np.flatnonzero(~np.isnan(figures.timeline["lat"][part]))
        lat, lon = (float(figures.timeline[name][part][placed[-1]]) if len(placed) else None for name in ("lat", "lon"))
        ledger.chain.append("summary", "", period[0], _summary(figures, period), (lat, lon))
        ledger.minutes.mark_summarised(period[0])

    book.work_out(ledger.minutes.unsummarised(complete_before_s), append)


def _short(amount: float) -> float:
    """Four figures are plenty for telemetry, and each further one is paid for on the link."""
    return round(float(f"{amount:.4g}"), 3)


def _summary(figures: Figures, period: Period) -> Json:
    part = figures.timeline.between(*period)
    wanted = ("hours_recorded", "hours_tracked", "distance_nm", "co2_kg", "consumers")
    totals = total_of({key: figures.columns[key] for key in wanted if key in figures.columns}, part)
    fuel = statement.fuel_figures(totals, figures.situation.ship.engines)
    tracked_h, distance_nm = totals.get("hours_tracked"), totals.get("distance_nm", 0)
    data = {
        "end": iso(period[1]),
        "hours_recorded": round(totals.get("hours_recorded", 0), 4),
        "mode": MODES[figures.situation.activity.mode[part.stop - 1]],
        "distance_nm": round(distance_nm, 2) if tracked_h else None,
        "sog_kn": round(distance_nm / tracked_h, 1) if tracked_h else None,
        "co2_kg": _short(totals.get("co2_kg", 0)),
        "consumers": {name: _short(own["fuel_l"]) for name, own in fuel["consumers"].items()},
    }
    return data | {key: _short(fuel[key]) for key in ("fuel_l", "measured_l", "fuel_low_l", "fuel_high_l")}


def _restate(
    book: Book, kind: RecordKind, start_s: int, data: Json, old: Record | None, reasons: Iterable[str]
) -> None:
    """Append an account, unless the one that stands says the same."""
    if old:
        before = {key: value for key, value in old.data.items() if key not in ("restates", "reason")}
        if before | {"totals": None} == data | {"totals": None} and alike(before["totals"], data["totals"]):
            return
        data = data | {"restates": old.seq, "reason": "; ".join(sorted(reasons)) or NEW_MINUTES}
    book.ledger.chain.append(kind, "", start_s, data)


def _cancel(book: Book, kind: RecordKind, old: Record, reasons: Iterable[str]) -> None:
    """An account that has lost its facts, or whose period has other bounds now."""
    _restate(book, kind, old.time_s, {"end": old.data["end"], "cancelled": True, "totals": {}}, old, reasons)


def _audit_marks_s(book: Book) -> list[int]:
    """The moments, other than midnights, at which an audit's periods and balances begin and end."""
    standing = book.ledger.entries.standing
    marks_s = [nearest_minute(entry.time_s) for kind in ("soundings", "letters") for entry in standing(kind)]
    marks_s += [voyage.arrival_s for voyage in book.voyages if voyage.arrival_s]
    return sorted(set(marks_s))


def _cut(day: Period, marks_s: list[int]) -> list[Period]:
    """Its parts; none if no mark lies within it."""
    inside_s = [time_s for time_s in marks_s if day[0] < time_s < day[1]]
    return list(pairwise([day[0], *inside_s, day[1]])) if inside_s else []


def _parts(figures: Figures, day: Period, marks_s: list[int]) -> Json:
    """With these the office can audit between the same moments as the vessel."""
    parts = [
        {
            "end": iso(part[1]),
            "totals": {key: value for key, value in account_of(figures, part).items() if key in _AUDITED},
        }
        for part in _cut(day, marks_s)
    ]
    return {"parts": parts} if parts else {}


def _standing_hash(old: Record | None, day: Period, reasons: Mapping[str, int]) -> str | None:
    """The hash of minutes that have not been added to is kept, so that restating hides no change to them."""
    if not old or day[1] > reasons.get(NEW_MINUTES, LATEST_S):
        return None
    data = old.data
    return data.get("minutes_hash") if data["end"] == iso(day[1]) else None


def _restate_days(book: Book) -> dict[Period, Totals]:
    """Tell the accounts of the days' parts that voyages will need, since the figures are at hand now."""
    ledger, reasons = book.ledger, book.ledger.state.stale
    standing, marks_s = ledger.chain.latest("day", book.stale_from_s, LATEST_S), _audit_marks_s(book)
    departures_s = [voyage.start_s for voyage in book.voyages]
    voyage_parts: dict[Period, Totals] = {}

    def restate(day: Period, figures: Figures) -> None:
        with_facts = figures.timeline.recorded_s > 0
        for seen in figures.measured.values():
            with_facts = with_facts | seen.in_span
        times_s = figures.timeline.times_s[figures.timeline.between(*day)][with_facts[figures.timeline.between(*day)]]
        if len(times_s):
            old = standing.pop(day[0], None)
            data = {
                "date": local_date(day[0], book.zone).isoformat(),
                "end": iso(day[1]),
                "first": iso(times_s[0]),
                "through": iso(times_s[-1] + 60),
                "minutes_hash": _standing_hash(old, day, reasons) or ledger.minutes.digest(*day),
                "totals": account_of(figures, day),
            }
            data |= _parts(figures, day, marks_s)
            _restate(book, "day", day[0], data, old, reasons)
            voyage_parts.update({part: account_of(figures, part) for part in _cut(day, departures_s)})
            for event in watch.meter_events(figures, day):
                if not ledger.chain.within("event", event.code, event.time_s, event.time_s + 1):
                    ledger.chain.add_event(event)

    book.work_out(book.days_with_facts(book.stale_from_s, LATEST_S), restate)
    for old in standing.values():
        _cancel(book, "day", old, reasons)
    return voyage_parts


def voyage_data(ship: Ship, voyage: Voyage) -> Json:
    def place(stop: Stop | None) -> str | None:
        return harbour_name(ship.config, stop.lat, stop.lon) if stop else None

    return {
        "end": iso(voyage.end_s),
        "departure": voyage.departure_s and iso(voyage.departure_s),
        "arrival": voyage.arrival_s and iso(voyage.arrival_s),
        "origin": place(voyage.origin),
        "destination": place(voyage.destination),
        "closed": voyage.is_closed,
    }


def _restate_voyages(book: Book, stale_from_s: int, reasons: Iterable[str]) -> None:
    standing = book.ledger.chain.latest("voyage", 0, LATEST_S)
    changed = []
    for voyage in book.voyages:
        old, data = standing.pop(voyage.start_s, None), voyage_data(book.ship, voyage)
        if not old or voyage.end_s > stale_from_s or any(old.data.get(key) != value for key, value in data.items()):
            changed.append((voyage, data, old))
    for old in standing.values():
        _cancel(book, "voyage", old, reasons)
    all_totals = book.totals([(voyage.start_s, voyage.end_s) for voyage, _, _ in changed])
    for (voyage, data, old), totals in zip(changed, all_totals, strict=True):
        _restate(book, "voyage", voyage.start_s, data | {"totals": rounded(totals)}, old, reasons)
