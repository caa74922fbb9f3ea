"""The ledger's entries and events as rows."""

from collections.abc import Sequence

from agent.accounts.book import Book
from agent.facts import Entry, Json
from agent.records import Record
from agent.times import iso, nearest_minute


def entry_rows(book: Book, kinds: Sequence[str], start_s: int, end_s: int) -> list[Json]:
    entries = [entry for kind in kinds for entry in book.ledger.entries.all(kind, start_s, end_s)]
    return _rows(book, sorted(entries, key=lambda entry: (entry.time_s, entry.number)))


def latest_entry_rows(book: Book, count: int) -> list[Json]:
    """The last entered comes first."""
    return _rows(book, book.ledger.entries.newest(count))


def _rows(book: Book, entries: Sequence[Entry]) -> list[Json]:
    withdrawn = book.ledger.entries.withdrawn_numbers()
    doubts: dict[int, list[str]] = {}
    for doubt in book.doubts:
        doubts.setdefault(doubt.time_s, []).append(f"{doubt.consumer} is not counted: {doubt.cause}")
    return [
        {
            "number": entry.number,
            "time": iso(entry.time_s),
            "kind": entry.kind,
            "values": entry.values,
            "withdrawn": entry.number in withdrawn,
            "doubt": "; ".join(doubts.get(nearest_minute(entry.time_s), ())) or None
            if entry.kind == "logbook"
            else None,
        }
        for entry in entries
    ]


def event_row(record: Record) -> Json:
    return {"time": iso(record.time_s), "code": record.data["code"], "message": record.data["message"]}
