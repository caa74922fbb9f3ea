"""Fishing trips, from leaving harbour to regaining it."""

from agent.accounts.book import Book
from agent.audit.records import records_aboard
from agent.calc import statement
from agent.facts import Json
from agent.reports.rows import tidy
from agent.times import LATEST_S, iso

ACTIVITIES = ("steaming", "fishing", "drifting", "unrecorded")


def trip_rows(book: Book, from_s: int | None = None, to_s: int | None = None) -> list[Json]:
    """A catch belongs to the trip that left last before it."""
    licensed_hp, catches = records_aboard(book).licensed_hp, book.ledger.entries.standing("catch")
    trips = [
        (voyage.departure_s or voyage.start_s, voyage.arrival_s or voyage.end_s, voyage) for voyage in book.voyages
    ]
    trips = [trip for trip in trips if trip[1] > (from_s or 0) and trip[0] < (to_s or LATEST_S)]
    rows = []
    for (start_s, _, voyage), totals in zip(trips, book.totals([trip[:2] for trip in trips]), strict=True):
        fuel, by_activity = statement.fuel_figures(totals, ()), totals.get("activity", {})
        hours = {name: by_activity.get(name, {}).get("hours", 0.0) for name in ACTIVITIES}
        recorded_h, until_s = sum(hours.values()) - hours["unrecorded"], voyage.end_s if voyage.is_closed else LATEST_S
        landed = [entry.values["catch_kg"] for entry in catches if start_s <= entry.time_s < until_s]
        landed_t = sum(landed) / 1000
        row = {
            "departure": iso(start_s),
            "arrival": voyage.arrival_s and iso(voyage.arrival_s),
            "distance_nm": totals.get("distance_nm", 0.0),
            **{key: fuel[key] for key in ("fuel_l", "measured_l", "modelled_l", "fuel_low_l", "fuel_high_l")},
            "co2_kg": totals.get("co2_kg", 0.0),
            **{f"{name}_h": hours[name] for name in ACTIVITIES},
            **{f"{name}_l": by_activity.get(name, {}).get("fuel_l", 0.0) for name in ACTIVITIES},
            "cbbm_kg_hp_h": fuel["fuel_kg"] / licensed_hp / recorded_h if licensed_hp and recorded_h else None,
            "catch_kg": float(sum(landed)) if landed else None,
            "fuel_l_per_t": fuel["fuel_l"] / landed_t if landed_t else None,
            "co2_kg_per_t": totals.get("co2_kg", 0.0) / landed_t if landed_t else None,
        }
        rows.append(tidy(row))
    return rows
