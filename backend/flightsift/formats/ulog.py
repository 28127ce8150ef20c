"""PX4 ULog. Each field of each topic is a parameter, named topic.field."""

import contextlib
import io
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import numpy as np
from pyulog import ULog

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import check_shape
from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.cleaning import standardise
from flightsift.recording.notes import Note, clock_note
from flightsift.recording.series import rate_of

_MAGIC = b"ULog\x01\x12\x35"
_DAMAGED = "a ULog file that is damaged or cut short"
_STRAY_S = 10
_G = 9.80665
# source -> catalogue name, unit and factor. The first that a log has for a name is taken.
_NAMES = {
    "vehicle_gnss.receiver.latitude": ("latitude", "deg", 1),
    "vehicle_gnss.receiver.longitude": ("longitude", "deg", 1),
    "vehicle_gnss.receiver.altitude_msl": ("altitude_msl", "m", 1),
    "vehicle_gnss.receiver.ground_speed": ("ground_speed", "m/s", 1),
    "vehicle_gnss.receiver.course": ("track_true", "rad", 1),
    "vehicle_gps_position.lat": ("latitude", "deg", 1e-7),
    "vehicle_gps_position.lon": ("longitude", "deg", 1e-7),
    "vehicle_gps_position.alt": ("altitude_msl", "m", 1e-3),
    "vehicle_gps_position.latitude_deg": ("latitude", "deg", 1),
    "vehicle_gps_position.longitude_deg": ("longitude", "deg", 1),
    "vehicle_gps_position.altitude_msl_m": ("altitude_msl", "m", 1),
    "vehicle_gps_position.vel_m_s": ("ground_speed", "m/s", 1),
    "vehicle_gps_position.cog_rad": ("track_true", "rad", 1),
    "vehicle_air_data.baro_alt_meter": ("altitude_baro", "m", 1),
    "vehicle_local_position.vz": ("vertical_speed", "m/s", -1),
    "airspeed.indicated_airspeed_m_s": ("airspeed", "m/s", 1),
    "airspeed.true_airspeed_m_s": ("true_airspeed", "m/s", 1),
    "sensor_combined.accelerometer_m_s2[0]": ("longitudinal_acceleration", "g", 1 / _G),
    "sensor_combined.accelerometer_m_s2[1]": ("lateral_acceleration", "g", 1 / _G),
    "sensor_combined.accelerometer_m_s2[2]": ("normal_acceleration", "g", -1 / _G),
    "vehicle_land_detected.landed": ("on_ground", None, 1),
    "vehicle_attitude.roll": ("roll", "rad", 1),
    "vehicle_attitude.pitch": ("pitch", "rad", 1),
    "vehicle_attitude.yaw": ("heading_true", "rad", 1),
}


def recognises(data: bytes) -> bool:
    """Whether the bytes are a PX4 ULog file."""
    return data.startswith(_MAGIC)


def read(data: bytes) -> Recording:
    """Read a ULog file into a recording, with a parameter for each field of each topic."""
    log = _load(data)
    topics = [t for t in log.data_list if len(t.data.get("timestamp", ()))]
    if not topics:
        raise UnreadableFileError("a ULog file with no samples")
    check_shape(sum(len(topic.data) for topic in topics))
    # A topic's first sample may be from long before the log, and a few carry another clock.
    busiest = np.sort(max((topic.data["timestamp"] for topic in topics), key=len) / 1e6)
    origin, end = busiest[0], busiest[-1] + _STRAY_S
    notes: list[str] = []
    if log.dropouts:
        notes.append(Note("logging dropouts kept as gaps", count=len(log.dropouts)))
    parameters: list[Parameter] = []
    start, strays = None, 0
    for topic in topics:
        times = topic.data["timestamp"] / 1e6
        rows = np.flatnonzero((times >= origin) & (times <= end))
        rows = rows[np.diff(np.maximum.accumulate(times[rows].round(6)), prepend=-1) > 0]
        strays += len(times) - len(rows)
        if len(rows):
            fields = dict(_fields(topic, rows))
            times = (times[rows] - origin).round(6)
            parameters += _parameters(topic, times, fields, {p.name for p in parameters}, notes)
            start = start or _start(times, fields)
    if strays:
        notes.append(clock_note("samples with stray time stamps ignored", strays))
    tail = uuid if isinstance(uuid := log.msg_info_dict.get("sys_uuid"), str) else None
    return Recording("ulog", parameters, tail, None, start, notes)


def _load(data: bytes) -> Any:
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints its warnings
            log = ULog(io.BytesIO(data))
    except Exception as error:  # a dozen types, on damaged input
        raise UnreadableFileError(f"{_DAMAGED} ({str(error)[:100]})") from None
    if log.file_corruption:
        raise UnreadableFileError(f"{_DAMAGED}: values read past the damage could be false")
    return log


def _fields(topic: Any, rows: np.ndarray) -> Iterator[tuple[str, Array]]:
    with np.errstate(invalid="ignore", over="ignore"):
        values = {
            name: column[rows].astype(np.float64)
            for name, column in topic.data.items()
            if name != "timestamp" and "_padding" not in name
        }
    yield from values.items()
    if topic.name == "vehicle_attitude" and all(f"q[{i}]" in values for i in range(4)):
        w, x, y, z = (np.where(np.abs(q := values[f"q[{i}]"]) <= 1.01, q, np.nan) for i in range(4))
        yield "roll", np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
        yield "pitch", np.arcsin(np.clip(2 * (w * y - z * x), -1, 1))
        yield "yaw", np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))


def _parameters(
    topic: Any, times: Array, fields: dict[str, Array], taken: set[str | None], notes: list[str]
) -> list[Parameter]:
    prefix, rate_hz = topic.name + (f"_{topic.multi_id}" if topic.multi_id else ""), rate_of(times)
    parameters, fix = [], fields.get("fix_type", fields.get("receiver.fix_type"))
    for field, values in fields.items():
        name, unit, factor = _NAMES.get(source := f"{prefix}.{field}", (None, None, 1))
        if name in taken or name is None:
            name, unit, factor = None, None, 1
        elif fix is not None:
            values = np.where(fix >= 3, values, np.nan)
        raw = Parameter(source, name, unit, rate_hz, times, values * factor)
        parameters.append(standardise(raw, notes))
    return parameters


def _start(times: Array, fields: dict[str, Array]) -> datetime | None:
    stamps = fields.get("time_utc_usec", fields.get("receiver.time_utc_usec", times * 0))
    starts = stamps / 1e6 - times
    starts = starts[(starts > 1e9) & (starts < 4.1e9)]
    return datetime.fromtimestamp(round(np.median(starts)), UTC) if len(starts) else None
