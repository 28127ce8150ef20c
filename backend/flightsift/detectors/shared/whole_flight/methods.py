"""The two detectors by name. Using either loads torch.

They are built on this package, so it finds them by name and does not import them.
"""

from collections.abc import Collection, Sequence
from pkgutil import resolve_name
from typing import Protocol

from flightsift.detectors import Form
from flightsift.detectors.shared.whole_flight import NotScorableError
from flightsift.detectors.shared.whole_flight.baseline import Trained, WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.folds import Progress
from flightsift.detectors.shared.whole_flight.scan import Scan
from flightsift.detectors.shared.whole_flight.signals import Signals

_STC, _DAVAC = "flightsift.detectors.stc", "flightsift.detectors.davac"


class Scanner(Protocol):
    baseline: WholeFlightBaseline

    def scan(self, signals: Signals, fold: int | None = None) -> Scan: ...


def train(
    detector: str,
    flights: Sequence[Signals],
    seed: int = 0,
    monitored: Collection[str] | None = None,
    progress: Progress = lambda _: None,
    form: Form = "default",
) -> Trained:
    if not flights:
        raise NotScorableError("there is no normal flight to learn from")
    if detector == "stc":
        return resolve_name(f"{_STC}.training:train")(flights, seed, monitored, progress, form=form)
    return resolve_name(f"{_DAVAC}.training:train")(flights, seed, progress, form=form)


def scanner(detector: str, baseline: WholeFlightBaseline) -> Scanner:
    path = f"{_STC}.scanner:Stc" if detector == "stc" else f"{_DAVAC}.scanner:Davac"
    return resolve_name(path)(baseline)
