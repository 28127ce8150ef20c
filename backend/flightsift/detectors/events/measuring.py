"""Measure a flight, and compare the measurements with a profile's limits."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flightsift.detectors.events.airspace import measure_airspace
from flightsift.detectors.events.alerts import measure_alerts, with_response
from flightsift.detectors.events.approach import measure_approach
from flightsift.detectors.events.configuration import measure_configuration
from flightsift.detectors.events.doubt import doubts
from flightsift.detectors.events.emergencies import measure_emergencies
from flightsift.detectors.events.exceedance import Exceedance, Subject
from flightsift.detectors.events.ground import measure_ground
from flightsift.detectors.events.handling import measure_handling, practised
from flightsift.detectors.events.runway import measure_runway
from flightsift.detectors.events.signals import Readings
from flightsift.detectors.events.systems import measure_systems
from flightsift.detectors.events.takeoff import measure_departure, measure_takeoff
from flightsift.detectors.events.whole import measure_flight, measure_probe
from flightsift.flying.manoeuvres import AirWork
from flightsift.flying.proximity import Pass
from flightsift.flying.resampled import ResampledFlight, spells
from flightsift.flying.wind import ReportedWind
from flightsift.limits.measures import LESSON, MEASURES, MeasurementScope
from flightsift.limits.patterns import measure_pattern
from flightsift.limits.profile import Profile, Severity
from flightsift.limits.readings import Reading
from flightsift.recording import Recording
from flightsift.segmentation import Approach, Flight, ils
from flightsift.segmentation.craft import Craft, craft_of
from flightsift.segmentation.window import WINDOW_S, approach_window
from flightsift.world import World

# What is measured on a helicopter or a glider too, beside an analyst's own events.
_OF_ANY_CRAFT = ("distress", "closest_pass", "airspace_time")


def measure(
    recording: Recording,
    flight: Flight,
    profile: Profile,
    passes: Sequence[Pass] = (),
    winds: Sequence[ReportedWind] = (),
    world: World | None = None,
) -> list[Subject]:
    """Take every measurement of each take-off, each approach and the whole flight.

    The caller supplies close `passes`, the airports' `winds` and the `world`, which one recording
    cannot show.
    """
    world = world or World()
    sampled = ResampledFlight(recording, flight, profile.aircraft, world.terrain)
    recording, work = sampled.recording, AirWork(sampled)

    def subject(of: MeasurementScope, number: int, readings: Readings) -> Subject:
        """Collect the readings that exist, each with the height and speed at its time."""
        taken = {key: each for key, each in readings.items() if each}
        unsure = doubts(sampled, {key: each.at_s for key, each in taken.items()})
        placed = {
            key: replace(
                each,
                situation=sampled.height_and_speed(sampled.index(each.at_s)),
                doubt=unsure.get(key, 0.0),
            )
            for key, each in taken.items()
        }
        return Subject(of, number, placed)

    whole = _of_the_flight(work, profile, passes) | measure_airspace(sampled, world)
    if craft_of(recording, flight) is not Craft.AEROPLANE:
        kept = {
            key: each for key, each in whole.items() if key in _OF_ANY_CRAFT or key not in MEASURES
        }
        return [subject(MeasurementScope.FLIGHT, 1, kept)]
    subjects = []
    rolls = [phase for phase in flight.phases if phase.name == "takeoff"]
    approaches_s = [phase.start_s for phase in flight.phases if phase.name == "approach"]
    for number, roll in enumerate(rolls, start=1):
        until_s = next((at_s for at_s in approaches_s if at_s > roll.start_s), flight.end_s)
        readings = measure_takeoff(recording, roll, until_s)
        readings |= measure_departure(sampled, work.engines, roll, winds)
        subjects.append(subject(MeasurementScope.TAKEOFF, number, readings))
    for number, approach in enumerate(flight.approaches, start=1):
        window = _window(recording, approach)
        readings = measure_approach(window, approach, profile.stability, sampled.stall_kt)
        readings |= measure_runway(sampled, approach, winds)
        subjects.append(subject(MeasurementScope.APPROACH, number, readings))
    return [*subjects, subject(MeasurementScope.FLIGHT, 1, whole)]


def _window(recording: Recording, approach: Approach) -> Recording:
    window, at_s = approach_window(recording, approach), approach.touchdown_s
    needles = ils.needles_as_deviations(recording, approach.runway, (at_s - WINDOW_S, at_s))
    if needles and ils.levels_at_a_minimum(window.get("height")):
        needles = [needle for needle in needles if needle.name != "glide_slope"]
    window.parameters += needles
    return window


def _of_the_flight(work: AirWork, profile: Profile, passes: Sequence[Pass]) -> Readings:
    sampled, recording, flight = work.sampled, work.sampled.recording, work.sampled.flight
    trains = work.is_lesson if profile.trains is None else profile.trains
    practice = practised(work, trains)
    engine_out = sampled.mask([loss.spell for loss in work.power_losses], margin_s=30)
    left_out = ([sampled.span(spell) for spell in spells(mask)] for mask in (practice, engine_out))
    found = measure_flight(recording, flight, *left_out)
    found |= measure_handling(work, trains, practice)
    found |= measure_emergencies(work, trains, found.get("upset_time"))
    found |= measure_configuration(sampled, found["rejected_speed"])
    found |= measure_alerts(sampled, passes) | measure_systems(work) | measure_ground(sampled)
    found["terrain_warning"] = with_response(found["terrain_warning"], found.get("terrain_delay"))
    if work.is_piston and sampled.airborne.any():
        found[LESSON] = Reading(float(work.is_lesson), flight.start_s)
    for event in profile.events:
        if event.probe:
            found[event.measured_by] = measure_probe(recording, flight, event.probe, event.below)
        elif event.pattern:
            found[event.measured_by] = measure_pattern(sampled, event.pattern)
    return found


def exceedances(subjects: Iterable[Subject], profile: Profile) -> list[Exceedance]:
    """Return an exceedance for each reading or occurrence that reaches a profile's limit.

    Practice is never of more than low severity.
    """
    return [
        Exceedance(event, subject, Severity.LOW if each.practice else severity, each)
        for subject in subjects
        for event in profile.events
        if (reading := subject.readings.get(event.measured_by))
        for each in (reading.occurrences if reading.occurrences is not None else [reading])
        if (severity := event.severity(each.value, each.doubt))
    ]
