"""Entries as columns on a timeline."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from agent.calc.timeline import Timeline
from agent.calc.units import Floats, first_known, floats
from agent.facts import Entry
from agent.times import HOUR_S, MINUTE_S

# By kind, each in order of time and then of entry.
Entries = Mapping[str, Sequence[Entry]]

# A weather report stands this long on either side, and two reports twice as far apart are interpolated.
WEATHER_HOLDS_S = 3 * HOUR_S


def _series(entries: Sequence[Entry], value_of: Callable[[Entry], float | None]) -> tuple[Floats, Floats]:
    """Of two entries for one moment, the later corrects the earlier."""
    latest = {entry.time_s: value for entry in entries if (value := value_of(entry)) is not None}
    return floats(list(latest)), floats(list(latest.values()))


def standing(timeline: Timeline, entries: Sequence[Entry], value_of: Callable[[Entry], float | None]) -> Floats:
    """A value that holds from its entry until the next, and is NaN before the first."""
    times_s, values = _series(entries, value_of)
    position = np.searchsorted(times_s, timeline.times_s + MINUTE_S / 2)
    return floats(np.concatenate(([np.nan], values))[position])


def cargo(timeline: Timeline, entries: Entries, key: str) -> Floats:
    return standing(timeline, entries.get("cargo", ()), lambda entry: entry.values.get(key))


def _interpolated(timeline: Timeline, times_s: Floats, values: Floats) -> Floats:
    if not len(times_s):
        return np.full(len(timeline), np.nan)
    now_s = timeline.times_s + MINUTE_S / 2
    following = np.searchsorted(times_s, now_s)
    before, after = np.maximum(following - 1, 0), np.minimum(following, len(times_s) - 1)
    nearest = np.where(now_s - times_s[before] <= times_s[after] - now_s, before, after)
    bridged = times_s[after] - times_s[before] <= 2 * WEATHER_HOLDS_S
    value = np.where(bridged, np.interp(now_s, times_s, values), values[nearest])
    return np.where(np.abs(times_s[nearest] - now_s) <= WEATHER_HOLDS_S, value, np.nan)


def weather(timeline: Timeline, entries: Entries, key: str) -> Floats:
    times_s, values = _series(entries.get("weather", ()), lambda entry: entry.values.get(key))
    if not key.endswith("_deg"):
        return _interpolated(timeline, times_s, values)
    east, north = (_interpolated(timeline, times_s, part(np.radians(values))) for part in (np.sin, np.cos))
    return floats(np.degrees(np.arctan2(east, north)) % 360)


def fuel_index(timeline: Timeline, entries: Entries, consumer: str, usual: str, fuels: list[str]) -> Floats:
    """Which of `fuels` a consumer burns in each minute."""

    def changed_to(entry: Entry) -> float | None:
        applies = entry.values.get("consumer", consumer) == consumer and entry.values["fuel"] in fuels
        return fuels.index(entry.values["fuel"]) if applies else None

    return first_known(standing(timeline, entries.get("changeover", ()), changed_to), fuels.index(usual))
