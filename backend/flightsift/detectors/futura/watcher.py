"""Watch a recorded flight as if its samples were coming live."""

from collections.abc import Sequence

import numpy as np

from flightsift.detectors.futura import NotWatchableError, encounters, training
from flightsift.detectors.futura.baseline import TurbulenceBaseline
from flightsift.detectors.futura.monitor import Monitor
from flightsift.detectors.futura.report import Report
from flightsift.flying.en_route import Stretch
from flightsift.recording import Recording
from flightsift.recording.catalogue import CATALOGUE

# Every catalogue parameter that is read.
PARAMETERS = frozenset({*encounters.PARAMETERS, *training.CANDIDATES})


class Watcher:
    """Checks recorded flights for turbulence. Without a baseline, only encounters are found."""

    def __init__(self, baseline: TurbulenceBaseline | None = None) -> None:
        self.baseline = baseline

    def watch(self, recording: Recording, stretches: Sequence[Stretch]) -> Report:
        """Report a flight's encounters and, with a baseline, its risk and warnings.

        `stretches` come from `en_route`. Raises NotWatchableError if the flight cannot be checked.
        """
        found = encounters.find_encounters(recording, stretches)
        if not stretches:
            raise NotWatchableError("the flight has no minute en route")
        names = {p.key: p.source for p in recording.parameters if p.name in PARAMETERS}
        report = Report(found, sources=names)
        if (baseline := self.baseline) is None:
            return report

        parameters = {i: p for i, name in enumerate(baseline.names) if (p := recording.get(name))}
        times, risks = [], []
        for start_s, end_s in stretches:
            monitor = Monitor(baseline, start_s)
            for number, parameter in parameters.items():
                part = parameter.between(start_s, end_s)
                monitor.smoother.push(number, part.times, part.values)
            risk, alarms = monitor.advance(end_s)
            times.append(np.arange(start_s + 1.0, end_s + 1))
            risks.append(risk)
            report.alarms += alarms
        report.times, report.risk = np.concatenate(times), np.concatenate(risks)
        report.threshold = baseline.threshold
        lacking = ", ".join(CATALOGUE[n].label for n in baseline.names if not recording.get(n))
        if lacking:
            opening = "The risk is worked out without" if report.watched_s else "No risk: it lacks"
            report.message = f"{opening} these parameters: {lacking}."
        elif not report.watched_s:
            report.message = "No risk: no minute en route is free of gaps and hard manoeuvres."
        return report
