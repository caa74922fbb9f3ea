"""Fuel that was measured between two moments: by the logbook, by a meter's counter, or in the tanks."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from agent.calc.engines import Engine
from agent.facts import Entry, FuelUnit
from agent.times import DAY_S, HOUR_S, MINUTE_S, from_iso, nearest_minute

LONGEST_SPAN_S = 92 * DAY_S


class Span(NamedTuple):
    start_s: int
    end_s: int
    amount: float
    unit: FuelUnit = "l"


class Doubt(NamedTuple):
    """A logbook figure that is not counted, and why."""

    time_s: int
    consumer: str
    cause: str


class _Reading(NamedTuple):
    time_s: int
    counter_l: float


def _rate_l_h(earlier: _Reading, later: _Reading) -> float:
    return (later.counter_l - earlier.counter_l) * HOUR_S / (later.time_s - earlier.time_s)


def _without_slips(readings: list[_Reading], ceiling_l_h: float) -> tuple[list[_Reading], list[_Reading]]:
    """Leave out each reading that breaks the run of a counter which is sound without it."""
    kept: list[_Reading] = []
    slips: list[_Reading] = []

    def steepest(*run: _Reading) -> float:
        rates = [_rate_l_h(*pair) for pair in pairwise(run)]
        return max(rates) if min(rates) >= 0 and max(rates) <= ceiling_l_h else float("inf")

    for index, reading in enumerate(readings):
        following = readings[index + 1 : index + 2]
        if kept and following and steepest(kept[-1], reading) > ceiling_l_h:
            without_this = steepest(*kept[-2:], *following)
            without_last = steepest(kept[-2], reading, *following) if len(kept) > 1 else float("inf")
            if min(without_this, without_last) <= ceiling_l_h:
                if without_this <= without_last:
                    slips.append(reading)
                    continue
                slips.append(kept.pop())
        kept.append(reading)
    return kept, slips


def logbook_spans(engine: Engine, entries: Sequence[Entry]) -> tuple[list[Span], list[Doubt]]:
    """A counter that runs backwards gives "unknown", and never a negative amount."""
    latest = {nearest_minute(e.time_s): e.values[engine.name] for e in entries if engine.name in e.values}
    readings = [_Reading(time_s, said["counter_l"]) for time_s, said in latest.items() if "counter_l" in said]
    readings, slips = _without_slips(readings, engine.max_flow_l_h)
    doubts = [Doubt(slip.time_s, engine.name, "it does not fit the readings on either side") for slip in slips]
    found = [Span(first.time_s, last.time_s, last.counter_l - first.counter_l) for first, last in pairwise(readings)]
    for time_s, said in latest.items():
        if "since" in said:
            unit: FuelUnit = "kg" if "used_kg" in said else "l"
            found.append(Span(nearest_minute(from_iso(said["since"])), time_s, said[f"used_{unit}"], unit))
        elif said.get("used_l") or said.get("used_kg"):
            doubts.append(Doubt(time_s, engine.name, "no row before it says since when; add one with 0"))

    spans: list[Span] = []
    for span in sorted(found, key=lambda span: (span.end_s, -span.start_s)):
        litres = span.amount / (engine.fuel.density_kg_l if span.unit == "kg" else 1)
        if litres < 0:
            cause = "the counter is below the reading before, as after a reset"
        elif litres * HOUR_S > engine.max_flow_l_h * (span.end_s - span.start_s):
            cause = f"it means more than the {engine.max_flow_l_h:.0f} L/h that this consumer can burn"
        elif span.end_s - span.start_s > LONGEST_SPAN_S:
            cause = f"it is over {LONGEST_SPAN_S // DAY_S} days after the reading before"
        elif spans and span.start_s < spans[-1].end_s:
            cause = "it covers time that another logbook entry covers already"
        else:
            if span.end_s > span.start_s:
                spans.append(span)
            continue
        doubts.append(Doubt(span.end_s, engine.name, cause))
    return spans, sorted(doubts)


def counter_spans(engine: Engine, entries: Sequence[Entry]) -> list[Span]:
    """What a meter's counter ran up while nobody read it."""
    spans = []
    for entry in entries:
        if entry.values["consumer"] == engine.name:
            start_s = nearest_minute(from_iso(entry.values["since"]))
            end_s = max(nearest_minute(entry.time_s), start_s + MINUTE_S)
            spans.append(Span(start_s, end_s, entry.values["amount"], entry.values["unit"]))
    return [span for span in spans if span.end_s - span.start_s <= LONGEST_SPAN_S]


def tank_spans(soundings: Sequence[Entry], bunkers: Sequence[Entry]) -> list[Span]:
    """What left the tanks between soundings. A sounding at the time of a bunkering is taken as after it."""
    aboard_l = {nearest_minute(entry.time_s): entry.values["litres"] for entry in soundings}
    spans = []
    for (start_s, before_l), (end_s, after_l) in pairwise(aboard_l.items()):
        bought_l = sum(e.values["litres"] for e in bunkers if start_s < nearest_minute(e.time_s) <= end_s)
        if end_s - start_s <= LONGEST_SPAN_S:
            spans.append(Span(start_s, end_s, before_l + bought_l - after_l))
    return spans
