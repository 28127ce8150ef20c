"""The instant of touchdown, from the best evidence that the recording has."""

import numpy as np

from flightsift.recording import Recording

# A weight-on-wheels switch waits for the full weight, seconds after the first contact.
_SEARCH_S = 12.0
_ROLL_S = 10.0
_RADIO_MARGIN_FT = 2.0


def refine_touchdown(
    recording: Recording, rough_s: float, by_switch: bool
) -> tuple[float, str] | None:
    """Return the time of first contact near `rough_s`, and the name of the evidence used.

    The result is None if neither a gear switch nor the radio height shows the contact.
    """
    if (contact := _by_main_gear(recording, rough_s)) is not None:
        return contact, "main gear switch"
    # A long aircraft's radio height goes on falling after contact, as its nose comes down.
    contact = _by_radio_height(recording, rough_s)
    if contact is not None and not (by_switch and contact > rough_s):
        return contact, "radio height"
    return (rough_s, "weight on wheels") if by_switch else None


def _by_main_gear(recording: Recording, rough_s: float) -> float | None:
    contacts = []
    for name in ("main_gear_left_unloaded", "main_gear_right_unloaded"):
        if switch := recording.get(name):
            near = switch.between(rough_s - _SEARCH_S, rough_s + _SEARCH_S)
            times, values = near.times[near.valid], near.values[near.valid]
            contacts += times[1:][np.diff(values) < 0].tolist()
    if radio := recording.get("radio_height"):
        contacts = [at for at in contacts if not radio.at(np.array([at]))[0] > 20]
    return min(contacts, default=None)


def _by_radio_height(recording: Recording, rough_s: float) -> float | None:
    radio = recording.get("radio_height")
    if radio is None:
        return None
    roll = radio.between(rough_s, rough_s + _ROLL_S)
    near = radio.between(rough_s - _SEARCH_S, rough_s + _SEARCH_S)
    if not roll.valid.any():
        return None
    on_ground = np.nanpercentile(roll.values, 25)
    down = near.values <= on_ground + _RADIO_MARGIN_FT
    if abs(on_ground) > 20 or not down.any() or down[0]:
        return None
    return float(near.times[down.argmax()])
