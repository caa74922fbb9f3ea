"""The entries of measured fuel, as spans."""

from agent.calc import spans
from agent.calc.ship import Ship
from agent.ledger.spans import Measured, Spans
from agent.ledger.store import Ledger


def find_spans(ship: Ship, ledger: Ledger, target: Spans) -> Spans:
    logbook, counters = ledger.entries.standing("logbook"), ledger.entries.standing("counter")
    found: list[Measured] = []
    doubts = []
    for name, engine in ship.engines.items():
        logged, own_doubts = spans.logbook_spans(engine, logbook)
        found += [(name, "counters", span) for span in spans.counter_spans(engine, counters)]
        found += [(name, "logbook", span) for span in logged]
        doubts += own_doubts
    target.replace(found, doubts)
    return target
