"""The spans of time that the logbook and meters' counters measure. They are working data, made from the entries."""

import sqlite3
from collections import Counter
from collections.abc import Iterable
from itertools import starmap

from agent.calc.spans import LONGEST_SPAN_S, Doubt, Span
from agent.ledger.schema import SPAN_TABLES

# The consumer; "counters" or "logbook"; and the span.
Measured = tuple[str, str, Span]
_TOUCHING = f"end_s > :start_s AND end_s < :end_s + {LONGEST_SPAN_S + 1} AND start_s < :end_s"


class Spans:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    @classmethod
    def in_memory(cls) -> "Spans":
        """For a reader that finds the stored ones out of date."""
        connection = sqlite3.connect(":memory:")
        for statement in SPAN_TABLES:
            connection.execute(statement)
        return cls(connection)

    def replace(self, spans: Iterable[Measured], doubts: Iterable[Doubt]) -> None:
        """Only what differs is written, which spares an SD card."""
        # Two of a counter's spans may end in the same minute, so those with one key are numbered.
        rows, counts = set(), Counter[tuple[int, str, str]]()
        for name, source, span in spans:
            key = span.end_s, name, source
            rows.add((*key, counts[key], span.start_s, span.amount, span.unit))
            counts[key] += 1
        execute, many = self._connection.execute, self._connection.executemany
        gone = []
        for row in execute("SELECT * FROM spans"):
            if row in rows:
                rows.remove(row)
            else:
                gone.append(row[:4])
        many("DELETE FROM spans WHERE (end_s, consumer, source, number) = (?, ?, ?, ?)", gone)
        many("INSERT INTO spans VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
        if (doubts := list(doubts)) != self.doubts():
            execute("DELETE FROM doubts")
            many("INSERT INTO doubts VALUES (?, ?, ?)", doubts)

    def doubts(self) -> list[Doubt]:
        return list(starmap(Doubt, self._connection.execute("SELECT * FROM doubts ORDER BY rowid")))

    def touching(self, start_s: int, end_s: int) -> list[Measured]:
        """In order of their ends."""
        sql = f"SELECT consumer, source, start_s, end_s, amount, unit FROM spans WHERE {_TOUCHING}"
        rows = self._connection.execute(f"{sql} ORDER BY end_s, number", {"start_s": start_s, "end_s": end_s})
        return [(name, source, Span(*span)) for name, source, *span in rows]

    def bounds(self, start_s: int, end_s: int) -> tuple[int, int] | None:
        """From the first start to the last end, of the spans that touch a period."""
        sql = f"SELECT min(start_s), max(end_s) FROM spans WHERE {_TOUCHING}"
        first_s, last_s = self._connection.execute(sql, {"start_s": start_s, "end_s": end_s}).fetchone()
        return None if first_s is None else (first_s, last_s)
