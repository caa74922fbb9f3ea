"""The vessels' own accounts, as their records give them. The office models nothing."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from pydantic import ValidationError

from agent.calc.totals import Totals, added
from agent.config.vessel import Vessel
from agent.errors import InputError, suggestion
from agent.facts import Json
from agent.records import Record, RecordKind
from agent.reports.rows import account_row, tidy
from agent.shore.store import FleetStore
from agent.times import DAY_S, LATEST_S, from_iso, iso, period_around
from agent.uplink.messages import AccountTotals

GROUPINGS = ("total", "day", "month", "voyage")
_VOYAGE_KEYS = ("departure", "arrival", "origin", "destination", "closed")


class Account(NamedTuple):
    record: Record
    data: Json
    end_s: int
    # The part of the period that has facts.
    first_s: int
    through_s: int

    @classmethod
    def of(cls, record: Record) -> "Account":
        data = record.data
        data["totals"] = AccountTotals.model_validate(data["totals"]).model_dump(exclude_unset=True)
        end_s = from_iso(data["end"])
        first_s, through_s = (from_iso(data[key]) if data.get(key) else None for key in ("first", "through"))
        return cls(record, data, end_s, first_s or record.time_s, through_s or end_s)

    @property
    def totals(self) -> Totals:
        totals: Totals = self.data["totals"]
        return totals


def _without_overlaps(accounts: Sequence[Account]) -> list[Account]:
    """Where two chains account for the same time, as after a restore, the fuller one counts, or else the later."""
    if len({account.record.chain for account in accounts}) < 2:
        return list(accounts)
    kept: list[Account] = []
    for account in reversed(sorted(accounts, key=lambda each: each.totals.get("hours_recorded", 0))):  # noqa: C413
        rivals = (other for other in kept if other.record.chain != account.record.chain)
        # Both chains may hold a part of the minute in which the card was changed.
        if all(
            min(other.through_s, account.through_s) - max(other.first_s, account.first_s) <= 60
            and other.first_s != account.first_s
            for other in rivals
        ):
            kept.append(account)
    return sorted(kept, key=lambda account: (account.record.time_s, account.first_s))


class VesselAccounts:
    def __init__(self, store: FleetStore, vessel_id: str) -> None:
        self.store, self.id = store, vessel_id

    @cached_property
    def particulars(self) -> Json:
        chains = self.store.chains(self.id)
        stated = self.store.within(self.id, "vessel")
        newest = max(stated, key=lambda record: (record.chain == chains[-1].chain, record.seq), default=None)
        return newest.data["particulars"] if newest else {}

    @cached_property
    def vessel(self) -> Vessel:
        """Keys from a newer shipfuel are passed over. Until her particulars arrive, a vessel keeps UTC."""
        try:
            return Vessel.model_validate(
                {k: v for k, v in self.particulars["vessel"].items() if k in Vessel.model_fields}
            )
        except (KeyError, AttributeError, ValidationError):
            return Vessel.model_construct(id=self.id, length_overall_m=0)

    @cached_property
    def consumers(self) -> list[Json]:
        stated = self.particulars.get("consumers", [{"name": "main"}] if self.particulars else [])
        usable = stated if isinstance(stated, list) else []
        return [each for each in usable if isinstance(each, dict) and isinstance(each.get("name"), str)]

    def is_midnight(self, time_s: int) -> bool:
        return period_around(time_s, "day", self.vessel.zone)[0] == time_s

    def accounts(self, kind: RecordKind, from_s: int | None = None, to_s: int | None = None) -> list[Account]:
        """Those that stand, and touch a span."""
        earliest_s = (from_s or 0) - 2 * DAY_S if kind == "day" else 0
        found = map(Account.of, self.store.standing(self.id, kind, earliest_s, to_s or LATEST_S))
        return _without_overlaps(
            [each for each in found if not each.data.get("cancelled") and each.end_s > (from_s or 0)]
        )

    def _row(self, start_s: int | None, end_s: int | None, accounts: Sequence[Account]) -> Json:
        totals = added(account.totals for account in accounts)
        row = account_row(start_s, end_s, totals, [each["name"] for each in self.consumers], self.vessel.cargo_unit)
        restated = [account.data.get("reason") for account in accounts if account.data.get("restates")]
        reasons = {part for reason in restated for part in (reason or "").split("; ")} - {"", "new minutes"}
        return {"vessel": self.id, **row, "restated_for": "; ".join(sorted(reasons)) or None}

    def rows(self, by: str, from_s: int | None = None, to_s: int | None = None) -> list[Json]:
        """The office has whole days and voyages, so a span is widened to those that it touches."""
        if by == "voyage":
            voyages = self.accounts("voyage", from_s, to_s)
            return [
                self._row(each.record.time_s, each.end_s, [each]) | {key: each.data.get(key) for key in _VOYAGE_KEYS}
                for each in voyages
            ]
        days, zone = self.accounts("day", from_s, to_s), self.vessel.zone
        start_s = from_s and period_around(from_s, "day", zone)[0]
        end_s = to_s and period_around(to_s - 1, "day", zone)[1]
        if by == "total":
            through_s = max((day.through_s for day in days), default=None)
            row = self._row(start_s or (days[0].first_s if days else None), end_s or through_s, days)
            return [row | {"later_fuel_l": self._later_fuel_l(through_s or start_s or 0, end_s or LATEST_S)}]
        grouped = groupby(
            days, key=lambda day: period_around(day.record.time_s, "month" if by == "month" else "day", zone)
        )
        return [
            self._row(max(span[0], start_s or 0), min(span[1], end_s or LATEST_S), list(own)) for span, own in grouped
        ]

    def _later_fuel_l(self, start_s: int, end_s: int) -> float:
        """What summaries tell of the time since the last account."""
        summaries = {record.time_s: record for record in self.store.within(self.id, "summary", start_s, end_s)}
        return round(sum((record.data["fuel_l"] for record in summaries.values()), 0.0), 2)

    def history_rows(self, kind: RecordKind, from_s: int | None, to_s: int | None) -> list[Json]:
        """Every statement of each account, the restated too."""
        stands = {(each.record.chain, each.record.seq) for each in self.accounts(kind, from_s, to_s)}
        stated = map(Account.of, self.store.within(self.id, kind, 0, to_s or LATEST_S))
        return [
            self._row(each.record.time_s, each.end_s, [each])
            | {"through": iso(each.through_s), "chain": each.record.chain, "record": each.record.seq}
            | {"stands": (each.record.chain, each.record.seq) in stands}
            | {key: each.data.get(key) for key in ("restates", "reason")}
            for each in stated
            if each.end_s > (from_s or 0)
        ]


def vessels_of(store: FleetStore, wanted: Sequence[str] = ()) -> list[VesselAccounts]:
    known = list(dict.fromkeys(chain.vessel for chain in store.chains()))
    for name in wanted:
        if name not in known:
            raise InputError(
                f"nothing has come from a vessel '{name}'" + (f"; {suggestion(name, known[:50])}" if known else "")
            )
    return [VesselAccounts(store, name) for name in known if name in wanted or not wanted]


def fleet_row(vessels: Sequence[VesselAccounts], spans: Sequence[tuple[int | None, int | None]]) -> Json:
    """The EEOI is a ratio of sums, by the tonne. Vessels' ranges are added end to end."""
    own = [
        added(day.totals for day in vessel.accounts("day", *span)) for vessel, span in zip(vessels, spans, strict=True)
    ]
    row = account_row(None, None, added(own), (), "t")
    rows = [account_row(None, None, totals, (), "t") for totals in own if totals]
    row |= {key: sum(each[key] for each in rows) if rows else None for key in ("fuel_low_l", "fuel_high_l")}
    return {
        "vessels": len(vessels),
        **tidy({key: row[key] for key in row if key not in ("start", "end", "consumers", "resistance_n")}),
    }
