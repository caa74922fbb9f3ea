"""Where the vessel stands: today, this voyage, and the fuel aboard."""

from agent.accounts.book import Book
from agent.accounts.settle import voyage_data
from agent.calc import statement
from agent.facts import Json
from agent.reports.rows import account_row
from agent.times import iso, nearest_minute, period_around


def fuel_aboard(book: Book, at_s: int) -> Json | None:
    """From the last sounding, with what was bought and burned since."""
    bunkers, soundings = (book.ledger.entries.standing(kind, 0, at_s + 1) for kind in ("bunkers", "soundings"))
    if not soundings:
        return None
    since_s = nearest_minute(soundings[-1].time_s)
    had_l = soundings[-1].values["litres"] + sum(
        e.values["litres"] for e in bunkers if nearest_minute(e.time_s) > since_s
    )
    totals = book.totals([(since_s, max(since_s, nearest_minute(at_s)))], audited_only=True)[0]
    burned = statement.fuel_figures(totals, ())
    keys = {"litres": "fuel_l", "low_l": "fuel_high_l", "high_l": "fuel_low_l"}
    left_l = {name: max(0.0, had_l - burned[key]) for name, key in keys.items()}
    return left_l | {"sounded": iso(since_s), "hours_missed": totals.get("hours_missed", 0)}


def standing(book: Book, now_s: int) -> Json:
    """Cost is at the price of the last bunkering that has one."""
    ship, entries = book.ship, book.ledger.entries
    bunkers = entries.standing("bunkers", 0, now_s + 60)
    price = next((entry.values["price"] for entry in reversed(bunkers) if "price" in entry.values), None)

    def row(start_s: int, end_s: int) -> Json:
        found = account_row(start_s, end_s, book.totals([(start_s, end_s)])[0], ship.engines, ship.vessel.cargo_unit)
        return found | {"cost": None if price is None or found["fuel_l"] is None else price * found["fuel_l"]}

    today = period_around(now_s, "day", book.zone)
    voyage = next((each for each in reversed(book.voyages) if each.start_s <= now_s), None)
    return {
        "today": row(*today),
        "voyage": voyage and row(voyage.start_s, voyage.end_s) | voyage_data(ship, voyage),
        "aboard": fuel_aboard(book, now_s + 60),
        "price": price,
    }
