"""Aids to the reports that a merchant ship files: CII, the IMO DCS, and the noon report."""

from datetime import date, datetime, time, timedelta

import numpy as np

from agent.accounts.book import Book
from agent.calc import statement
from agent.calc.cii import cii
from agent.calc.totals import Totals
from agent.facts import Json
from agent.reports.rows import account_row, tidy
from agent.reports.standing import fuel_aboard
from agent.times import HOUR_S, MINUTE_S, iso, local_date, midnight_s

NOTICE = "This is an aid, and not a verified filing."


def _year(book: Book, year: int | None) -> tuple[Json, Totals]:
    """By default the year of the latest record. The row says how much of it was recorded."""
    year = year or local_date(book.extent[1] - 1 if book.extent else 0, book.zone).year
    span = midnight_s(date(year, 1, 1), book.zone), midnight_s(date(year + 1, 1, 1), book.zone)
    [totals] = book.totals([span])
    fuel = statement.fuel_figures(totals, ())
    return {
        "year": year,
        "start": iso(max(span[0], book.extent[0])) if book.extent and totals else None,
        "end": iso(min(span[1], book.extent[1])) if book.extent and totals else None,
        **{key: totals.get(key, 0.0) for key in ("hours_recorded", "hours_missed", "distance_nm", "co2_kg")},
        "measured_percent": 100 * fuel["measured_l"] / fuel["fuel_l"] if fuel["fuel_l"] else None,
    }, totals


def cii_rows(book: Book, year: int | None) -> list[Json]:
    row, totals = _year(book, year)
    row |= cii(book.ship.vessel, row["year"], row["co2_kg"], row["distance_nm"])
    fuel = statement.fuel_figures(totals, ())
    for key in ("low", "high"):
        row[f"attained_{key}"] = row["attained"] and row["attained"] * fuel[f"fuel_{key}_l"] / fuel["fuel_l"]
    return [tidy(row)]


def dcs_rows(book: Book, year: int | None) -> tuple[list[Json], Json]:
    """A row for each fuel and kind of consumer, and the year's other figures. Under way is not at a berth or anchor."""
    summary, totals = _year(book, year)
    rows: dict[tuple[str, str], Json] = {}
    for name, own in totals.get("consumers", {}).items():
        role = book.ship.engines[name].role
        for fuel, burned in own.get("fuels", {}).items():
            start = {"year": summary["year"], "fuel": fuel, "fuel_type": book.ship.fuels[fuel].type, "consumer": role}
            row = rows.setdefault(
                (fuel, role), start | dict.fromkeys(("fuel_t", "under_way_t", "not_under_way_t"), 0.0)
            )
            row["fuel_t"] += burned.get("kg", 0) / 1000
            row["under_way_t"] += burned.get("under_way_kg", 0) / 1000
            row["not_under_way_t"] = max(0.0, row["fuel_t"] - row["under_way_t"])
    summary["hours_under_way"] = sum(totals.get("hours", {}).get(mode, 0.0) for mode in ("sea", "manoeuvring"))
    summary |= {
        f"transport_work_{unit}_nm": totals.get("transport", {}).get(unit, {}).get("work")
        for unit in ("t", "teu", "passenger")
    }
    return [tidy(rows[key]) for key in sorted(rows)], tidy(summary)


def noon_rows(book: Book, day: date | None) -> list[Json]:
    """From noon to noon, ship's time. By default it ends at the last noon that the ledger has reached."""
    day = day or local_date(book.extent[1] - 12 * HOUR_S if book.extent else 0, book.zone)
    start_s, end_s = (
        int(datetime.combine(each, time(12), book.zone).timestamp()) for each in (day - timedelta(1), day)
    )
    [totals] = book.totals([(start_s, end_s)])
    row = account_row(start_s, end_s, totals, book.ship.engines, book.ship.vessel.cargo_unit)
    situation = book.figures(end_s - MINUTE_S, end_s).situation
    at, timeline = situation.timeline.index(end_s - MINUTE_S), situation.timeline
    columns = {name: timeline[name] for name in ("lat", "lon", "cog_deg", "sog_kn", "wind_from_deg")}
    columns |= {name: getattr(situation.conditions, name) for name in ("wind_speed_kn", "wave_height_m")}
    hours, aboard = row["hours_by_mode"]["sea"] + row["hours_by_mode"]["manoeuvring"], fuel_aboard(book, end_s)
    noon = {key: row[key] for key in ("start", "end")}
    noon |= {name: None if np.isnan(column[at]) else float(column[at]) for name, column in columns.items()}
    noon |= {"hours_under_way": hours, "mean_speed_kn": (row["distance_nm"] or 0) / hours if hours else None}
    noon |= {
        key: row[key]
        for key in ("hours_recorded", "distance_nm", "fuel_l", "measured_l", "fuel_low_l", "fuel_high_l", "co2_kg")
    }
    noon |= {"consumers": {name: own["fuel_l"] for name, own in row["consumers"].items()}, "fuels": row["fuels"]}
    return [tidy(noon | {"aboard_l": aboard and aboard["litres"]})]
