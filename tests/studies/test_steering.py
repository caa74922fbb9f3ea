"""The steering study. Published figures are the Tanto Fajar 3 study's."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from agent.studies.steering.config import Autopilot, Nomoto, Particulars
from agent.studies.steering.helms import RULES, Fuzzy, Gains
from agent.studies.steering.motion import Dynamics, Seen, Waves, Yawing
from agent.studies.steering.nomoto import clarke_model, given_model
from tests.support.vessels import example_study

DOG_LEG = "[route]\nwaypoints_m = [[0, 0], [0, 8000], [6000, 16000]]\n"
SHIP = "[ship]\nlength_pp_m = 60\nspeed_kn = 10\n[nomoto]\ngain_per_s = 0.1\nt1_s = 12\n"


def by_controller(said, name, wave_height_m=0):
    return next(row for row in said["rows"] if (row["controller"], row["wave_height_m"]) == (name, wave_height_m))


def test_the_example_meets_the_studys_figures(study):
    said = study("steering", example_study("tanto-fajar-3"))
    (model,), (line,) = said["model"], said["fuel_line"]
    assert model["poles_per_s"] == approx([0, -0.100, -0.253], abs=0.0005)
    assert model["open_loop_crossing_s"] == approx(10.73, abs=0.005)
    assert (line["calm_l_per_km"], line["l_per_km_per_m"]) == approx((14.85, 3.99), abs=0.005)
    assert [(step["step_deg"], step["published_s"]) for step in said["steps"][::2]] == [(20, 17.7), (30, 29.3)]
    assert all(step["settled_s"] < 30 and step["overshoot_percent"] < 5 for step in said["steps"])
    for height_m, published_m in ((0, 2.47), (1.5, 2.52), (2.5, 2.80)):
        fuzzy, hand = by_controller(said, "fuzzy", height_m), by_controller(said, "hand", height_m)
        assert fuzzy["mean_track_error_m"] < published_m
        assert fuzzy["mean_track_error_m"] < fuzzy["turn_mean_error_m"] < hand["mean_track_error_m"]
        assert fuzzy["distance_km"] == approx(390.9, abs=0.5)
        assert fuzzy["fuel_l"] == approx(390.9 * (14.85 + 3.99 * height_m), rel=0.005)
    assert Path("case.html").read_text(encoding="utf-8").count("<svg") == 4


def test_clarkes_derivatives_give_a_tankers_constants():
    """The constants, without dimension, come from a direct solution of the two equations of motion."""
    ship = Particulars(length_pp_m=320, beam_m=58, draught_m=20.8, block_coefficient=0.81, speed_kn=15)
    model, unit_s = clarke_model(ship, 0.02 * 320 * 20.8), 320 / (15 * 1852 / 3600)
    assert not model.is_course_stable
    assert sorted(-1 / np.roots(model.denominator) / unit_s) == approx([-3.78576, 0.429188], rel=1e-4)
    assert model.numerator[1] / model.denominator[2] * unit_s == approx(-1.96142, rel=1e-4)
    assert model.numerator[0] / model.numerator[1] / unit_s == approx(0.871365, rel=1e-4)


@pytest.mark.parametrize("gain", [0.1, -0.1])
def test_a_first_order_ship_turns_as_the_closed_form_says(gain):
    model = given_model(Nomoto(gain_per_s=gain, t1_s=12))
    assert model.open_loop_heading(30) == approx(0.1 * (30 - 12 * (1 - math.exp(-30 / 12))))


def yawing(waves):
    model = given_model(Nomoto(gain_per_s=0.1, t1_s=12))
    dynamics = Dynamics(model, 30, 4, waves, 0.5)
    return Yawing(dynamics, 0, np.random.default_rng(3))


def test_the_rudder_keeps_to_its_limits():
    ship, angles = yawing(Waves(0.5, 0, 0)), []
    for order in [90] * 20 + [-90] * 40:
        ship.step(order)
        angles.append(ship.rudder_deg)
    assert (angles[0], max(angles), min(angles), np.abs(np.diff(angles)).max()) == (2, 30, -30, 2)


def test_waves_have_the_stated_size_and_frequency_and_the_filter_removes_most():
    ship, headings, seen = yawing(Waves(0.59, 1.5, 0)), [], []
    for _ in range(60_000):
        ship.step(0)
        headings.append(ship.heading_deg)
        seen.append(ship.seen.heading_deg)
    power, frequencies = np.abs(np.fft.rfft(headings)) ** 2, 2 * np.pi * np.fft.rfftfreq(len(headings), 0.5)
    assert np.std(headings) == approx(1.5, rel=0.05)
    assert frequencies[np.argmax(np.convolve(power, np.hanning(1001), "same"))] == approx(0.59, rel=0.03)
    assert np.std(seen) < 0.4


@given(st.floats(-180, 180), st.floats(-20, 20))
def test_the_49_rules_are_even_handed_and_a_sum_over_all_gives_the_same(error, rate):
    def grades(value, reach):
        return np.maximum(0, 1 - np.abs(np.clip(value, -reach, reach) * 3 / reach - np.arange(-3, 4)))

    fuzzy = Fuzzy(Gains(2, 6, 10), Autopilot())
    outputs = np.array(RULES) @ (2 * error, -6 * rate)
    assert outputs.shape == (7, 7)
    order = fuzzy.order_deg(error, Seen(0, rate, 0))
    assert order == approx(grades(error, 35) @ outputs @ grades(rate, 7), abs=1e-9)
    assert order == approx(-fuzzy.order_deg(-error, Seen(0, -rate, 0)), abs=1e-9)


@pytest.mark.parametrize(
    ("length", "beam", "draught", "block", "knots", "is_stable"),
    [(320, 58, 20.8, 0.81, 15, False), (24, 7, 2.6, 0.55, 9, False), (160, 23, 7.5, 0.57, 20, True)],
)
def test_other_hulls_hold_a_route_with_sharp_turns(study, length, beam, draught, block, knots, is_stable):
    leg = 60 * length
    said = study(
        "steering",
        f"[ship]\nlength_pp_m = {length}\nbeam_m = {beam}\ndraught_m = {draught}\nblock_coefficient = {block}\n"
        f"speed_kn = {knots}\n[route]\nwaypoints_m = [[0, 0], [0, -{leg}], [{leg}, -{leg}], [0, -{2 * leg}]]\n"
        "[[seas]]\nwave_height_m = 1\n[current]\nspeed_kn = 1\nto_deg = 45\n",
    )
    assert said["model"][0]["course_stable"] == is_stable
    assert all(step["settled_s"] for step in said["steps"])
    assert all(row["arrived"] and row["fuel_l"] > 0 for row in said["rows"])
    assert max(row["mean_track_error_m"] for row in said["rows"][:2]) < length / 2


def test_a_cross_current_costs_the_time_that_the_triangle_gives(study):
    said = study("steering", SHIP + "[route]\nwaypoints_m = [[0, 0], [0, 37040]]\n[current]\nspeed_kn = 3\nto_deg = 90")
    row = by_controller(said, "pid")
    assert row["time_h"] == approx(20 / math.sqrt(10**2 - 3**2), rel=0.002)
    assert row["turn_mean_error_m"] is None


def test_the_seed_fixes_the_waves(study):
    case = SHIP + DOG_LEG + "[[seas]]\nwave_height_m = 2\n"
    first, again, other = (study("steering", f"seed = {seed}\n{case}")["rows"] for seed in (1, 1, 2))
    assert first == again != other


def test_a_route_may_come_from_a_file(study):
    expected = study("steering", SHIP + DOG_LEG)["rows"][0]["distance_km"]
    degrees = [(north / 111_195, east / 111_195) for east, north in ((0, 0), (0, 8000), (6000, 16000))]
    points = "".join(f'<rtept lat="{lat}" lon="{lon}"/>' for lat, lon in degrees)
    for name, content in {
        "r.csv": "North (km);East (km)\n0;0\n8,0;0\n16;6\n",
        "g.csv": "lat,lon\n" + "".join(f"{lat},{lon}\n" for lat, lon in degrees),
        "r.gpx": f"<gpx><rte>{points}</rte></gpx>",
    }.items():
        Path(name).write_text(content)
        assert study("steering", f'{SHIP}[route]\nfile = "{name}"')["rows"][0]["distance_km"] == approx(expected, 1e-3)


def test_a_ship_that_her_rudder_cannot_hold_is_reported_and_given_no_figures(study):
    wild = SHIP.replace("0.1\nt1_s = 12", "-0.1\nt1_s = -10") + "[rudder]\nmax_rate_deg_s = 0.5\n"
    said = study("steering", wild + DOG_LEG + "[[seas]]\nwave_height_m = 5\n")
    assert [(row["arrived"], row["fuel_l"]) for row in said["rows"]] == [(False, None)] * 3
    assert "loses the route" in said["warnings"][0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SHIP + "t3_s = 4\n" + DOG_LEG, "needs t2_s"),
        (SHIP + "numerator = [1]\n" + DOG_LEG, "not both"),
        (SHIP.split("[nomoto]")[0] + DOG_LEG, "line 1: ship.beam_m: is required for Clarke's"),
        (SHIP + "[route]\nwaypoints_m = [[5, 5], [5, 5]]", "the route is 0 km"),
        (SHIP + "[route]\nwaypoints_m = [[0, 0], [0, 19000000]]", "must be from one ship's length to"),
        (SHIP + '[route]\nfile = "none.csv"', "none.csv: cannot be read"),
        (SHIP + DOG_LEG + "[current]\nspeed_kn = 9", "line 10: current.speed_kn"),
    ],
)
def test_a_bad_file_is_refused_and_leaves_no_page(study, text, cause):
    assert cause in study("steering", text, refused=True)
    assert not list(Path().glob("*.html*"))
