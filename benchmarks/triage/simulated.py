"""Simulated months with nothing planted and with much, and the demo."""

from dataclasses import replace
from itertools import cycle
from typing import Any

from benchmarks.triage.ordinary import is_queued, print_lines
from flightsift.formats.sources import Source
from flightsift.pipeline.intake import Intake
from flightsift.pipeline.registry import DETECTORS
from flightsift.pipeline.run import run
from flightsift.simulation.fleet import FLIGHTS, demo_plan
from flightsift.simulation.plan import Anomaly, FlightPlan
from flightsift.simulation.recorder import simulate
from flightsift.triage.rules import Priority

MONTHS = ("clean", "bad", "demo")
_NOTHING: dict[str, Any] = {"late_rotation_kt": 0.0} | dict.fromkeys(
    ("anomaly", "sensor_fault", "signal_fault", "rough_air", "flameout_s")
)


def plans_of(month: str) -> list[FlightPlan]:
    if month == "demo":
        return [demo_plan(number) for number in range(FLIGHTS)]
    plans = [replace(demo_plan(n, 1 + MONTHS.index(month)), **_NOTHING) for n in range(FLIGHTS)]
    bad = [n for n in range(FLIGHTS) if n % 10 in (2, 5, 9)] if month == "bad" else []
    anomalies = dict(zip(bad, cycle(Anomaly)))
    return [replace(plan, anomaly=anomalies.get(n)) for n, plan in enumerate(plans)]


def report(month: str) -> None:
    intake, planted = Intake(list(DETECTORS.values())), set()
    for plan in plans_of(month):
        flown = simulate(plan)
        intake.add(Source(flown.name, flown.data))
        planted |= {flown.name} if plan != replace(plan, **_NOTHING) else set()
    flights = run(intake)
    queued = {flight.read.file for flight in flights if is_queued(flight)}
    urgent = sum(flight.standing.priority is Priority.URGENT for flight in flights)
    print(
        f"Simulated, {month}: {len(queued) / len(flights):.1%} of {len(flights)} flights queued, "
        f"{urgent} urgent; {len(queued & planted)} of {len(planted)} planted, "
        f"{len(queued - planted)} of the rest. The exceptions:"
    )
    print_lines([flight for flight in flights if flight.read.file in queued ^ planted])
