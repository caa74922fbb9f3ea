"""Rows into the ledger as entries: all of them or none, and none twice."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from agent.accounts.book import Book
from agent.accounts.settle import settle
from agent.calc.ship import Ship
from agent.errors import InputError
from agent.facts import Entry, Json
from agent.imports.kinds import ADDING_KINDS, entry_values, fields_of
from agent.imports.table import Conventions, Row, Source, Table
from agent.ledger.store import Ledger
from agent.times import iso, nearest_minute

FILE_LIMIT_MB = 20
MOST_ROWS = 100_000
_MOST_NOTES = 20


@dataclass
class Imported:
    rows: int = 0
    added: int = 0
    already_there: int = 0
    withdrawn_before: int = 0
    notes: list[str] = field(default_factory=list)


def read_rows(ship: Ship, kind: str, source: Source, conventions: Conventions) -> tuple[list[Row], list[str]]:
    """A table's rows in order of time, and notes on it."""
    table = Table(source._replace(limit_mb=FILE_LIMIT_MB), fields_of(ship, kind), conventions, ship.vessel.zone)
    rows: list[Row] = []
    for row in table.rows():
        if len(rows) >= MOST_ROWS:
            raise table.error(row.line, f"more than the limit of {MOST_ROWS:,} rows; split the table")
        try:
            rows.append(row._replace(values=entry_values(ship, kind, row.values)))
        except ValueError as error:
            raise table.error(row.line, error) from None
    if kind == "logbook":
        # A day's line in a logbook is written when the day is done.
        rows = [row._replace(time_s=row.whole_day_s[1]) if row.whole_day_s else row for row in rows]
    rows.sort(key=lambda row: row.time_s)
    return (rows if kind in ADDING_KINDS else _one_a_moment(rows, table)), table.notes


def _one_a_moment(rows: Sequence[Row], table: Table) -> list[Row]:
    merged: dict[int, Row] = {}
    for row in rows:
        first = merged.setdefault(round(row.time_s), row)
        for key, value in row.values.items():
            if first.values.setdefault(key, value) != value:
                raise table.error(row.line, f"line {first.line} has the same time, and another value for {key}")
    return list(merged.values())


def store_rows(
    ship: Ship, ledger: Ledger, kind: str, rows: Sequence[Row], name: str, *, restore: bool = False
) -> Imported:
    """What was withdrawn stays so, unless `restore` is given."""
    result = Imported(rows=len(rows))

    def note(line: int, text: str) -> None:
        result.notes.append(str(InputError.at(name, line, text)))

    with ledger.writing():
        withdrawn = ledger.entries.withdrawn_numbers()
        known: dict[int, list[Entry]] = defaultdict(list)
        for entry in ledger.entries.all(kind):
            known[entry.time_s].append(entry)
        if kind == "logbook":
            _say_since_when(rows, ledger.entries.standing(kind, 0, round(rows[0].time_s)))
        for row in rows:
            entry = Entry(round(row.time_s), kind, row.values)
            standing = [old for old in known[entry.time_s] if old.number not in withdrawn]
            if kind in ADDING_KINDS and entry in standing:
                known[entry.time_s].remove(standing[standing.index(entry)])
                result.already_there += 1
            elif kind not in ADDING_KINDS and standing and _says_nothing_new(entry, standing):
                result.already_there += 1
            elif not restore and any(old == entry and old.number in withdrawn for old in known[entry.time_s]):
                result.withdrawn_before += 1
                note(row.line, "this entry was withdrawn, and stays so; --restore enters it again")
            else:
                ledger.entries.add(entry, name.replace("\\", "/").rpartition("/")[2][:80])
                result.added += 1
                if standing and kind in ADDING_KINDS:
                    note(row.line, f"entry {standing[-1].number} has the same time; withdraw it if this corrects it")
        if kind == "logbook":
            lines = {nearest_minute(row.time_s): row.line for row in rows}
            for doubt in Book(ship, ledger).doubts:
                if doubt.time_s in lines:
                    note(lines[doubt.time_s], f"{doubt.consumer} is stored, but not counted: {doubt.cause}")
        settle(ship, ledger)
    if len(result.notes) > _MOST_NOTES:
        result.notes[_MOST_NOTES:] = [f"{name}: and {len(result.notes) - _MOST_NOTES} more such notes"]
    return result


def _says_nothing_new(entry: Entry, standing: Sequence[Entry]) -> bool:
    said: Json = {}
    for old in standing:
        said |= old.values
    return said | entry.values == said


def _say_since_when(rows: Sequence[Row], earlier: Sequence[Entry]) -> None:
    """Fuel used is that since the row before, which for a table's first row is the ledger's last entry."""
    last_s = {name: float(entry.time_s) for entry in earlier for name in entry.values}
    before_s = None
    for row in rows:
        for name, said in row.values.items():
            since_s = before_s or (row.whole_day_s[0] if row.whole_day_s else last_s.get(name))
            opens_the_table = before_s is None and not row.whole_day_s and not any(said.values())
            if "counter_l" not in said and since_s and not opens_the_table:
                said["since"] = iso(since_s)
        before_s = row.time_s
