"""Thor's planted sensor faults, and ALFA's real engine failures."""

from pathlib import Path

import numpy as np
from sklearn.metrics import f1_score

from benchmarks.whole_flight.methods import Method, recordings, signals_of
from flightsift.detectors.shared.whole_flight.scan import Scan
from flightsift.detectors.shared.whole_flight.scanner import Scanner
from flightsift.detectors.shared.whole_flight.signals import Signals, choose_rate
from flightsift.simulation.signal_faults import SignalFault, plant

_PLANTED = [
    SignalFault("alt", "drift", 20, 60, 30),
    SignalFault("theta", "drift", 20, 60, 0.4),
    SignalFault("vd", "drift", 20, 60, 5),
    SignalFault("theta", "stuck", 20, 45),
    SignalFault("vd", "stuck", 20, 45),
    SignalFault("vn", "stuck", 20, 45),
    SignalFault("alt", "spike", 20, 45, 30),
    SignalFault("theta", "spike", 20, 45, 0.4),
    SignalFault("vd", "spike", 20, 45, 5),
]
_FAILURES_S = (116.3, 116.8, 91.6, 104.9)
# In the first two flights the throttle starts to fall up to 0.8 s before the label.
_LABEL_ERROR_S = 1.0


def _outcome(scan: Scan, fault: SignalFault, truth: Signals) -> tuple[float, str]:
    """Return a scan's F1 over the steps marked faulty in any parameter, and what it named."""
    during = (scan.times >= fault.span_s[0]) & (scan.times <= fault.span_s[1])
    blamed = [f.key for alarm in scan.alarms for f in alarm.faults]
    marked = np.any([np.zeros_like(during), *(scan.faulty(key) for key in blamed)], axis=0)
    recovered = ""
    if fault.key in blamed:
        errors = np.abs(scan.recovered(fault.key) - truth.take([fault.key])[:, 0])
        recovered = f"  recovered to {np.nanmean(errors[during]):.3f}"
    return f1_score(during, marked), f"names {blamed[0] if blamed else 'nothing'}{recovered}"


def thor(method: Method, data: Path) -> None:
    """Print a method's F1 on each fault in Thor flight 93. DAVAC marks no steps, and is skipped."""
    if method.detector != "stc":
        return
    normal, biased, clean = recordings(data, "uav/thor/flight93_*.csv")
    rate = choose_rate([normal.duration_s])
    truth, scores = signals_of(clean, rate), []
    scanner = method.scanner(method.train([signals_of(normal, rate)]))
    print(f"Thor, {method.name}. The clean part is {scanner.scan(truth).level}.")
    given = SignalFault("navvd", "bias", 40, clean.duration_s, 2)
    for fault in [given, *_PLANTED]:
        faulty = biased if fault is given else plant(clean, fault)
        f1, words = _outcome(scanner.scan(signals_of(faulty, rate)), fault, truth)
        scores.append(f1)
        print(f"  {fault.kind:6}{fault.key:6}{fault.size:5g}  F1 {f1:.3f}  {words}")
    print(f"  mean F1 {np.mean(scores):.3f}")


def alarm_delay_s(scanner: Scanner, flight: Signals, failure_s: float) -> float | None:
    """Return how long after a failure the recording must run for a scan to raise an alarm.

    An alarm's own start is dated back to where its error began, so it cannot give this delay.
    """
    for end_s in np.arange(failure_s, flight.times[-1] + 1):
        alarms = scanner.scan(flight.between(0, end_s)).alarms
        if any(alarm.start_s >= failure_s - _LABEL_ERROR_S for alarm in alarms):
            return round(float(end_s - failure_s))
    return None


def alfa(method: Method, data: Path) -> None:
    """Print a method's delay and false alarms on each ALFA flight, learning from the other
    three."""
    found = recordings(data, "uav/alfa/*.csv")
    rate = choose_rate(recording.duration_s for recording in found)
    flights = [signals_of(recording, rate) for recording in found]
    normal = [f.between(0, s - _LABEL_ERROR_S) for f, s in zip(flights, _FAILURES_S, strict=True)]
    print(f"ALFA, {method.name}")
    for left_out, (flight, failure_s) in enumerate(zip(flights, _FAILURES_S, strict=True)):
        scanner = method.scanner(method.train(normal[:left_out] + normal[left_out + 1 :]))
        delay = alarm_delay_s(scanner, flight, failure_s)
        left_s, false = flight.times[-1] - failure_s, len(scanner.scan(normal[left_out]).alarms)
        told = f"no alarm in the {left_s:.0f} s left" if delay is None else f"alarm after {delay} s"
        print(f"  failure at {failure_s} s: {told}; {false} false alarms before it")
