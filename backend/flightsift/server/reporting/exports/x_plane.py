"""A flight as a flight data recorder file of version 4, which X-Plane 12 replays."""

import re
from datetime import UTC, datetime, timedelta
from typing import IO

import numpy as np

from flightsift.recording import Recording
from flightsift.recording.north import variation_deg
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.poses import sampled
from flightsift.server.reporting.exports.flown import caveat_of, placed_poses, title_of

# Two of the aircraft that come with the simulator.
_JET = "Aircraft/Laminar Research/Boeing 737-800/b738.acf"
_LIGHT = "Aircraft/Laminar Research/Cessna 172 SP/Cessna_172SP.acf"
_FASTEST_LIGHT_KT = 220
# The simulator's names for the instruments that take the catalogue's units.
_INSTRUMENTS = {
    "airspeed": "sim/cockpit2/gauges/indicators/airspeed_kts_pilot",
    "altitude_baro": "sim/cockpit2/gauges/indicators/altitude_ft_pilot",
    "vertical_speed": "sim/cockpit2/gauges/indicators/vvi_fpm_pilot",
    "pitch": "sim/cockpit2/gauges/indicators/pitch_vacuum_deg_pilot",
    "roll": "sim/cockpit2/gauges/indicators/roll_vacuum_deg_pilot",
    "rpm_1": "sim/cockpit2/engine/indicators/engine_speed_rpm[0]",
    "n1_1": "sim/cockpit2/engine/indicators/N1_percent[0]",
    "n1_2": "sim/cockpit2/engine/indicators/N1_percent[1]",
}
_NO_CLOCK = "The date and time are unknown or withheld. The clock starts at noon instead."


def _plain(text: str) -> str:
    """Keep a user's text to one field of one line."""
    return re.sub(r"[^ -~]|,", " ", text)


def write_fdr(flight: Flight, recording: Recording, sink: IO[bytes]) -> None:
    """Write a flight's path, attitude and main instruments as an X-Plane FDR file."""
    poses, known = placed_poses(flight, recording)
    times = poses.times[known]
    # The format has no empty cell, so an instrument's gaps are bridged.
    instruments = {
        name: np.interp(times, times[valid], values[valid])
        for name in _INSTRUMENTS
        if (valid := np.isfinite(values := sampled(recording, times, name))).any()
    }
    speed = np.nan_to_num(sampled(recording, times, "airspeed", "ground_speed"))
    is_jet = "n1_1" in instruments or speed.max() > _FASTEST_LIGHT_KT
    start = recording.start or datetime(2000, 1, 1, 12, tzinfo=UTC) - timedelta(seconds=times[0])
    notes = title_of(flight), caveat_of(poses), "" if recording.start else _NO_CLOCK
    lines = ["A", "4", "", *(f"COMM, {_plain(note)}" for note in notes if note)]
    lines += [f"ACFT, {_JET if is_jet else _LIGHT}", f"TAIL, {_plain(flight.aircraft.name)}"]
    if recording.start:
        lines.append(f"DATE, {start + timedelta(seconds=times[0]):%m/%d/%Y}")
    lines += [f"DREF, {_INSTRUMENTS[name]} 1.0" for name in instruments]
    headings = "COMM, UTC, longitude, latitude, ft above sea level, magnetic heading, pitch, roll"
    lines.append(", ".join([headings, *instruments]))
    magnetic = (poses.heading_deg - np.nan_to_num(variation_deg(recording, poses.times))) % 360
    attitude = magnetic, poses.pitch_deg, poses.roll_deg
    others = [each[known] for each in (poses.altitude_ft - poses.sea_level_ft, *attitude)]
    for at, values in zip(known, np.column_stack([*others, *instruments.values()]), strict=True):
        clock = f"{start + timedelta(seconds=poses.times[at] + 0.005):%H:%M:%S.%f}"[:-4]
        place = f"{poses.longitude[at]:.7f}", f"{poses.latitude[at]:.7f}"
        lines.append(", ".join([clock, *place, *(f"{value:.2f}" for value in values)]))
    sink.write("\n".join([*lines, ""]).encode())
