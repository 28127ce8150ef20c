from dataclasses import replace
from datetime import timedelta

import pytest

from flightsift.detectors import Finding, Lane, Level, Nature
from flightsift.triage.episodes import episodes_of
from flightsift.triage.queue import Flown, Triage
from flightsift.triage.rules import Sensitivity
from harness.samples import START

NATURES = {"lof": Nature.DEVIATION, "nadca": Nature.FAULTY_SENSOR, "futura": Nature.CAUSE}
NATURES |= {"events": Nature.EVENT, "stc": Nature.SYMPTOM, "davac": Nature.SYMPTOM}


def standings(flights, least_weight=1.0):
    return Triage(flights, least_weight).standings()


def priority(findings):
    return standings([Flown(episodes_of(findings))])[0].priority


def headline(findings):
    return standings([Flown(episodes_of(findings))])[0].headline


def found(detector, about, weight, start_s=100, lasting_s=30, **more):
    span, summary = (start_s, start_s + lasting_s), f"{detector.capitalize()} saw {about}."
    finding = Finding(detector, Level.PROBABLE, *span, [about], summary, 1, weight=weight)
    return replace(finding, quantities=[about], nature=NATURES[detector], **more)


UNUSUAL = found("lof", "airspeed", 1.8, rarity="the fastest of 412 circuits")
POWER_LOSS = found("events", "rpm_1", 1.4, event="power_loss", score=12, urgent=True)
HOT_OIL = found("stc", "oil_temperature_1", 0.6, lane=Lane.MAINTENANCE)


def test_one_happening_that_four_detectors_saw_is_told_once_by_its_name():
    named = found("events", "airspeed", 1.4, 110, event="fast_approach")
    symptoms = [found(each, "pitch", 1.9, 95, lane=Lane.DATA) for each in ("stc", "davac")]
    later = found("lof", "roll", 1.1, 900)

    first, second = episodes_of([*symptoms, later, UNUSUAL, named])

    assert (first.headline, first.lane, first.rarity) == (named.summary, "safety", UNUSUAL.rarity)
    assert (len(first.findings), second.findings) == (4, [later])


@pytest.mark.parametrize(("after_s", "episodes"), [(80, 1), (300, 2), (-120, 2)])
def test_an_unstable_approach_joins_the_flying_that_led_to_it(after_s, episodes):
    unstable = found("events", "height", 1.4, UNUSUAL.end_s + after_s, 0, event="unstable")

    assert len(episodes_of([UNUSUAL, unstable])) == episodes


def test_only_a_grave_event_is_urgent_and_it_goes_before_any_deviation():
    huge = replace(UNUSUAL, weight=40, score=99)
    flights = [[], [HOT_OIL], [huge], [POWER_LOSS]]

    assert [priority(each) for each in flights] == ["routine", "routine", "review", "urgent"]
    assert [each.rank for each in standings([Flown(episodes_of(f)) for f in flights])] == [
        4,
        3,
        2,
        1,
    ]


def test_bad_flying_gives_the_headline_before_bad_data():
    fault = found("nadca", "latitude", 2, lane=Lane.DATA)

    assert headline([fault, UNUSUAL]) == UNUSUAL.summary
    assert headline([fault, replace(UNUSUAL, weight=0.5)]) == fault.summary


def test_many_small_findings_do_not_add_up_to_a_review():
    assert priority([found("lof", "airspeed", 0.9, 300 * n) for n in range(15)]) == "routine"


@pytest.mark.parametrize(
    ("sensor", "lanes"), [("airspeed", ["data"]), ("latitude", ["safety", "data"])]
)
def test_a_sensor_fault_explains_only_a_finding_about_that_sensor(sensor, lanes):
    fault = found("nadca", sensor, 1.1, lane=Lane.DATA)

    assert [episode.lane for episode in episodes_of([UNUSUAL, fault])] == lanes


@pytest.mark.parametrize(
    ("best", "other"),
    [
        (
            found("futura", "normal_acceleration", 1.5),
            found("events", "normal_acceleration", 2, event="low_load"),
        ),
        (found("events", "glide_slope", 1.4, event="above"), found("lof", "height", 1.6)),
    ],
)
def test_the_headline_is_the_better_explanation_alone(best, other):
    assert headline([other, best]) == best.summary


def test_an_event_does_not_silence_what_else_a_comparison_saw():
    sink = found("events", "vertical_speed", 2, event="sink_low")
    seen = replace(found("lof", "vertical_speed", 3), sequel="170 ft lower.")

    assert headline([seen, sink]) == f"{sink.summary} Against its peers: 170 ft lower."
    assert headline([replace(seen, weight=0.4), sink]) == sink.summary


def test_what_a_faulty_sensor_read_is_not_told_as_flying():
    fault = found("nadca", "altitude_gps", 1.2, lane=Lane.DATA)
    high = replace(UNUSUAL, parameters=fault.parameters, quantities=["height"])

    assert headline([high, fault]) == fault.summary


def test_a_long_fault_does_not_hide_behind_a_bad_approach_during_it():
    fault = replace(HOT_OIL, start_s=0, end_s=3000, weight=1.5)

    assert [episode.lane for episode in episodes_of([fault, UNUSUAL])] == ["safety", "maintenance"]


@pytest.mark.parametrize(
    ("about", "lane"),
    [
        (["height", "pitch", "egt_1_3"], "record"),
        (["roll"], "safety"),
        (["height", "voltage_1"], "safety"),
        (["vertical_speed", "oil_pressure_1"], "safety"),
    ],
)
def test_a_glide_approach_accounts_for_its_height_but_not_for_its_bank_or_a_fault(about, lane):
    glide = found("events", "rpm_1", 0, event="simulated_engine_failure", lane=Lane.RECORD)

    [episode] = episodes_of([replace(found("lof", about[0], 2), quantities=about)], [glide])

    assert episode.lane == lane


@pytest.mark.parametrize(
    ("about", "start_s", "lane"),
    [("flap", 105, "record"), ("flap", 20, "maintenance"), ("rpm_1", 105, "maintenance")],
)
@pytest.mark.parametrize("event", ["go_around", "high_go_around"])
def test_a_go_around_accounts_for_the_odd_flying_that_begins_with_it(event, about, start_s, lane):
    go_around = found("events", "pitch", 0.7, lasting_s=10, event=event, lane=Lane.RECORD)
    blamed = found("stc", about, 1.3, start_s, 540, lane=Lane.MAINTENANCE)

    [episode] = episodes_of([blamed], [go_around])

    assert episode.lane == lane


@pytest.mark.parametrize(
    ("tails", "days_apart", "reviewed"),
    [("AAAA", 5, [2, 3]), ("ABAB", 5, []), ("AAAA", 20, []), ([None] * 4, 5, [])],
)
def test_a_small_fault_merits_a_review_once_it_recurs_on_one_aircraft(tails, days_apart, reviewed):
    flights = [
        Flown(episodes_of([HOT_OIL]), tail, START + timedelta(days=n * days_apart))
        for n, tail in enumerate(tails)
    ]

    assert [n for n, s in enumerate(standings(flights)) if s.priority == "review"] == reviewed


def test_each_sensitivity_queues_more_than_the_last_and_all_queue_what_is_urgent():
    findings = [POWER_LOSS, *(replace(UNUSUAL, weight=weight) for weight in (1.5, 1.1, 0.8, 0.3))]
    flights = [Flown(episodes_of([each])) for each in findings]

    queued = [
        sum(s.priority != "routine" for s in standings(flights, choice.least_weight))
        for choice in Sensitivity
    ]

    assert queued == [2, 3, 4]


def test_a_recurring_fault_is_one_line_at_its_worst_flight():
    weights = [1.1, 1.6, 0.2, 1.2]
    flights = [Flown(episodes_of([replace(HOT_OIL, weight=each)]), "A", START) for each in weights]
    flights[3] = Flown(
        [*flights[3].episodes, *episodes_of([replace(UNUSUAL, weight=1.05)])], "A", START
    )

    fault, approach = Triage(flights).lines()

    assert (fault.episode.lane, fault.flights) == ("maintenance", [1, 0, 3])
    assert (approach.episode.headline, approach.flights) == (UNUSUAL.summary, [3])
