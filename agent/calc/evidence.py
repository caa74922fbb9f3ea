"""Measured fuel set beside the model's terms, gathered piece by piece and then fitted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from agent.calc import measured, regression, terms
from agent.calc.calibration import ConsumerCalibration, Fit, signature
from agent.calc.engines import Engine
from agent.calc.figures import Figures
from agent.calc.regression import Readings
from agent.calc.ship import Ship
from agent.calc.situation import Situation
from agent.calc.spans import Span
from agent.calc.units import Flags, Floats, floats, ratio
from agent.times import HOUR_S

_BLOCK_MINUTES = 10
# A counter is read to the litre, and a minute or two before or after the time that is written down.
_COUNTER_ERROR_L = 0.5
# Of the most fuel that was ever sounded.
SOUNDING_ERROR_SHARE = 0.02


def _joined(pieces: Sequence[Readings]) -> Readings:
    whole = Readings(*(np.concatenate(columns) for columns in zip(*pieces, strict=True)))
    return Readings(*(column[np.argsort(whole.end_s, kind="stable")] for column in whole))


def _one(span: Span, terms_l: Floats, litres: float, error_l: float, hours: float) -> Readings:
    return Readings(*(floats([value]) for value in (span.start_s, span.end_s, terms_l, litres, error_l, hours)))


@dataclass
class _Gathered:
    # The terms by speed, then those by revolutions, side by side.
    pieces: list[Readings] = field(default_factory=list)
    rests_on: set[str] = field(default_factory=set)
    rpm_kind: str | None = None
    rated_rpm: float | None = None


class Evidence:
    def __init__(self, ship: Ship) -> None:
        self._ship = ship
        self._own = {name: _Gathered() for name in ship.engines}
        # Every consumer's terms side by side, for the minutes in which it was not measured.
        self._tanks: list[Readings] = []

    def add_consumer(self, figures: Figures, engine: Engine, logbook: Sequence[Span], part: slice) -> None:
        """The meter's minutes within `part`, and the given spans of the logbook."""
        situation, timeline = figures.situation, figures.timeline
        own, seen, known_s = (self._own[engine.name], figures.measured[engine.name], situation.modelled_s(engine))
        terms_l_h = np.hstack((situation.terms_l_h(engine), self._rpm_terms_l_h(situation, engine)))

        metered = np.flatnonzero(((seen.meter_s > 0) & (known_s > 0))[part]) + part.start
        if len(metered):
            first = np.flatnonzero(np.diff(timeline.times_s[metered] // (60 * _BLOCK_MINUTES), prepend=-1))
            hours, starts_s = seen.meter_s[metered] / HOUR_S, floats(timeline.times_s[metered])
            sums = [
                np.add.reduceat(column, first)
                for column in (terms_l_h[metered] * hours[:, None], seen.meter_l[metered])
            ]
            ends_s = np.maximum.reduceat(starts_s, first) + 60
            blocks = Readings(starts_s[first], ends_s, sums[0], sums[1], 0 * ends_s, np.add.reduceat(hours, first))
            own.pieces.append(blocks)
            own.rests_on.add("meter")

        for span in logbook:
            within = timeline.between(span.start_s, span.end_s)
            mostly_metered = seen.meter_s[within].sum() > 0.5 * known_s[within].sum()
            if (
                mostly_metered
                or not _is_covered(situation, engine, within)
                or measured.counter_stood_still(situation, engine, span)
            ):
                continue
            # Generators run on through a short gap; a main engine is known to have rested in it.
            hours = (known_s[within] if engine.role == "main" else np.full(len(known_s[within]), 60)) / HOUR_S
            litres = measured.span_litres(situation, engine, span, hours)
            own.pieces.append(_one(span, hours @ terms_l_h[within], litres, _COUNTER_ERROR_L, hours.sum()))
            own.rests_on.add("logbook")

    def _rpm_terms_l_h(self, situation: Situation, engine: Engine) -> Floats:
        own = self._own[engine.name]
        if engine.role == "main" and own.rated_rpm is None and not self._ship.vessel.controllable_pitch:
            turning = (situation.rpm(engine) > 1) & (situation.power_kw > 0.05 * self._ship.main_power_kw)
            if turning.sum() >= _BLOCK_MINUTES:
                # Where the config does not tell it, the reading at full power follows from the model's load.
                load = situation.power_kw[turning].mean() / self._ship.main_power_kw
                implied_rpm = float(np.cbrt((situation.rpm(engine)[turning] ** 3).mean() / load))
                own.rpm_kind, own.rated_rpm = (situation.rpm_kind(engine), situation.rated_rpm(engine) or implied_rpm)
        return situation.terms_l_h(engine, own.rated_rpm if own.rpm_kind == situation.rpm_kind(engine) else None)

    def add_tanks(self, figures: Figures, spans: Sequence[Span], error_l: float) -> None:
        situation, engines = figures.situation, self._ship.engines.values()
        if not spans:
            return
        unmeasured_h = {
            e.name: figures.measured[e.name].unmeasured_s(situation.modelled_s(e)) / HOUR_S for e in engines
        }
        terms_l = np.hstack([situation.terms_l_h(e) * unmeasured_h[e.name][:, None] for e in engines])
        measured_l = floats(sum(seen.litres for seen in figures.measured.values()))
        for span in spans:
            within = figures.timeline.between(span.start_s, span.end_s)
            if all(_is_covered(situation, main, within) for main in self._ship.mains):
                hours = figures.timeline.recorded_s[within].sum() / HOUR_S
                left_l = span.amount - measured_l[within].sum()
                self._tanks.append(_one(span, terms_l[within].sum(axis=0), left_l, error_l, hours))

    def fit(self, half_life_days: float | None) -> dict[str, ConsumerCalibration]:
        """Each consumer from its own measurements. Those that have none share what left the tanks."""
        fitted = {}
        for name, own in self._own.items():
            if own.pieces and (calibration := self._fit_own(self._ship.engines[name], own, half_life_days)):
                fitted[name] = calibration
        if self._tanks and len(fitted) < len(self._own):
            fitted |= self._fit_tanks(fitted, half_life_days)
        return fitted

    def _fit_own(self, engine: Engine, own: _Gathered, half_life_days: float | None) -> ConsumerCalibration | None:
        both, prior = _joined(own.pieces), terms.prior(self._ship, engine)
        by_speed, by_rpm = (both._replace(terms_l=half) for half in np.hsplit(both.terms_l, 2))
        if not _says_enough(by_speed, prior, engine.litres(engine.fuel_mj_h(engine.power_kw))):
            return None
        fit, set_aside = regression.fit(by_speed, prior, half_life_days)
        result = self._result(engine, sorted(own.rests_on), by_speed, fit, set_aside)
        if own.rated_rpm:
            # Revolutions tell nothing of a propeller whose pitch changes, so they must prove themselves.
            rpm_fit, _ = regression.fit(by_rpm, prior, half_life_days)
            if math.hypot(rpm_fit.drift, rpm_fit.daily, rpm_fit.scatter) <= math.hypot(
                fit.drift, fit.daily, fit.scatter
            ):
                return replace(result, by_rpm=rpm_fit, rpm_kind=own.rpm_kind, rated_rpm=own.rated_rpm)
        return result

    def _fit_tanks(
        self, fitted: dict[str, ConsumerCalibration], half_life_days: float | None
    ) -> dict[str, ConsumerCalibration]:
        readings, engines = _joined(self._tanks), list(self._ship.engines.values())
        edges = np.cumsum([len(terms.term_names(engine)) for engine in engines])
        terms_l = dict(zip(self._ship.engines, np.hsplit(readings.terms_l, edges[:-1]), strict=True))
        left_l = readings.measured_l - sum(terms_l[name] @ kept.by_speed.weights for name, kept in fitted.items())
        rest = [engine for engine in engines if engine.name not in fitted]
        priors = [terms.prior(self._ship, engine) for engine in rest]
        ends = np.cumsum([len(prior.weights) for prior in priors]).tolist()
        blocks = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
        joint = terms.Prior(np.concatenate([prior.weights for prior in priors]), np.zeros((ends[-1], ends[-1])))
        for block, prior in zip(blocks, priors, strict=True):
            joint.covariance[block, block] = prior.covariance
        readings = readings._replace(terms_l=np.hstack([terms_l[engine.name] for engine in rest]), measured_l=left_l)
        if readings.measured_l.sum() < 3 * readings.error_l.max() or not (readings.terms_l @ joint.weights).any():
            return {}
        fit, set_aside = regression.fit(readings, joint, half_life_days)
        results = {}
        for engine, block in zip(rest, blocks, strict=True):
            own = replace(fit, weights=fit.weights[block], covariance=[row[block] for row in fit.covariance[block]])
            share = ratio(terms_l[engine.name] @ own.weights, readings.terms_l @ fit.weights)
            own_readings = readings._replace(terms_l=terms_l[engine.name], measured_l=share * left_l)
            results[engine.name] = self._result(engine, ["tanks"], own_readings, own, set_aside)
        return results

    def _result(
        self, engine: Engine, rests_on: list[str], readings: Readings, fit: Fit, set_aside: Flags
    ) -> ConsumerCalibration:
        kept = readings.only(~set_aside)
        return ConsumerCalibration(
            rests_on=rests_on,
            start_s=int(readings.start_s.min()),
            end_s=int(readings.end_s.max()),
            readings=len(set_aside),
            set_aside=int(set_aside.sum()),
            measured_l=round(float(kept.measured_l.sum()), 3),
            bare_l=round(float((kept.terms_l @ terms.prior(self._ship, engine).weights).sum()), 3),
            signature=signature(self._ship, engine),
            by_speed=fit,
        )


def _says_enough(readings: Readings, prior: terms.Prior, full_l_h: Floats) -> bool:
    """A meter that never ran, or an engine that only idled for a moment, teaches nothing."""
    bare_l = (readings.terms_l @ prior.weights).sum()
    return bool(readings.measured_l.sum() > 0.02 * bare_l and bare_l > 0.02 * full_l_h)


def _is_covered(situation: Situation, engine: Engine, within: slice) -> bool:
    """Whether the track tells what the consumer was doing throughout a span."""
    timeline = situation.timeline
    if engine.role != "main":
        return bool(np.mean(timeline.recorded_s[within]) >= 0.8 * 60)
    missed_nm = (timeline.gaps.speed_kn[within] * (timeline.tracked_s[within] == 0)).sum() / 60
    return bool(timeline.tracked_s[within].any() and missed_nm <= 0.03 * np.nansum(timeline["distance_nm"][within]))
