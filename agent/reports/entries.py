"""The ledger's entries and events as rows."""

from collections.abc import Sequence

from agent.accounts.book import Book
from agent.facts import Json
from agent.records import Record
from agent.times import iso, nearest_minute


def entry_rows(book: Book, kinds: Sequence[str], start_s: int, end_s: int) -> list[Json]:
    withdrawn = book.ledger.entries.withdrawn_numbers()
    doubts: dict[int, list[str]] = {}
    for doubt in book.doubts:
        doubts.setdefault(doubt.time_s, []).append(f"{doubt.consumer} is not counted: {doubt.cause}")
    entries = [entry for kind in kinds for entry in book.ledger.entries.all(kind, start_s, end_s)]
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
        for entry in sorted(entries, key=lambda entry: (entry.time_s, entry.number))
    ]


def event_row(record: Record) -> Json:
    return {"time": iso(record.time_s), "code": record.data["code"], "message": record.data["message"]}
