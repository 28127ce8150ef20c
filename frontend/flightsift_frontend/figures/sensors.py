"""One axis of a landing: every sensor's trace, then each one's gap from its reference."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from flightsift.detectors.nadca.check import Check
from flightsift.detectors.nadca.faults import Fault
from flightsift.detectors.nadca.sensors import SENSORS, Axis
from flightsift.recording import Array
from flightsift.recording.cleaning import runs
from flightsift.segmentation.window import WINDOW_S
from flightsift_frontend.figures.style import (
    ACCENT,
    BAND,
    GREY,
    RED,
    Figure,
    Stack,
    finish,
    numbers,
)
from flightsift_frontend.figures.timeline import seconds_from

TITLES = {
    Axis.ALONG: "Along the runway",
    Axis.ACROSS: "Right of the centre line",
    Axis.HEIGHT: "Height above the runway",
}
_RECORDED = {"color": RED, "width": 1.6, "dash": "dot"}
_CORRECTED = {"color": ACCENT, "width": 2}
_SOUND = {"color": GREY, "width": 1}


def figure(check: Check, axis: Axis, faults: Sequence[Fault], brief: bool = False) -> Figure:
    """Chart one axis of a landing: all its sensors, then each against its envelope.

    With `brief`, only the sensors at fault get a panel of their own.
    """
    traces, shown = check.axes[axis], check.shown
    times = (check.times - check.touchdown_s)[shown].round(2)
    at_fault = {fault.sensor for fault in faults}
    sensors = sorted(traces.checked, key=lambda name: name not in at_fault)
    singly = [name for name in sensors if name in at_fault or not brief]
    stack = Stack(
        len(singly) + 2,
        row_px=100,
        x_axis=seconds_from(check.touchdown_s, "touchdown") | {"range": [-WINDOW_S, 0]},
    )
    data: list[dict[str, Any]] = []

    def add(panel: str, name: str, label: str, values: Array, line: dict[str, Any]) -> None:
        data.append(
            {
                "x": times.tolist(),
                "y": numbers(values[shown].round(1)),
                "yaxis": panel,
                "mode": "lines",
                "line": line,
                "name": name,
                "showlegend": all(trace["name"] != name for trace in data),
                "hovertemplate": f"{label} %{{y:,.0f}} {axis.unit}<extra></extra>",
            }
        )

    def add_sensor(panel: str, sensor: str, label: str, less: Array | float = 0) -> None:
        column = traces.sensors.index(sensor)
        if sensor in at_fault:
            add(panel, "Corrected", "Corrected", traces.corrected[:, column] - less, _CORRECTED)
        name, line = ("Recorded", _RECORDED) if sensor in at_fault else ("Sound sensor", _SOUND)
        add(panel, name, label, traces.recorded[:, column] - less, line)

    def shade(panel: str, sensor: str | None) -> None:
        for fault in faults:
            if sensor in (None, fault.sensor):
                start_s = fault.start_s - check.touchdown_s
                stack.shade(panel, start_s, start_s + fault.duration_s)

    top = stack.panel(f"<b>All sensors</b>  {axis.unit}", rows=2)
    shade(top, None)
    for sensor in reversed(sensors):
        add_sensor(top, sensor, SENSORS[sensor].label)
    for sensor in singly:
        column = traces.sensors.index(sensor)
        panel = stack.panel(f"<b>{SENSORS[sensor].label}</b>  {axis.unit} from its reference")
        shade(panel, sensor)
        data.append(_envelope(panel, times, traces.limit[shown, column], sensor == sensors[0]))
        add_sensor(panel, sensor, "Recorded", traces.reference[:, column])
    stack.figure.update_layout(legend={"traceorder": "normal", "itemclick": False})
    stack.repeat_times_on_top()
    finished = finish(stack.figure)
    return finished | {"data": [*data, *finished["data"]]}


def _envelope(panel: str, times: Array, limits: Array, in_legend: bool) -> dict[str, Any]:
    """Return the envelope's trace: a closed shape for each stretch that was checked."""
    x, y = [np.empty(0)], [np.empty(0)]
    for start, end in runs(np.isfinite(limits)):
        x += [times[start:end], times[start:end][::-1], np.array([np.nan])]
        y += [limits[start:end], -limits[start:end][::-1], np.array([np.nan])]
    return {
        "x": numbers(np.concatenate(x)),
        "y": numbers(np.concatenate(y).round(1)),
        "yaxis": panel,
        "mode": "lines",
        "line": {"width": 0},
        "fill": "toself",
        "fillcolor": BAND,
        "name": "Envelope",
        "showlegend": in_legend,
        "hoverinfo": "skip",
    }
