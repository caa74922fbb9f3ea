"""What an audit reads, whether from a vessel's ledger or from the office's store."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from agent.accounts.book import Book, Period
from agent.audit.rule import KW_A_HP
from agent.calc.totals import Totals
from agent.config.vessel import Vessel
from agent.facts import Entry, Json
from agent.reports.formats import flattened
from agent.times import MINUTE_S

AUDITED_KINDS = ("bunkers", "soundings", "letters")


@dataclass(frozen=True)
class AuditRecords:
    vessel: Vessel
    # The particulars, oldest first, each with the time at which it was stated.
    particulars: Sequence[tuple[int, Json]]
    entries: dict[str, list[Entry]]
    arrivals_s: Sequence[int]
    # From the first fact to the last.
    extent: Period | None
    totals: Callable[[Period], Totals]
    # Each chain's id, length and last hash.
    chains: Sequence[tuple[str, int, str]]

    @property
    def licensed_hp(self) -> float | None:
        """The norm is for fishing boats. Any other vessel has one only if the config gives her licensed power."""
        if self.vessel.type != "fishing":
            return self.vessel.licensed_hp
        consumers = self.particulars[-1][1].get("consumers") if self.particulars else None
        try:
            kw = sum(
                each["power_kw"] * each.get("count", 1)
                for each in consumers or ()
                if each.get("role", "main") == "main"
            )
            return self.vessel.licensed_hp or float(kw) / KW_A_HP or None
        except (KeyError, TypeError, AttributeError, ValueError):
            return self.vessel.licensed_hp

    def changes(self) -> list[tuple[int, list[str]]]:
        """When the particulars changed, and which."""
        flat = [(time_s, flattened(_by_name(stated))) for time_s, stated in self.particulars]
        found = [
            (
                time_s,
                [
                    f"{key}: {old.get(key, '-')} > {new.get(key, '-')}"
                    for key in old | new
                    if old.get(key) != new.get(key)
                ],
            )
            for (_, old), (time_s, new) in pairwise(flat)
        ]
        return [each for each in found if each[1]]


def _by_name(stated: Json) -> Json:
    def named(value: object) -> object:
        is_named = isinstance(value, list) and all(isinstance(each, dict) and "name" in each for each in value)
        return {str(each["name"]): each for each in value} if is_named and isinstance(value, list) else value

    return {key: named(value) for key, value in stated.items()}


def records_aboard(book: Book) -> AuditRecords:
    chain, config = book.ledger.chain, book.ship.config
    stated = [(record.time_s, record.data["particulars"]) for record in reversed(chain.newest("vessel", 1000))]
    last_s = book.extent[1] if book.extent else MINUTE_S
    return AuditRecords(
        vessel=config.vessel,
        particulars=[*stated, (max([last_s, *(time_s for time_s, _ in stated)]), config.particulars())],
        entries={kind: book.ledger.entries.standing(kind) for kind in AUDITED_KINDS},
        arrivals_s=[voyage.arrival_s for voyage in book.voyages if voyage.arrival_s],
        extent=book.extent,
        totals=lambda period: book.totals([period], audited_only=True)[0],
        chains=[(chain.id, *chain.head)],
    )
