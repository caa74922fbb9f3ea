"""Recommendation letters, and the purchases that each one covers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo

from agent.audit.findings import Finding
from agent.facts import Entry
from agent.times import from_iso, local_date, nearest_minute


@dataclass
class Letter:
    name: str
    start_s: int
    end_s: int
    quota_l: float
    purchases: list[Entry] = field(default_factory=list)

    def covers(self, time_s: int) -> bool:
        return self.start_s <= nearest_minute(time_s) < self.end_s

    @property
    def used_l(self) -> float:
        return sum((purchase.values["litres"] for purchase in self.purchases), 0.0)


def is_subsidised(purchase: Entry) -> bool:
    return bool(purchase.values.get("subsidised", "letter" in purchase.values))


def _key(name: object) -> str:
    return "".join(str(name).casefold().split())


class Quotas:
    def __init__(self, letters: Sequence[Entry], bunkers: Sequence[Entry]) -> None:
        """A subsidised purchase that names no letter goes to one of its date that has litres left."""
        stated = {(_key(entry.values["letter"]), entry.time_s): entry for entry in letters}
        self.letters = [
            Letter(e.values["letter"], nearest_minute(e.time_s), from_iso(e.values["valid_until"]), e.values["litres"])
            for e in stated.values()
        ]
        self._unmatched: list[Entry] = []
        for purchase in filter(is_subsidised, bunkers):
            name, time_s = purchase.values.get("letter"), purchase.time_s
            fitting = [
                each for each in self.letters if (_key(each.name) == _key(name) if name else each.covers(time_s))
            ]
            if letter := min(
                fitting, key=lambda each: (not each.covers(time_s), each.used_l >= each.quota_l), default=None
            ):
                letter.purchases.append(purchase)
            elif self.letters or name:
                self._unmatched.append(purchase)

    def findings(self, start_s: int, end_s: int, zone: tzinfo, only: Letter | None = None) -> Iterator[Finding]:
        """On the purchases of a period; or, given a letter, on all of its own."""

        def counts(purchase: Entry) -> bool:
            return start_s <= nearest_minute(purchase.time_s) < end_s

        for letter in [only] if only else self.letters:
            own = [purchase for purchase in letter.purchases if only or counts(purchase)]
            used_l = sum(each.values["litres"] for each in letter.purchases if own and each.time_s <= own[-1].time_s)
            if used_l > letter.quota_l + 0.5:
                yield Finding("beyond_letter", (letter.name, letter.quota_l, used_l - letter.quota_l))
            for purchase in own:
                if not letter.covers(purchase.time_s):
                    yield Finding(
                        "outside_letter", (local_date(purchase.time_s, zone), purchase.values["litres"], letter.name)
                    )
        for purchase in filter(counts, self._unmatched):
            yield Finding("no_letter", (local_date(purchase.time_s, zone), purchase.values["litres"]))
