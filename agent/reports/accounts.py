"""The vessel's accounts, by period or by voyage."""

from collections.abc import Sequence

from agent.accounts.book import Book
from agent.accounts.settle import voyage_data
from agent.calc.totals import Totals
from agent.calc.voyages import Voyage
from agent.facts import Json
from agent.reports.rows import account_row
from agent.times import LATEST_S, CalendarUnit, nearest_minute, periods

GROUPINGS = ("total", "hour", "day", "month", "voyage")
_UNITS: dict[str, CalendarUnit] = {"hour": "hour", "day": "day", "month": "month"}


def _row(book: Book, start_s: int | None, end_s: int | None, totals: Totals) -> Json:
    return account_row(start_s, end_s, totals, book.ship.engines, book.ship.vessel.cargo_unit)


def voyage_rows(book: Book, voyages: Sequence[Voyage]) -> list[Json]:
    return [
        _row(book, voyage.start_s, voyage.end_s, totals) | voyage_data(book.ship, voyage)
        for voyage, totals in zip(voyages, book.voyage_totals(voyages), strict=True)
    ]


def report_rows(book: Book, by: str, from_s: int | None = None, to_s: int | None = None) -> list[Json]:
    """Periods in which nothing was recorded are left out. A voyage is given whole if any of it is in the span."""
    from_s, to_s = from_s and nearest_minute(from_s), to_s and nearest_minute(to_s)
    first_s, last_s = book.extent or (0, 0)
    start_s, end_s = max(from_s or 0, first_s), min(to_s or LATEST_S, last_s)
    if by == "total":
        if start_s >= end_s:
            return [_row(book, from_s, to_s, {})]
        # Asking for whole days, where no bound is given, lets their records serve.
        days = list(periods(start_s, start_s + 1, "day", book.zone)), list(periods(end_s - 1, end_s, "day", book.zone))
        span = max(from_s or 0, days[0][0][0]), min(to_s or LATEST_S, days[1][0][1])
        return [_row(book, from_s or start_s, to_s or end_s, book.totals([span])[0])]
    if by == "voyage":
        return voyage_rows(book, [each for each in book.voyages if each.start_s < end_s and each.end_s > start_s])
    spans = book.days_with_facts(start_s, end_s) if by == "hour" else [(start_s, end_s)]
    whole = [p for span in spans for p in periods(max(span[0], start_s), min(span[1], end_s), _UNITS[by], book.zone)]
    wanted = [(max(first, from_s or 0), min(last, to_s or LATEST_S)) for first, last in whole]
    return [_row(book, *period, totals) for period, totals in zip(wanted, book.totals(wanted), strict=True) if totals]


def warnings(book: Book) -> list[str]:
    """What a reader of the figures should know of this ledger and config together."""
    found = []
    kept, valid = book.ledger.calibrations(LATEST_S), book.calibrations()
    if kept and (lost := kept[-1].consumers.keys() - valid[-1].consumers.keys()):
        found.append(f"the config has changed since {', '.join(sorted(lost))} was calibrated; run `shipfuel calibrate`")
    logged = {name for entry in book.ledger.entries.standing("logbook") for name in entry.values}
    if strangers := (logged | set(book.ledger.state.get("metered", []))) - book.ship.engines.keys():
        found.append(f"measured fuel of {', '.join(sorted(strangers))} is not counted: the config has no such consumer")
    if book.doubts:
        found.append(f"{len(book.doubts)} logbook figures are not counted; `shipfuel entries logbook` says why")
    return found
