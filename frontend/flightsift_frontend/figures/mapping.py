"""The chart that previews a file as a column mapping reads it."""

import numpy as np

from flightsift.recording import Recording
from flightsift.segmentation.altitudes import ALTITUDES
from flightsift_frontend.figures.style import Figure, Labels, Stack, finish, line, numbers, text
from flightsift_frontend.figures.timeline import MINUTES, thin

_FIRST = (*ALTITUDES, "airspeed", "ground_speed", "vertical_speed", "pitch", "roll", "on_ground")
_MOST = 40
_UNMAPPED = 4


def result(recording: Recording | None) -> Figure | None:
    """Chart a recording's mapped parameters in standard units, or else its first few columns."""
    if recording is None:
        return None
    mapped = [p for p in recording.parameters if p.name]
    mapped.sort(key=lambda p: _FIRST.index(p.name) if p.name in _FIRST else len(_FIRST))
    shown = mapped[:_MOST] or recording.parameters[:_UNMAPPED]
    stack, labels = Stack(len(shown), 110, MINUTES), Labels([p.key for p in mapped])
    stack.figure.update_layout(showlegend=False)
    for p in shown:
        axis = stack.panel(labels.title(p) + (f"  from {text(p.source)}" if p.name else ""), p)
        trace = line(p, *thin(p.times, p.values), yaxis=axis)
        minutes = numbers(np.array(trace.x, dtype=float) / 60)
        stack.figure.add_trace(trace.update(x=minutes, line_width=1.5))
    return finish(stack.figure)
