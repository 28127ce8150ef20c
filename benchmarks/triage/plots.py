"""A flight's traces around the episode that gives it its place in the queue."""

from pathlib import Path

from matplotlib.figure import Figure

from flightsift.pipeline.run import AnalysedFlight
from flightsift.segmentation.altitudes import best_altitude

_ALWAYS = ("airspeed", "ground_speed", "vertical_speed", "pitch", "roll", "rpm_1")
_AROUND_S, _MOST = 60, 7


def draw(flight: AnalysedFlight, folder: Path) -> None:
    if (episode := flight.standing.episode) is None:
        return
    lead, recording = episode.lead, flight.read.data.load()
    names = dict.fromkeys([*lead.quantities[:2], *_ALWAYS])
    shown = [p for p in (best_altitude(recording), *map(recording.get, names)) if p][:_MOST]
    figure = Figure(figsize=(5, 7), layout="constrained")
    figure.suptitle(f"{flight.standing.rank}. {flight.read.file}\n{episode.kind({})}", fontsize=10)
    for axes, parameter in zip(figure.subplots(_MOST, sharex=True), shown, strict=False):
        part = parameter.between(lead.start_s - _AROUND_S, lead.end_s + _AROUND_S)
        axes.plot(part.times, part.values)
        axes.axvspan(lead.start_s, lead.end_s, alpha=0.15)
        axes.set_ylabel(parameter.source)
    figure.savefig(folder / f"{flight.standing.rank:03d}.png")
