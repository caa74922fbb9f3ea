"""A steering study's file. docs/studies.md explains each key."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from agent.config.base import ConfigPath, Section, fault
from agent.config.vessel import Length, Positive, Speed
from agent.studies.outcome import Title

MOST_WAYPOINTS = 500
WaveHeight = Annotated[float, Field(ge=0, le=15)]
Polynomial = Annotated[list[Annotated[float, Field(ge=-1e9, le=1e9)]], Field(min_length=1, max_length=4)]
Seconds = Annotated[float, Field(ge=0, le=3600)]
Coordinate = Annotated[float, Field(ge=-2e7, le=2e7)]
SmallAngle = Annotated[float, Field(ge=0, le=15)]


class Particulars(Section):
    length_pp_m: Length
    speed_kn: Speed
    beam_m: Annotated[float, Field(ge=0.5, le=90)] | None = None
    draught_m: Annotated[float, Field(ge=0.1, le=35)] | None = None
    block_coefficient: Annotated[float, Field(ge=0.2, le=1)] | None = None
    gyradius_m: Positive | None = None
    centre_of_gravity_m: float = 0.0

    @model_validator(mode="after")
    def _proportions(self) -> Self:
        for key, share in ("beam_m", 0.5), ("draught_m", 0.25), ("gyradius_m", 0.5), ("centre_of_gravity_m", 0.2):
            if abs(getattr(self, key) or 0) > share * self.length_pp_m:
                raise fault(f"is over {share:.0%} of the length; is it in metres?", key)
        return self


class Nomoto(Section):
    gain_per_s: Annotated[float, Field(ge=-100, le=100)] | None = None
    t1_s: Annotated[float, Field(ge=-1e5, le=1e5)] | None = None
    t2_s: Seconds = 0.0
    t3_s: Seconds = 0.0
    numerator: Polynomial | None = None
    denominator: Polynomial | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = self.model_fields_set
        if given != {"numerator", "denominator"} and not (self.gain_per_s and self.t1_s):
            raise fault("give gain_per_s and t1_s, which are not 0, with t2_s and t3_s; or numerator and denominator")
        if given & {"numerator", "denominator"} and len(given) > 2:
            raise fault("give the constants or the polynomials, not both")
        if self.denominator and self.denominator[-1]:
            raise fault("is of heading over rudder, highest power first, and so ends in 0", "denominator")
        return self


class Rudder(Section):
    area_m2: Annotated[float, Field(ge=0.01, le=300)] | None = None
    max_angle_deg: Annotated[float, Field(ge=5, le=70)] = 35.0
    max_rate_deg_s: Annotated[float, Field(ge=0.5, le=60)] | None = None

    def rate_deg_s(self, length_m: float) -> float:
        """SOLAS asks a ship for 65 degrees in 28 s. A boat's gear is taken to be faster, as she herself is."""
        return self.max_rate_deg_s or max(65 / 28, 300 / length_m)


class Track(Section):
    file: ConfigPath | None = None
    waypoints_m: (
        Annotated[
            list[Annotated[list[Coordinate], Field(min_length=2, max_length=2)]],
            Field(min_length=2, max_length=MOST_WAYPOINTS),
        ]
        | None
    ) = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.waypoints_m is None):
            raise fault("give either file or waypoints_m")
        return self


class Current(Section):
    speed_kn: Annotated[float, Field(ge=0, le=15)] = 0.0
    to_deg: Annotated[float, Field(ge=0, le=360)] = 0.0


class Sea(Section):
    wave_height_m: WaveHeight = 0.0
    frequency_rad_s: Annotated[float, Field(ge=0.2, le=2)] | None = None
    yaw_rms_deg: SmallAngle | None = None
    drift_rms_deg: SmallAngle | None = None
    published_error_m: Positive | None = None


class Autopilot(Section):
    gain: Annotated[float, Field(ge=0.2, le=10)] = 2.0
    lookahead_m: Annotated[float, Field(ge=5, le=20_000)] | None = None
    heading_range_deg: Annotated[float, Field(ge=5, le=90)] = 35.0
    yaw_rate_range_deg_s: Annotated[float, Field(ge=0.1, le=30)] = 7.0


class Hand(Section):
    fix_every_s: Annotated[float, Field(ge=10, le=7200)] = 900.0
    dead_band_deg: SmallAngle = 2.0
    wander_rms_deg: SmallAngle = 2.0
    helm_step_deg: Annotated[float, Field(ge=0.5, le=15)] = 5.0


class Step(Section):
    heading_deg: Annotated[float, Field(ge=1, le=170)]
    published_s: Positive | None = None


class Voyage(Section):
    distance_km: Positive
    fuel_l: Annotated[float, Field(gt=0, le=1e8)]
    wave_height_m: WaveHeight


class SteeringStudy(Section):
    name: Title = "Steering study"
    seed: Annotated[int, Field(ge=0)] = 1
    ship: Particulars
    nomoto: Nomoto | None = None
    rudder: Rudder = Field(default_factory=Rudder)
    route: Track
    current: Current = Field(default_factory=Current)
    seas: Annotated[list[Sea], Field(min_length=1, max_length=8)] = Field(default_factory=lambda: [Sea()])
    autopilot: Autopilot = Field(default_factory=Autopilot)
    hand: Hand = Field(default_factory=Hand)
    steps: Annotated[list[Step], Field(min_length=1, max_length=4)] = Field(
        default_factory=lambda: [Step(heading_deg=20), Step(heading_deg=30)]
    )
    voyages: list[Voyage] = []

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        for key in () if self.nomoto else ("beam_m", "draught_m", "block_coefficient"):
            if getattr(self.ship, key) is None:
                raise fault("is required for Clarke's derivatives, unless [nomoto] gives the constants", "ship", key)
        if self.current.speed_kn > 0.7 * self.ship.speed_kn:
            raise fault("is over 70% of the ship's speed, so that she can hardly hold a track", "current", "speed_kn")
        return self
