"""The measurements of an approach, from the last three minutes before its touchdown."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import minimum_filter1d

from flightsift.detectors.events.signals import Readings, View, extreme, peak
from flightsift.flying.parameters import RATE_HZ, family
from flightsift.limits.profile import Stability
from flightsift.limits.readings import Reading, worst
from flightsift.recording import Array, Mask, Recording
from flightsift.recording.cleaning import runs
from flightsift.segmentation import Approach, ApproachKind, ils
from flightsift.segmentation.window import WINDOW_S

_SCREEN_FT = 50
_HIGHEST_FT = 1500.0
_UNSTABLE_FOR_S = 3
_LEAST_MARGIN, _AMPLE_MARGIN = 1.2, 1.4  # times the stall speed
_GLIDE_SLOPE_DOWN_TO_FT = 200
# A position that moves in steps like this cannot place a wheel on a runway.
_COARSE_STEP_DEG = 1e-4


class _Descent(View):
    def __init__(self, window: Recording, approach: Approach, height: Array, times: Array) -> None:
        super().__init__(window, times, height, approach.touchdown_s)
        self.runway = approach.runway if approach.runway and approach.runway.surveyed else None
        self.along = self.across = np.full(len(times), np.nan)
        if self.runway:
            self.along, self.across = self.runway.frame(self["latitude"], self["longitude"])
        self.speed, self.bank = self["airspeed"], np.abs(self["roll"])
        self.sink = -self["vertical_speed"]
        if window.get("vertical_speed") is None:
            reach = RATE_HZ * 2
            self.sink[reach:-reach] = (height[: -2 * reach] - height[2 * reach :]) * 15
        # A circuit's climb-out may lie in the window, and is no part of the approach.
        top = len(height) - 1 - int(np.nanargmax(height[::-1]))
        self.final = np.arange(len(times)) >= top
        self.slope_dots = self.dots("glide_slope", ils.GLIDE_SLOPE_FULL_SCALE_DDM)
        self.course_dots = np.abs(self.dots("localizer", ils.LOCALIZER_FULL_SCALE_DDM))

    def through(self, feet: float) -> int | None:
        """Return the index at which the aircraft last descended through a height, or None."""
        above = np.flatnonzero(self.height >= feet)
        seen = len(above) and np.isfinite(self.height[above[-1] + 1 : above[-1] + 2]).any()
        return int(above[-1]) if seen else None

    def between(self, high_ft: float, low_ft: float) -> Mask:
        """Return the samples from the last time above `high_ft` to the last above `low_ft`."""
        highs, lows = (np.flatnonzero(self.height >= feet) for feet in (high_ft, low_ft))
        index = np.arange(len(self.times))
        return self.final & (index >= highs.max(initial=0)) & (index <= lows.max(initial=-1))

    def threshold(self) -> int | None:
        """Return the index of the threshold crossing, or of 50 ft if the runway is not surveyed."""
        if self.runway is None:
            return self.through(_SCREEN_FT)
        short = np.flatnonzero(self.along <= self.runway.displaced_m)
        crossed = len(short) and np.isfinite(self.along[short[-1] + 1 : short[-1] + 2]).any()
        return int(short[-1]) if crossed else None

    def dots(self, name: str, full_scale: float) -> Array:
        """Return an ILS deviation in dots, or NaN if the ILS was not being flown.

        The needle must move, and the aircraft must end up near the localizer's centre.
        """
        needle, localizer = self[name], self["localizer"][self.between(150, 20)]
        known = needle[np.isfinite(needle) & self.between(1000, _SCREEN_FT)]
        captured = np.abs(localizer) < ils.LOCALIZER_FULL_SCALE_DDM / 2
        tuned = len(captured) and captured.mean() > 0.8 and len(np.unique(known)) > 5
        return 2 * needle / full_scale if tuned else np.full(len(needle), np.nan)


def measure_approach(
    window: Recording, approach: Approach, stability: Stability, stall_kt: float = np.nan
) -> Readings:
    """Measure an approach's gates, stability and touchdown.

    `window` is the recording cut to the approach, with frozen samples masked so that they do not
    count.
    """
    went_around = approach.kind is ApproachKind.GO_AROUND
    times = np.arange(-WINDOW_S * RATE_HZ, 1) / RATE_HZ
    height = window.at(times, "height")
    detail = f"from {max(height[-1], 0):,.0f} ft" if went_around and np.isfinite(height[-1]) else ""
    found: Readings = {}
    if approach.kind is not ApproachKind.LANDING_OR_LOW_PASS:  # which counts in no go-around rate
        high = went_around and height[-1] > 1000
        found["go_arounds"] = Reading(float(went_around), approach.touchdown_s, detail)
        found["go_arounds_high"] = Reading(float(high), approach.touchdown_s, detail)
    touched = not (went_around or approach.estimated)
    if touched:
        found |= _touchdown(View(window, times, height, approach.touchdown_s), approach)
    if np.isnan(height).all():
        return found
    descent = _Descent(window, approach, height, times)
    found |= _gates(descent, not approach.kind.touches) | _limits(descent)
    if approach.kind.touches:
        found |= _stability(descent, stability, stall_kt)
    return found | (_touchdown_place(descent) if touched else {})


def _gates(d: _Descent, went_around: bool) -> Readings:
    path = ils.glide_path_ft(d.runway, d.along) if d.runway else d.along
    values = {
        "speed": d.speed,
        "sink": d.sink,
        "bank": d.bank,
        "above_path": d.height - path,
        "off_centre": np.abs(d.across),
    }
    gates = {"1000": d.through(1000), "500": d.through(500)}
    gates["threshold"] = None if went_around else d.threshold()
    return {f"{key}_{gate}": d.at(v, at) for gate, at in gates.items() for key, v in values.items()}


def _limits(d: _Descent) -> Readings:
    on_slope, on_course = d.between(1000, _GLIDE_SLOPE_DOWN_TO_FT), d.between(1000, _SCREEN_FT)

    fans = [d[p.key] for p in family(d.recording, "n1")] or [d["n1_1"]]
    return {
        "most_sink_2000": d.most(d.sink, d.between(2000, 1000), 2),
        "height_2_min": d.at(np.where(d.final, d.height, np.nan), -120 * RATE_HZ - 1),
        "least_n1_low": peak(d.clock, np.fmax.reduce(fans), d.between(500, 100), True, 5 * RATE_HZ),
        "most_bank_500": d.most(d.bank, d.between(500, 200)),
        "most_sink_high": d.most(d.sink, d.between(1000, 500), 2),
        "most_sink_low": d.most(d.sink, d.between(500, _SCREEN_FT), 2),
        "most_bank_low": d.most(d.bank, d.between(200, 5)),
        "glide_slope_high": d.most(d.slope_dots, on_slope, 3),
        "glide_slope_low": d.most(-d.slope_dots, on_slope, 3),
        "localizer": d.most(d.course_dots, on_course, 3),
    }


def _reference_kt(d: _Descent, stability: Stability) -> float:
    """Return the reference speed: the operator's, the crew's selected, or that on short final."""
    short_final = d.between(150, _SCREEN_FT) & np.isfinite(d.speed)
    if stability.reference_kt or not short_final.any():
        return stability.reference_kt or np.nan
    flown, selected = (float(np.median(v[short_final])) for v in (d.speed, d["selected_airspeed"]))
    return selected if abs(selected - flown) < 15 else flown


def _unconfigured(d: _Descent) -> dict[str, Mask]:
    found = {}
    if np.isfinite(gear := d["gear_down"]).any():
        found["gear"] = gear < 0.5
    for p in family(d.recording, "flap")[:1]:
        flap = d[p.key]
        if p.quantity and np.isfinite(last := flap[-5 * RATE_HZ :]).any():
            found["flap"] = np.abs(flap - np.nanmedian(last)) > p.quantity.noticeable
    return found


def _last_failing(d: _Descent, failing: Mask, down_to_ft: float = 0) -> int | None:
    """Return the last index at which a criterion had failed for three seconds, or None."""
    held = minimum_filter1d(failing & d.between(np.inf, down_to_ft), _UNSTABLE_FOR_S * RATE_HZ + 1)
    ends = np.flatnonzero(held) + _UNSTABLE_FOR_S * RATE_HZ // 2
    return min(int(ends[-1]), len(failing) - 1) if len(ends) else None


def _height_at(d: _Descent, index: int | None, detail: str = "") -> Reading | None:
    """Return the height at an index as a reading, capped at 1,500 ft.

    With no index, no criterion failed, and the height at which the approach began is used.
    """
    if index is None:
        top = d.at(np.minimum(d.height, _HIGHEST_FT), int(d.final.argmax()))
        return top if top and top.value >= 500 else None
    reading = d.at(np.clip(d.height, 0, _HIGHEST_FT), index)
    return reading and replace(reading, detail=detail)


def _stability(d: _Descent, limits: Stability, stall_kt: float) -> Readings:
    """Measure the heights at which the approach became stable and configured, and speed errors.

    The criteria are the Flight Safety Foundation's: path, speed, configuration, sink and bank.
    """
    reference, least_kt = _reference_kt(d, limits), _LEAST_MARGIN * stall_kt
    # A slow short final must not make the speed before it look fast, nor a fast one slow.
    over = d.speed - (limits.reference_kt or np.maximum(reference, np.nan_to_num(least_kt)))
    under = (limits.reference_kt or np.fmin(reference, _AMPLE_MARGIN * stall_kt)) - d.speed
    unconfigured = _unconfigured(d)

    off_slope = (np.abs(d.slope_dots) > limits.dots) & (d.height > _GLIDE_SLOPE_DOWN_TO_FT)
    criteria = {
        f"it was over {limits.fast_kt:g} kt fast": over > limits.fast_kt,
        f"it was over {limits.slow_kt:g} kt slow": under > limits.slow_kt,
        f"it sank at over {limits.sink_fpm:,g} ft/min": d.sink > limits.sink_fpm,
        f"it banked over {limits.bank_deg:g}°": d.bank > limits.bank_deg,
        "it was off the glide slope": off_slope,
        "it was off the localizer": d.course_dots > limits.dots,
        "the gear was not down": unconfigured.get("gear"),
        "landing flap was not set": unconfigured.get("flap"),
    }
    ends = {
        why: _last_failing(d, mask, _SCREEN_FT)
        for why, mask in criteria.items()
        if mask is not None
    }
    why, last = max(ends.items(), key=lambda item: -1 if item[1] is None else item[1])
    found = {
        f"{part}_height": _height_at(d, _last_failing(d, mask))
        for part, mask in unconfigured.items()
    }
    stable = _height_at(d, last, f"until then {why}") if np.isfinite(over).any() else None
    return found | {
        "configured_height": worst(found.values(), lowest=True),
        "stable_height": stable,
        "speed_excess_90_s": d.at(np.where(d.final, over, np.nan), -90 * RATE_HZ - 1),
        "speed_excess_500": d.most(over, d.between(500, 300), 2),
        "speed_deficit_high": d.most(under, d.between(np.inf, 500) & (d.times > -120), 2),
        "speed_excess": d.most(over, d.between(300, _SCREEN_FT), 2),
        "speed_deficit": d.most(under, d.between(500, _SCREEN_FT), 2),
    }


def _touchdown(d: View, approach: Approach) -> Readings:
    window = d.recording

    def around(name: str, before_s: float, after_s: float) -> Reading | None:
        """Return a parameter's highest value near the touchdown."""
        reading = extreme(family(window, name), [(-before_s, after_s)])
        return reading and replace(reading, at_s=reading.at_s + approach.touchdown_s)

    return {
        "touchdown_g": around("normal_acceleration", 2, 4),
        "touchdown_pitch": around("pitch", 2, 2),
        "touchdown_bank": d.at(np.abs(d["roll"]), -1),
        "touchdown_speed": d.at(d["airspeed"], -1),
        "bounces": _bounces(window, approach),
    }


def _touchdown_place(d: _Descent) -> Readings:
    return {
        "touchdown_distance": d.at(d.along - d.runway.displaced_m, -1) if d.runway else None,
        "runway_remaining": d.at(d.runway.length_m - d.along, -1) if d.runway else None,
        "touchdown_off_centre": _off_centre(d),
    }


def _off_centre(d: _Descent) -> Reading | None:
    """Measure how far the touchdown was from the line of the aircraft's own roll-out.

    Runway lists and positions can be off by more than a runway's width, but by the same for both.
    """
    latitude, longitude = d.recording.get("latitude"), d.recording.get("longitude")
    if d.runway is None or latitude is None or longitude is None:
        return None
    jerks = [
        np.abs(np.diff(p.values[p.valid], 2)) > _COARSE_STEP_DEG for p in (latitude, longitude)
    ]
    if any(not len(each) or each.mean() > 0.1 for each in jerks):
        return None
    rolling = np.arange(4.0, 11.0)
    across = d.runway.frame(latitude.at(rolling), longitude.at(rolling))[1]
    # If it turns off within these seconds, there is no line.
    return d.at(np.abs(d.across - np.median(across)), -1) if np.ptp(across) < 8 else None


def _bounces(window: Recording, approach: Approach) -> Reading | None:
    """Count the times that every wheel left the runway again, for up to five seconds."""
    times = np.arange(0, 12, 1 / RATE_HZ)
    mains = family(window, "main_gear_left_unloaded", "main_gear_right_unloaded")
    if mains:
        aloft = np.all([p.at(times) > 0.5 for p in mains], axis=0)
    elif switch := window.get("on_ground"):
        aloft = switch.at(times) < 0.5
    else:
        return None
    hops = [1 for a, b in runs(aloft) if a > 0 and b < len(times) and b - a <= 5 * RATE_HZ]
    return Reading(float(len(hops)), approach.touchdown_s)
