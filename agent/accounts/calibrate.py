"""Fit the model to the fuel that the ledger holds as measured."""

import math
from collections.abc import Sequence

from agent.accounts.book import Book
from agent.calc import spans
from agent.calc.calibration import Calibration, still_valid
from agent.calc.evidence import SOUNDING_ERROR_SHARE, Evidence
from agent.calc.ship import Ship
from agent.calc.spans import Span
from agent.facts import Event
from agent.ledger.store import Ledger
from agent.times import DAY_S, LATEST_S, iso

_REFIT_LOOKS_BACK_S = 120 * DAY_S
_REFIT_HALF_LIFE_DAYS = 30
_PIECE_DAYS = 2


def fit(
    book: Book, start_s: int, end_s: int, *, half_life_days: float | None = None, use_tanks: bool = True
) -> Calibration | None:
    ship, standing = book.ship, book.ledger.entries.standing
    evidence = Evidence(ship)
    soundings = standing("soundings") if use_tanks else []
    tanks = spans.tank_spans(soundings, standing("bunkers"))
    # Each span has a sounding at either end.
    tank_error_l = math.sqrt(2) * SOUNDING_ERROR_SHARE * max((e.values["litres"] for e in soundings), default=0)

    def ending_in(found: Sequence[Span], first_s: int, last_s: int) -> list[Span]:
        return [span for span in found if span.start_s >= start_s and first_s < span.end_s <= last_s]

    days = list(book.days_with_facts(start_s, end_s))
    done_until_s = start_s
    while days:
        piece = [day for day in days[:_PIECE_DAYS] if day[0] < days[0][0] + _PIECE_DAYS * DAY_S]
        days = days[len(piece) :]
        # A tank's span may end on a day without facts, so a piece reaches up to the next.
        first_s, last_s = done_until_s, days[0][0] if days else end_s
        own_tanks = ending_in(tanks, first_s, last_s)
        ends_s = [piece[-1][1], *(span.end_s for span in own_tanks)]
        starts_s = [piece[0][0], *(span.start_s for span in own_tanks)]
        figures, measured = book.figures(min(starts_s), max(ends_s)), book.spans_touching(first_s, last_s)
        for name, engine in ship.engines.items():
            logbook = ending_in(measured[name].logbook, first_s, last_s)
            evidence.add_consumer(
                figures, engine, logbook, figures.timeline.between(first_s, min(last_s, piece[-1][1]))
            )
        evidence.add_tanks(figures, own_tanks, tank_error_l)
        done_until_s = last_s
        del figures
    consumers = evidence.fit(half_life_days)
    return Calibration(None, consumers) if consumers else None


def keep(ledger: Ledger, calibration: Calibration) -> None:
    ledger.add_calibration(calibration)
    kept = calibration.consumers
    start_s, end_s = min(own.start_s for own in kept.values()), max(own.end_s for own in kept.values())
    sources = ", ".join(f"{name} on {' and '.join(own.rests_on)}" for name, own in kept.items())
    ledger.chain.add_event(Event(end_s, "calibrated", f"calibrated {sources}, from {iso(start_s)}"))


def refit(ship: Ship, ledger: Ledger, now_s: int) -> Calibration | None:
    """The daily refit, if anything was measured since the last.

    It favours recent data, and so applies from where the last calibration's data ended. Earlier days stand.
    """
    book = Book(ship, ledger)
    last = book.calibration
    known = last.consumers if last else {}
    known_until_s = max((own.end_s for own in known.values()), default=0)
    if not ledger.has_measured_fuel_after(max(known_until_s, now_s - _REFIT_LOOKS_BACK_S)):
        return None
    fitted = fit(book, now_s - _REFIT_LOOKS_BACK_S, now_s, half_life_days=_REFIT_HALF_LIFE_DAYS)
    if not fitted or max(own.end_s for own in fitted.consumers.values()) <= known_until_s:
        return None
    return Calibration(known_until_s or None, known | fitted.consumers)


def refit_outdated(ship: Ship, ledger: Ledger) -> None:
    """After a change of the bare model, fit it again to the data that the calibrations in force had."""
    in_force = ledger.calibrations(0)
    if in_force and still_valid(ship, in_force[-1:]) != in_force[-1:]:
        used = [own for calibration in in_force for own in calibration.consumers.values()]
        start_s, end_s = min(own.start_s for own in used), min(LATEST_S, max(own.end_s for own in used))
        if calibration := fit(Book(ship, ledger), start_s, end_s):
            keep(ledger, calibration)
