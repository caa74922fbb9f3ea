"""Yearly tonnages carried forward, and how well each method would have foretold the years that are known."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from agent.calc.units import Floats, floats
from agent.studies.transport.config import Forecast, Method

# A method needs two years to show what it makes of change.
_YEARS_BEFORE_A_TEST = 2


def _growth(tonnes: Floats, bases: Floats, years_ahead: int) -> float | None:
    if not len(bases) or not bases.all():
        return None
    rate = float(np.mean(np.diff(tonnes) / bases))
    return float(tonnes[-1] * max(1 + rate, 0) ** years_ahead) if rate < 100 else None


def forecast_t(known_t: Mapping[int, float], year: int, method: Method, settings: Forecast) -> float | None:
    """None where the method has nothing to go on. Years that are missing lie on a line between their neighbours."""
    years = sorted(known_t)
    given_t = floats([known_t[each] for each in years])
    if year <= years[-1]:
        return float(np.interp(year, years, given_t))
    tonnes = floats(np.interp(np.arange(years[0], years[-1] + 1), years, given_t))
    if method == "mean_growth":
        return _growth(tonnes, tonnes[:-1], year - years[-1])
    if method == "mean_growth_on_later_year":
        return _growth(tonnes, tonnes[1:], year - years[-1])
    if method == "moving_average":
        return float(tonnes[-settings.window_years :].mean())
    if method == "exponential_smoothing":
        return float(reduce(lambda level, each: level + settings.smoothing * (each - level), tonnes.tolist()))
    if len(years) < 2:
        return None
    return max(0.0, float(np.polyfit(floats(years) - year, given_t, 1)[1]))


def back_test_error_percent(known_t: Mapping[int, float], method: Method, settings: Forecast) -> float | None:
    """Each year from the third is foretold from those before it. The errors' sizes are summed, over the tonnes."""
    missed_t = actual_t = 0.0
    for year in sorted(known_t)[_YEARS_BEFORE_A_TEST:]:
        foretold_t = forecast_t({each: t for each, t in known_t.items() if each < year}, year, method, settings)
        if foretold_t is None:
            return None
        missed_t, actual_t = missed_t + abs(foretold_t - known_t[year]), actual_t + known_t[year]
    return 100 * missed_t / actual_t if actual_t else None
