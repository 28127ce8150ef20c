"""The measurements of a take-off and its initial climb."""

from collections.abc import Sequence

import numpy as np

from flightsift.detectors.events.configuration import flap_travel
from flightsift.detectors.events.runway import wind_readings
from flightsift.detectors.events.signals import Readings, View, held, known_at, longest
from flightsift.flying.engines import Engine
from flightsift.flying.parameters import RATE_HZ, lift_off_s
from flightsift.flying.resampled import ResampledFlight, known, lowest, shifted, typical
from flightsift.flying.wind import ReportedWind
from flightsift.limits.readings import Reading
from flightsift.recording import Array, Mask, Recording
from flightsift.segmentation import Phase
from flightsift.segmentation.altitudes import best_altitude

_CLIMB_S = 180
_BEFORE_S = 6


def measure_takeoff(recording: Recording, roll: Phase, until_s: float) -> Readings:
    """Measure the speeds, attitudes and height losses of a lift-off and initial climb.

    The climb is cut short at `until_s`, where the next approach begins.
    """
    altitude, lifted = best_altitude(recording), lift_off_s(recording, roll)
    if altitude is None or lifted is None:
        return {}
    at, field_ft = lifted
    times = np.arange(at - _BEFORE_S, max(min(at + _CLIMB_S, until_s), at + 5), 1 / RATE_HZ)
    view = View(recording, times, altitude.at(times) - field_ft, 0)
    highest, airborne = np.fmax.accumulate(view.height), times >= at
    pitch, speed, first = view["pitch"], view["airspeed"], _BEFORE_S * RATE_HZ
    rate = pitch - shifted(pitch, -1)

    def through(feet: float) -> int | None:
        """Return the index at which the climb first reached a height, or None."""
        return int(np.argmax(highest >= feet)) if highest[-1] >= feet else None

    raised = np.flatnonzero(airborne & (view["gear_down"] < 0.5))
    return {
        "lift_off_speed": view.at(speed, first),
        "lift_off_pitch": view.at(pitch, first),
        "rotation_rate": view.most(rate, times <= at + 2, 0.5),
        "climb_speed_500": view.at(speed, through(500)),
        "climb_speed_1000": view.at(speed, through(1000)),
        "climb_pitch": view.most(pitch, airborne & (highest < 1000)),
        "climb_bank": view.most(np.abs(view["roll"]), airborne & (highest < 200)),
        "climb_height_loss": view.most(highest - view.height, (highest > 50) & (highest < 500)),
        "gear_up_height": view.at(view.height, int(raised[0]) if len(raised) else None),
    } | _climb_out(view, highest, airborne)


def _climb_out(view: View, highest: Array, airborne: Mask) -> Readings:
    """Measure speed changes, bank and height loss in bands of the initial climb.

    No recorder at hand gives V2, so speeds are compared with the lift-off speed.
    """
    gained = view["airspeed"] - view["airspeed"][_BEFORE_S * RATE_HZ]
    # The climb is over where it gains no more height.
    climbing = airborne & (highest < highest[-1])

    def band(low_ft: float, high_ft: float) -> Mask:
        """Return which samples of the climb lie between two heights."""
        return climbing & (highest >= low_ft) & (highest < high_ft)

    return {
        "climb_gain_low": view.most(gained, band(0, 400), 2),
        "climb_gain_high": view.most(gained, band(400, 1000), 2),
        "climb_loss_low": view.most(-gained, band(35, 400), 2),
        "climb_loss_high": view.most(-gained, band(400, 1500), 2),
        "climb_bank_500": view.most(np.abs(view["roll"]), band(200, 500)),
        "climb_height_loss_high": view.most(highest - view.height, band(500, 1500)),
    }


def measure_departure(
    sampled: ResampledFlight,
    engines: Sequence[Engine],
    roll: Phase,
    reported: Sequence[ReportedWind] = (),
) -> Readings:
    """Measure a take-off's wind, engines, flaps and margin from the stall."""
    lifted = [each for each in sampled.lift_offs if roll.start_s <= each[0] <= roll.end_s]
    if not lifted:
        return {}
    (at_s, field_ft), at = lifted[0], sampled.index(lifted[0][0])
    since, height = sampled.times - at_s, sampled.altitude - field_ft
    flying = (since > 0) & np.logical_and.accumulate(sampled.airborne | (since < 1))
    top = np.fmax.accumulate(np.where(flying, height, np.nan))
    early = (since > 2) & (since < 15)
    rpm = [typical(engine.rpm[early]) for engine in engines if engine.is_piston]
    oil = [engine.trace("oil_temperature")[at] for engine in engines if engine.is_piston]
    low = flying & (top >= 35) & (top < 400)
    found = {
        "takeoff_tailwind": wind_readings(sampled, early, at_s, reported)[0],
        "takeoff_rpm": known_at(lowest(np.array(rpm)), at_s + 5),
        "takeoff_oil_temperature": known_at(lowest(np.array(oil)), at_s),
        "climb_angle": held(sampled, sampled.estimated_angle, low, 2),
    }
    if (reached := flying & (top >= 1000) & (since < 2 * _CLIMB_S)).any():
        found["time_to_1000"] = Reading(since[reached.argmax()], sampled.times[reached.argmax()])
    flap = flap_travel(sampled)
    if (raised := flying & (flap < 0.8 * flap[at] - 0.02)).any():
        found["flap_up_height"] = known_at(height[raised.argmax()], sampled.times[raised.argmax()])
    if known(warning := sampled["takeoff_warning"]) and (warning > 0.5).mean() < 0.5:
        running = (sampled.times >= roll.start_s) & (since < 0)
        found["takeoff_warning"] = longest(sampled, (warning > 0.5) & running)
    return found
