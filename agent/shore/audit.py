"""A vessel's records at the office, in the shape that the audit reads."""

from collections import Counter
from collections.abc import Sequence

from agent.audit.records import AUDITED_KINDS, AuditRecords
from agent.audit.rows import Audit, ranked
from agent.calc.totals import Totals, added
from agent.config.audit import AuditSettings
from agent.facts import Entry, Json
from agent.records import canonical
from agent.shore.accounts import VesselAccounts
from agent.times import EARLIEST_S, LATEST_S, from_iso, period_around
from agent.uplink.messages import AccountTotals


def _is_sound(kind: str, values: Json) -> bool:
    litres = values.get("litres")
    try:
        is_dated = kind != "letters" or (
            isinstance(values["letter"], str) and EARLIEST_S < from_iso(values["valid_until"]) < LATEST_S
        )
    except (KeyError, TypeError, ValueError):
        return False
    return is_dated and isinstance(litres, int | float) and 0 <= litres <= 1e9


def _entries(vessel: VesselAccounts) -> dict[str, list[Entry]]:
    """An entry that two chains hold, as after a restore, counts once."""
    records = [(record, record.data) for record in vessel.store.within(vessel.id, "entry")]
    withdrawn = {
        (r.chain, str(data["values"].get("withdraws"))) for r, data in records if data["entry"] == "withdrawal"
    }
    entries: dict[str, list[Entry]] = {kind: [] for kind in AUDITED_KINDS}
    counts: dict[tuple[object, ...], Counter[str]] = {}
    stands = [(r, data) for r, data in records if data["entry"] in entries and _is_sound(data["entry"], data["values"])]
    gone = {(r.time_s, canonical(data), r.seq) for r, data in stands if (r.chain, str(r.seq)) in withdrawn}
    for record, data in stands:
        if (record.time_s, canonical(data), record.seq) not in gone:
            by_chain = counts.setdefault((record.time_s, data["entry"], canonical(data["values"])), Counter())
            most = max(by_chain.values(), default=0)
            by_chain[record.chain] += 1
            if by_chain[record.chain] > most:
                entries[data["entry"]].append(Entry(record.time_s, data["entry"], data["values"], record.seq))
    return entries


def records_ashore(vessel: VesselAccounts) -> AuditRecords:
    days, pieces = vessel.accounts("day"), list[tuple[int, Totals]]()
    for day in days:
        start_s = day.record.time_s
        for part in day.data.get("parts") or [day.data]:
            pieces.append((start_s, AccountTotals.model_validate(part["totals"]).model_dump(exclude_unset=True)))
            start_s = from_iso(part["end"])
    chains = vessel.store.chains(vessel.id)
    order = {chain.chain: index for index, chain in enumerate(chains)}
    stated = sorted(
        vessel.store.within(vessel.id, "vessel"), key=lambda record: (order.get(record.chain, 0), record.seq)
    )
    return AuditRecords(
        vessel=vessel.vessel.model_copy(update={"id": vessel.id}),
        particulars=[(record.time_s, record.data["particulars"]) for record in stated],
        entries=_entries(vessel),
        arrivals_s=sorted(
            {from_iso(each.data["arrival"]) for each in vessel.accounts("voyage") if each.data.get("arrival")}
        ),
        extent=(days[0].first_s, max(day.through_s for day in days)) if days else None,
        totals=lambda period: added(totals for start_s, totals in pieces if period[0] <= start_s < period[1]),
        chains=[(chain.chain, chain.stored, chain.last_hash) for chain in chains],
    )


def fleet_audit(
    vessels: Sequence[VesselAccounts], spans: Sequence[tuple[int | None, int | None]], by: str, settings: AuditSettings
) -> tuple[list[AuditRecords], list[Json]]:
    """The most unexplained litres come first. Spans are widened to each vessel's midnights."""
    all_records, rows = [records_ashore(vessel) for vessel in vessels], []
    for records, (from_s, to_s) in zip(all_records, spans, strict=True):
        zone = records.vessel.zone
        span = from_s and period_around(from_s, "day", zone)[0], to_s and period_around(to_s - 1, "day", zone)[1]
        rows += Audit(records, settings).rows(by, *span)
    return all_records, ranked(rows)
