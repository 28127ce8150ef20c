"""Turn a check's clear faults in height into corrections that other detectors can use."""

import numpy as np

from flightsift.detectors.nadca.check import Check
from flightsift.detectors.nadca.faults import Fault
from flightsift.detectors.nadca.sensors import SENSORS, Axis
from flightsift.recording.corrections import Correction
from flightsift.recording.wording import format_amount, format_duration

_MOST_UNSEEN_S = 40


def corrections_of(check: Check) -> list[Correction]:
    """Return a correction for each clear fault of an altimeter.

    The other sensors' errors are in the runway frame, and not in their own units. A fault that
    lasts to touchdown is left, since the field's altitude was read during it.
    """
    return [
        _correction(check, fault)
        for fault in check.faults()
        if fault.sensor.startswith(("altitude", "radio_height"))
        and fault.is_clear
        and fault.end_s < check.times[-1]
    ]


def _correction(check: Check, fault: Fault) -> Correction:
    traces = check.axes[Axis.HEIGHT]
    errors = (traces.recorded - traces.corrected)[:, traces.sensors.index(fault.sensor)]
    first, end = check.times.searchsorted([fault.start_s, fault.end_s - 0.5])
    errors = np.where((check.times >= fault.start_s) & (check.times < check.times[end]), errors, 0)
    if fault.shape == "drift":  # it began before it was noticed
        rate = abs(fault.size - errors[first]) / fault.duration_s
        began = max(first - int(min(abs(errors[first]) / max(rate, 1e-9), _MOST_UNSEEN_S)), 0)
        errors[began:first] = np.linspace(0, errors[first], first - began, endpoint=False)
        first = began
    part = slice(max(first - 1, 0), end + 1)
    most, lasting = format_amount(np.nanmax(abs(errors)), "ft"), format_duration(fault.duration_s)
    sentence = f"{SENSORS[fault.sensor].label} was at fault for {lasting}, and was corrected"
    sentence += f" by up to {most}."
    return Correction(check.sources[fault.sensor][0], check.times[part], errors[part], sentence)
