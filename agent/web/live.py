"""What the running agent shows of the present."""

import math
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeVar

from agent import __version__
from agent.accounts.book import Book
from agent.accounts.present import Pricer
from agent.calc import geo, rough
from agent.calc.ship import Ship
from agent.facts import MINUTE_DECIMALS, SPREADS, Json, Minute
from agent.ledger.store import Ledger
from agent.times import HOUR_S, MINUTE_S, floor_minute, iso

T = TypeVar("T")
_MOST_KEPT, _TARGETS_SHOWN = 12, 200


class RunningAgent(Protocol):
    ship: Ship
    ledger_path: Path
    is_simulated: bool

    def present(self) -> tuple[float, Minute]: ...

    def targets(self) -> list[Json]: ...

    def health(self) -> Json: ...


class Live:
    def __init__(self, agent: RunningAgent) -> None:
        self.agent, self.ship = agent, agent.ship
        self._lock = threading.Lock()
        self._revision: object = None
        self._kept: dict[Hashable, Any] = {}

    @property
    def now_s(self) -> int:
        return int(self.agent.present()[0])

    def end_s(self, book: Book) -> int:
        """Of the last minute that was recorded, so that a vessel whose logger was off still has charts."""
        return (book.ledger.minutes.last_before() or floor_minute(self.now_s)) + MINUTE_S

    def open_ledger(self) -> Ledger:
        """Each request has its own connection, so that none waits for the keeper."""
        return Ledger(self.agent.ledger_path, self.ship.vessel.id)

    @contextmanager
    def book(self) -> Iterator[Book]:
        with self.open_ledger() as ledger, ledger.reading():
            yield Book(self.ship, ledger)

    def _kept_or_made(self, ledger: Ledger, key: Hashable, make: Callable[[Book], T]) -> T:
        revision = ledger.revision
        with self._lock:
            if revision != self._revision or len(self._kept) > _MOST_KEPT:
                self._revision, self._kept = revision, {}
            kept = self._kept
        if key not in kept:
            kept[key] = make(Book(self.ship, ledger))
        found: T = kept[key]
        return found

    def cached(self, key: Hashable, make: Callable[[Book], T]) -> T:
        """It is made again only when the ledger has changed."""
        with self.open_ledger() as ledger, ledger.reading():
            return self._kept_or_made(ledger, key, make)

    def targets(self) -> Json:
        """The nearest first."""
        heard, own = self.agent.targets(), self.agent.present()[1].values
        if not heard:
            return {"rows": []}
        from pyais.util import get_country

        for each in heard:
            distance_nm = float(
                geo.distance_nm(own.get("lat", math.nan), own.get("lon", math.nan), each["lat"], each["lon"])
            )
            each["distance_nm"] = None if math.isnan(distance_nm) else round(distance_nm, 1)
        rows = sorted(heard, key=lambda each: each["distance_nm"] or 0)[:_TARGETS_SHOWN]
        for each in rows:
            # Only a ship's own MMSI begins with her country's digits.
            code, country = get_country(each["mmsi"]) if 2e8 <= each["mmsi"] < 8e8 else ("", "Unknown")
            each |= {
                "flag": None if country == "Unknown" else code,
                "type": rough.vessel_type(each.get("ship_type")),
                "rough": None,
            }
            if "length_m" in each and "sog_kn" in each:
                size = each["length_m"], each.get("beam_m"), each.get("draught_m")
                each["rough"] = rough.rough_estimate(each["type"], *size, round(2 * each["sog_kn"]) / 2)
        return {"rows": rows}

    def status(self) -> Json:
        now_s, minute = self.agent.present()
        with self.open_ledger() as ledger, ledger.reading():
            pricer = self._kept_or_made(ledger, ("pricer", now_s // HOUR_S), lambda book: Pricer(book, minute.start_s))
            fuel = pricer.price(ledger, minute)
        values, vessel = minute.rounded().values, self.ship.vessel
        return {
            "vessel": {
                "id": vessel.id,
                "name": vessel.name or vessel.id,
                "type": vessel.type,
                "currency": self.ship.config.web.currency,
                "top_speed_kn": self.ship.top_speed_kn,
                "timezone": vessel.timezone,
            },
            "version": __version__,
            "simulated": self.agent.is_simulated,
            "time": iso(now_s),
            **{name: values.get(name) for name in MINUTE_DECIMALS if name not in ("distance_nm", *SPREADS)},
            "position_source": minute.position_source,
            **fuel,
            **self.agent.health(),
        }
