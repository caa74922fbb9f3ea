"""The audit's rows: for the whole, or by trip, month or letter. docs/audit.md gives the method."""

from collections.abc import Iterator
from itertools import pairwise

from agent.accounts.book import Period
from agent.audit.balance import Balance, Tank
from agent.audit.findings import Finding
from agent.audit.letters import Letter, Quotas, is_subsidised
from agent.audit.records import AuditRecords
from agent.audit.rule import load_rule, norm_l
from agent.calc.statement import SOURCES, Z_90
from agent.config.audit import AuditSettings
from agent.facts import Entry, Json
from agent.times import DAY_S, iso, local_date, nearest_minute, period_around, periods

GROUPINGS = ("total", "trip", "month", "letter")
# A gap is short, and only widens the range, if it is under both of these.
_SHORT_GAP_H, _SHORT_GAP_SHARE = 1.0, 0.05
# Fuel is bought some days before the logger is first switched on, and sounded after it is last off.
_UNRECORDED_ENDS_S = 7 * DAY_S
_MOST_CIRCULAR_SHARE = 0.25


class Audit:
    def __init__(self, records: AuditRecords, settings: AuditSettings) -> None:
        self.records, self.rule, self._zone = records, load_rule(settings), records.vessel.zone
        self._tank = Tank(records, settings.sounding_error_percent)
        self._quotas = Quotas(records.entries["letters"], records.entries["bunkers"])

    def rows(self, by: str, from_s: int | None = None, to_s: int | None = None) -> list[Json]:
        """A trip runs from the arrival before it to its own, and so holds the bunkering for it."""
        records = self.records
        times_s = [nearest_minute(e.time_s) for kind in ("bunkers", "soundings") for e in records.entries[kind]]
        times_s += [records.extent[0], records.extent[1] - 1] if records.extent else []
        if by == "letter":
            touched = (
                each
                for each in self._quotas.letters
                if each.end_s > (from_s or 0) and (not to_s or each.start_s < to_s)
            )
            return [self._row((letter.start_s, max(letter.end_s, letter.start_s)), letter) for letter in touched]
        if not times_s:
            return []
        whole = period_around(min(times_s), "day", self._zone)[0], period_around(max(times_s), "day", self._zone)[1]
        start_s, end_s = nearest_minute(from_s or whole[0]), nearest_minute(to_s or whole[1])
        if by == "total":
            return [self._row((start_s, end_s))] if start_s < end_s else []
        if by == "trip":
            trips = pairwise([whole[0], *records.arrivals_s[:-1], whole[1]])
            return [self._row(trip) for trip in trips if trip[1] > start_s and trip[0] < end_s]
        months = periods(max(start_s, whole[0]), min(end_s, whole[1]), "month", self._zone)
        return [self._row((max(first, from_s or first), min(last, to_s or last))) for first, last in months]

    def _entries(self, kind: str, period: Period) -> list[Entry]:
        return [entry for entry in self.records.entries[kind] if period[0] <= nearest_minute(entry.time_s) < period[1]]

    def _row(self, period: Period, letter: Letter | None = None) -> Json:
        tank, vessel, licensed_hp = self._tank, self.records.vessel, self.records.licensed_hp
        burned, balance = tank.burned(*period), tank.balance(*period)
        verdict, findings = self._verdict(period, balance)
        findings += [*self._flags(period), *self._quotas.findings(*period, self._zone, letter)]
        letters = (
            [letter] if letter else [e for e in self._quotas.letters if e.start_s < period[1] and e.end_s > period[0]]
        )
        granted_l, used_l = sum(each.quota_l for each in letters), sum(each.used_l for each in letters)
        months = [
            (max(first, period[0]), min(last, period[1])) for first, last in periods(*period, "month", self._zone)
        ]
        less_l, more_l = burned.could_be_l(Z_90)
        bought_l = tank.bought_l(*period)
        subsidised_l = sum(e.values["litres"] for e in self._entries("bunkers", period) if is_subsidised(e))
        litres = {
            "granted_l": granted_l if letters else None,
            "quota_used_l": used_l if letters else None,
            "quota_left_l": sum(max(0, each.quota_l - each.used_l) for each in letters) if letters else None,
            "bought_l": bought_l,
            "subsidised_l": subsidised_l,
            "unsubsidised_l": bought_l - subsidised_l,
            "burned_l": burned.litres,
            "burned_low_l": burned.litres - less_l,
            "burned_high_l": burned.litres + more_l,
            "stock_change_l": balance.stock_change_l,
            "unaccounted_l": balance.remainder_l,
            "explainable_low_l": balance.explainable_l[0],
            "explainable_high_l": balance.explainable_l[1],
            "unexplained_l": max(0.0, balance.remainder_l - balance.explainable_l[1])
            if verdict == "unaccounted"
            else 0.0,
            "norm_l": licensed_hp
            and norm_l(self.rule, licensed_hp, [tank.burned(*month).hours_away for month in months]),
            **{
                key: getattr(burned, key)
                for key in ("hours_recorded", "hours_away", "hours_missed", "distance_missed_nm")
            },
        }
        return {
            "vessel": vessel.id,
            "start": iso(period[0]),
            "end": iso(period[1]),
            **({"letter": letter.name} if letter else {}),
            "verdict": verdict,
            **{key: None if value is None else round(float(value), 2) + 0.0 for key, value in litres.items()},
            "rests_on": {source: round(getattr(burned, source), 2) for source in SOURCES},
            "rule": self.rule.name,
            "finding_codes": [finding.code for finding in findings],
            "findings": [finding.text("en") for finding in findings],
            "findings_id": [finding.text("id") for finding in findings],
        }

    def _verdict(self, period: Period, balance: Balance) -> tuple[str, list[Finding]]:
        burned, (least_l, most_l), extent = balance.burned, balance.explainable_l, self.records.extent
        lacking, notes = [], []
        if burned.hours_missed > max(_SHORT_GAP_H, _SHORT_GAP_SHARE * burned.hours_away):
            lacking.append(Finding("logger_off", (burned.hours_missed, burned.distance_missed_nm)))
        purchases = self._entries("bunkers", period)
        times_s = [entry.time_s for entry in purchases] + [
            s for s in balance.window if balance.stock_change_l is not None
        ]
        if not extent or any(
            not extent[0] - _UNRECORDED_ENDS_S <= s <= extent[1] + _UNRECORDED_ENDS_S for s in times_s
        ):
            lacking.append(Finding("not_recorded"))
        if balance.stock_change_l is None:
            if not purchases:
                lacking.append(Finding("nothing_entered"))
            else:
                notes.append(Finding("stock_unknown", (self._tank.capacity_l,)))
                notes += [] if self.records.vessel.tank_capacity_l else [Finding("tank_assumed")]
        notes += [Finding("circular", (burned.set_aside_l,))] if burned.set_aside_l >= 1 else []
        if lacking:
            return "insufficient_data", lacking + notes
        if balance.remainder_l > most_l:
            return "unaccounted", [Finding("unaccounted", (balance.remainder_l, most_l)), *notes]
        if balance.remainder_l < least_l:
            return "undeclared_supply", [Finding("undeclared_supply", (-balance.remainder_l, -least_l)), *notes]
        is_circular = burned.set_aside_l > _MOST_CIRCULAR_SHARE * burned.litres
        return "insufficient_data" if is_circular else "consistent", notes

    def _flags(self, period: Period) -> Iterator[Finding]:
        zone, capacity_l = self._zone, self.records.vessel.tank_capacity_l
        for first, last, litres in self._tank.falls_at_rest(*period):
            yield Finding("tank_fell", (local_date(first.time_s, zone), local_date(last.time_s, zone), litres))
        if hours := self._tank.burned(*period).hours_meter_failed:
            yield Finding("meter_zero", (hours,))
        for purchase in self._entries("bunkers", period):
            if capacity_l and purchase.values["litres"] > capacity_l:
                yield Finding("beyond_tank", (local_date(purchase.time_s, zone), purchase.values["litres"], capacity_l))
        for time_s, keys in self.records.changes():
            if time_s >= period[0]:
                yield Finding("particulars_changed", (local_date(time_s, zone), "; ".join(keys[:8])[:400]))


def ranked(rows: list[Json]) -> list[Json]:
    return sorted(
        rows, key=lambda row: (-row["unexplained_l"], row["verdict"] == "consistent", row["vessel"], row["start"])
    )
