"""Risk and warnings, second by second and in constant memory, for stored and live flights alike."""

import numpy as np

from flightsift.detectors.futura import shape
from flightsift.detectors.futura.alarms import STANDS_S, Alarm
from flightsift.detectors.futura.baseline import TurbulenceBaseline
from flightsift.detectors.futura.smoother import Smoother
from flightsift.detectors.futura.windows import MEMORY_POINTS, no_past, windows
from flightsift.recording import Array

_BLOCK_S = 1200
_DRIVERS = 3


class Monitor:
    """Turns samples into risk and warnings.

    Push samples into `smoother`, then call `advance`. `latest` is the last warning, which may still
    be extended.
    """

    def __init__(self, baseline: TurbulenceBaseline, start_s: int) -> None:
        self.baseline = baseline
        self.smoother = Smoother([each.rate for each in baseline.inputs], start_s)
        self.latest: Alarm | None = None
        self._past = no_past(len(baseline.inputs))

    @property
    def now_s(self) -> int:
        return self.smoother.now_s

    @property
    def standing(self) -> Alarm | None:
        return self.latest if self.latest and self.now_s - self.latest.end_s <= STANDS_S else None

    def advance(self, to_s: int) -> tuple[Array, list[Alarm]]:
        """Score the seconds after `now_s` up to `to_s`, and return their risks and new warnings.

        The risk is NaN until the window has filled, and after a gap or a hard manoeuvre.
        """
        risks, alarms = [np.empty(0)], []
        while self.now_s < to_s:
            risk, begun = self._block(min(to_s, self.now_s + _BLOCK_S))
            risks.append(risk)
            alarms += begun
        return np.concatenate(risks), alarms

    def _block(self, to_s: int) -> tuple[Array, list[Alarm]]:
        baseline, first_s = self.baseline, self.now_s + 1
        curve = np.concatenate([self._past, self.smoother.advance(to_s)])
        self._past = curve[-MEMORY_POINTS:].copy()
        seen = windows(curve, baseline.inputs, baseline.design)
        risk, begun = baseline.risk(seen), []
        for second in np.flatnonzero(risk > baseline.threshold).tolist():
            at_s = float(first_s + second)
            if self.latest is None or at_s - self.latest.end_s > STANDS_S:
                self.latest = Alarm(at_s, at_s, 0.0, self._drivers(seen.slopes_until(second)))
                begun.append(self.latest)
            self.latest.end_s, self.latest.risk = at_s, max(self.latest.risk, float(risk[second]))
        return risk, begun

    def _drivers(self, slopes: Array) -> list[tuple[str, float]]:
        weights = shape.importance(slopes)
        shares = weights / max(weights.sum(), 1e-12)
        largest = np.argsort(-shares)[:_DRIVERS]
        return [(self.baseline.names[i], float(shares[i])) for i in largest if shares[i] > 0]
