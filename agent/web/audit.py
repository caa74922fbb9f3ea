"""The data behind the crew's audit view, and either page's audit files."""

from collections.abc import Sequence
from typing import Any

import bottle

from agent.accounts.book import Book
from agent.audit.records import AuditRecords, records_aboard
from agent.audit.rows import GROUPINGS, Audit
from agent.audit.statement import CONTENT_TYPES, audit_file
from agent.audit.trips import trip_rows
from agent.facts import Json
from agent.times import DAY_S, period_around
from agent.web.live import Live
from agent.web.site import download, query

_TRIPS_SHOWN = 8


def audit_download(form: str, vessels: Sequence[AuditRecords], rows: Sequence[Json]) -> Any:
    """The statement opens in the browser, to be printed."""
    content = audit_file(form, vessels, rows)
    if form == "html":
        return bottle.HTTPResponse(content, 200, {"Content-Type": CONTENT_TYPES[form]})
    return download(content, f"audit.{form}", CONTENT_TYPES[form])


def _audit(book: Book, by: str, from_s: int | None) -> tuple[AuditRecords, list[Json]]:
    records = records_aboard(book)
    return records, Audit(records, book.ship.config.audit).rows(by, from_s)


class AuditViews:
    def __init__(self, live: Live) -> None:
        self._live = live

    def latest(self) -> Json:
        """The latest periods, the last first. The files hold them all."""
        by = query("by", GROUPINGS) or ""

        def rows(book: Book) -> Json:
            trips = book.voyages[-_TRIPS_SHOWN:]
            trips_from_s = trips[0].start_s if trips else None
            months_from_s = period_around(self._live.end_s(book) - 62 * DAY_S, "month", book.zone)[0]
            found = _audit(book, by, {"total": None, "trip": trips_from_s}.get(by, months_from_s))[1]
            return {
                "rows": [row | {"timezone": book.ship.vessel.timezone} for row in reversed(found)],
                "trips": trip_rows(book, trips_from_s)[::-1] if book.ship.vessel.type == "fishing" else [],
            }

        return self._live.cached(("audit", by), rows)

    def file(self, form: str) -> object:
        with self._live.book() as book:
            records, rows = _audit(book, query("by", GROUPINGS) or "", None)
        return audit_download(form, [records], rows)
