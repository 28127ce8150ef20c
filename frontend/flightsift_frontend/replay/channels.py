"""A replay's signals, each as its start, its step and its values, and which gauges show them."""

import re
from typing import Any

import numpy as np

from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.catalogue import CATALOGUE, Kind, System
from flightsift.recording.units import symbol
from flightsift.server.archive.flights.poses import sampled
from flightsift_frontend.figures.style import rounded

Channel = dict[str, Any]
# What the primary flight display shows: the parameters that may serve, and their decimals.
_INSTRUMENTS = {
    "airspeed": (("airspeed",), 1),
    "groundSpeed": (("ground_speed",), 0),
    "altitude": (("altitude_baro", "altitude_msl", "altitude_gps", "altitude_pressure"), 0),
    "climb": (("vertical_speed", "vertical_speed_inertial", "vertical_speed_gps"), 0),
    "radioHeight": (("radio_height",), 0),
    "pitch": (("pitch",), 1),
    "roll": (("roll",), 1),
    "load": (("normal_acceleration",), 2),
}
_COMPASSES = {"heading": "HDG", "heading_true": "HDG T", "track": "TRK", "track_true": "TRK T"}
_GROUPS = {
    System.ENGINE: "Engines",
    System.CONTROLS: "Controls",
    System.CONFIGURATION: "Configuration",
    System.WARNINGS: "Warnings",
}
_NO_GAUGE = re.compile(r"selected_|\w+_command|\w+_mode|autopilot_status|tit_|vibration_")
_FINEST_GAUGE_S = 0.5


def channel(times: Array, values: Array, decimals: int, wraps: bool = False) -> Channel | None:
    """Pack evenly spaced samples for the replay, or return None if all are missing.

    `wraps` says that the values are angles in degrees.
    """
    if np.isnan(values).all():
        return None
    step_s = times[1] - times[0]
    return {"start": times[0], "step": step_s, "values": rounded(values, decimals), "wraps": wraps}


def instruments(recording: Recording, times: Array) -> dict[str, Any]:
    """Return the channels that the replay's primary flight display shows."""
    found: dict[str, Any] = {
        name: channel(times, sampled(recording, times, *sources), decimals, wraps=name == "roll")
        for name, (sources, decimals) in _INSTRUMENTS.items()
    }
    compass = recording.get(*_COMPASSES)
    found["compass"] = compass and channel(times, compass.at(times), 1, wraps=True)
    return found | {"compassName": _COMPASSES[compass.name or ""] if compass else ""}


def gauges(recording: Recording, times: Array) -> list[dict[str, Any]]:
    """Return the replay's gauges: a row for each quantity, with a bar for each engine or side.

    An engine's cylinders are shown by the hottest. A bar spans what this flight recorded.
    """
    rows: dict[tuple[str, str], dict[str, list[Parameter]]] = {}
    for name, quantity in CATALOGUE.items():
        wanted = quantity.system in _GROUPS and not _NO_GAUGE.match(name)
        if wanted and (parameter := recording.get(name)):
            label = re.sub(r"^(Engine \d|Left|Right) ", "", quantity.label)
            label = re.sub(r"^cylinder \d", "hottest", label)
            bar = re.sub(r"(_\d)_\d$", r"\1", name)
            bars = rows.setdefault((_GROUPS[quantity.system], label), {})
            bars.setdefault(bar, []).append(parameter)
    return [
        row | {"group": group, "label": label[0].upper() + label[1:]}
        for (group, label), bars in rows.items()
        if (row := _row(list(bars.values()), times, group == _GROUPS[System.WARNINGS]))
    ]


def _row(bars: list[list[Parameter]], times: Array, is_warning: bool) -> dict[str, Any] | None:
    first = bars[0][0]
    stride = int(max(1 / first.rate_hz, _FINEST_GAUGE_S) / (times[1] - times[0]))
    times = times[:: int(np.clip(stride, 1, len(times) - 1))]
    values = [np.fmax.reduce([each.at(times) for each in bar]) for bar in bars]
    if np.isnan(values).all() or (is_warning and np.nanmax(values) < 1):
        return None
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    decimals, is_switch = int(high - low < 30), first.kind is Kind.DISCRETE
    return {
        "unit": "" if first.unit == "counts" else symbol(first.unit),
        "low": low,
        "high": high,
        "decimals": decimals,
        "isSwitch": is_switch,
        "bars": [channel(times, each, decimals) for each in values],
    }
