"""What the running agent shows of the present."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from agent import __version__
from agent.accounts.book import Book
from agent.accounts.present import Pricer
from agent.calc.ship import Ship
from agent.facts import MINUTE_DECIMALS, Json, Minute
from agent.ledger.store import Ledger
from agent.times import HOUR_S, iso


class RunningAgent(Protocol):
    ship: Ship
    ledger_path: Path
    is_simulated: bool

    def present(self) -> tuple[float, Minute]: ...

    def health(self) -> Json: ...


class Live:
    def __init__(self, agent: RunningAgent) -> None:
        self.agent, self.ship = agent, agent.ship
        self._lock = threading.Lock()
        self._pricer: tuple[object, Pricer] | None = None

    def open_ledger(self) -> Ledger:
        """Each request has its own connection, so that none waits for the keeper."""
        return Ledger(self.agent.ledger_path, self.ship.vessel.id)

    @contextmanager
    def book(self) -> Iterator[Book]:
        with self.open_ledger() as ledger, ledger.reading():
            yield Book(self.ship, ledger)

    def status(self) -> Json:
        now_s, minute = self.agent.present()
        with self.open_ledger() as ledger, ledger.reading():
            with self._lock:
                key = (ledger.revision, now_s // HOUR_S)
                if not self._pricer or self._pricer[0] != key:
                    self._pricer = key, Pricer(Book(self.ship, ledger), minute.start_s)
                pricer = self._pricer[1]
            fuel = pricer.price(ledger, minute)
        values, vessel = minute.rounded().values, self.ship.vessel
        return {
            "vessel": {
                "id": vessel.id,
                "name": vessel.name or vessel.id,
                "type": vessel.type,
                "timezone": vessel.timezone,
            },
            "version": __version__,
            "simulated": self.agent.is_simulated,
            "time": iso(now_s),
            **{name: values.get(name) for name in MINUTE_DECIMALS if name != "distance_nm"},
            "position_source": minute.position_source,
            **fuel,
            **self.agent.health(),
        }
