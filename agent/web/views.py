"""The data behind each of the crew's views. None reads more of the ledger than it shows."""

from agent.accounts.book import Book
from agent.calc.voyages import Voyage
from agent.facts import Json
from agent.reports import accounts, formats, model
from agent.reports.entries import event_row
from agent.reports.history import history
from agent.reports.standing import standing
from agent.times import DAY_S, HOUR_S, MINUTE_S, iso, period_around
from agent.web.live import Live
from agent.web.site import download, query, refusal

_VOYAGES_A_PAGE, _DAYS_SHOWN, _LONGEST_CHART_S = 20, 31, 14 * DAY_S


def voyage_at(book: Book, start_s: int) -> Voyage:
    for voyage in book.voyages:
        if voyage.start_s <= start_s < voyage.end_s:
            return voyage
    raise refusal(404, "not_found", "there is no such voyage")


class Views:
    def __init__(self, live: Live) -> None:
        self._live = live

    def standing(self) -> Json:
        now_s = self._live.now_s
        return self._live.cached(("standing", now_s // (10 * MINUTE_S)), lambda book: standing(book, now_s))

    def history(self) -> Json:
        span_s = HOUR_S * int(query("hours", ("24", "6", "168")) or 0)
        return self._live.cached(
            ("history", span_s), lambda book: history(book, self._live.end_s(book) - span_s, self._live.end_s(book))
        )

    def days(self) -> Json:
        def rows(book: Book) -> Json:
            from_s = period_around(self._live.end_s(book) - (_DAYS_SHOWN - 1) * DAY_S, "day", book.zone)[0]
            return {"rows": accounts.report_rows(book, "day", from_s)}

        return self._live.cached(("days",), rows)

    def model(self) -> Json:
        def rows(book: Book) -> Json:
            calibration, top_kn = book.calibration, book.ship.top_speed_kn
            return {
                "curve": model.curve_rows(book.ship, [half / 2 for half in range(2, int(2 * top_kn) + 1)], calibration),
                "calibration": model.calibration_rows(calibration) if calibration else [],
                "fouling": model.fouling_rows(book, self._live.end_s(book) - 366 * DAY_S),
            }

        return self._live.cached(("model",), rows)

    def voyages(self) -> Json:
        skipped = query("skip") or "0"
        skip = int(skipped) if skipped.isdecimal() and len(skipped) < 9 else 0
        with self._live.book() as book:
            shown = book.voyages[::-1][skip : skip + _VOYAGES_A_PAGE]
            rows = accounts.voyage_rows(book, shown[::-1])[::-1]
            return {"rows": rows, "more": len(book.voyages) > skip + _VOYAGES_A_PAGE}

    def voyage(self, start_s: int) -> Json:
        with self._live.book() as book:
            voyage = voyage_at(book, start_s)
            first_s = voyage.departure_s or voyage.start_s
            last_s = max(min(voyage.arrival_s or voyage.end_s, first_s + _LONGEST_CHART_S), first_s + MINUTE_S)
            seq, last_hash = book.ledger.chain.head
            return {
                "row": accounts.voyage_rows(book, [voyage])[0],
                "history": history(book, first_s, last_s),
                "chain": {"id": book.ledger.chain.id, "records": seq, "hash": last_hash},
            }

    def voyage_csv(self, start_s: int) -> object:
        with self._live.book() as book:
            voyage = voyage_at(book, start_s)
            rows = accounts.report_rows(book, "hour", voyage.start_s, voyage.end_s)
        return download(formats.as_csv(rows), f"{self._live.ship.vessel.id}-{iso(voyage.start_s)[:10]}.csv")

    def events(self) -> Json:
        with self._live.open_ledger() as ledger:
            return {"rows": [event_row(record) for record in ledger.chain.newest("event", 30)]}
