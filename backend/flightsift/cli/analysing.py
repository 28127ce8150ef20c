"""`flightsift analyze`."""

from collections import Counter
from collections.abc import Collection
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from flightsift.cli.output import fail, print_json, print_table, say, warn
from flightsift.detectors import TITLES, Level, futura
from flightsift.detectors.events.profile import Profile
from flightsift.detectors.lof_views import Method
from flightsift.formats import Options
from flightsift.formats.sources import sources
from flightsift.pipeline.files import UploadStatus, count
from flightsift.server.analysis.cohorts.batch import ApproachResult, Batch
from flightsift.server.analysis.cohorts.turbulence import watch_flights
from flightsift.server.analysis.cohorts.whole_flights import scan_flights


def analyze(
    paths: list[Path],
    aircraft_type: str | None,
    detectors: Collection[str],
    baseline: list[Path],
    ignore: list[str],
    as_json: bool,
    false_alarms_per_hour: float = futura.FALSE_ALARMS_PER_HOUR,
    options: Options | None = None,
    profile: Profile | None = None,
    lof_method: Method = "views",
) -> None:
    new_batch = partial(
        Batch, aircraft_type, ignore, detectors, options=options or Options(), profile=profile
    )
    batch = _read(paths, new_batch())
    known = {name.casefold() for name in batch.parameter_names} | {"height"}
    for name in ignore:
        if name.casefold() not in known:
            warn(f"--ignore {name}: no flight has this parameter")
    if "events" in detectors and profile is None:
        warn("These are starting limits, and no aircraft's: give your own with --profile")
    if baseline and set(detectors) <= {"lof", "takeoff", "events"}:
        warn("--baseline is not used: lof compares the given flights with each other")
        baseline = []
    normal = _read(baseline, new_batch())
    if "nadca" in detectors:
        batch.run_nadca(normal, warn)
    for name in ("stc", "davac"):
        if name in detectors:
            scan_flights(name, batch.flights, normal.flights, warn)
    if "futura" in detectors:
        watch_flights(batch.flights, normal.flights, false_alarms_per_hour, ignore, warn)
    if "lof" in detectors:
        batch.run_lof(lof_method)
    batch.run_takeoffs()

    if as_json:
        print_json(_report(batch))
    elif batch.flights:
        _print_report(batch)
    if all(file.status is UploadStatus.REJECTED for file in batch.files):
        fail("No file could be read.")


def _read(paths: list[Path], batch: Batch) -> Batch:
    for source in sources(paths):
        file = batch.add(source)
        warn(f"{file.name}: {file.status.replace('_', ' ')}: {file.message}")
    return batch


def _report(batch: Batch) -> dict[str, Any]:
    return {
        "files": [asdict(file) for file in batch.files],
        "approaches": [_approach(result) for result in batch.approaches],
        "takeoffs": _takeoffs(batch),
        "scans": _scans(batch),
        "turbulence": _turbulence(batch),
        "events": _events(batch),
        "findings": [{"file": file, **asdict(finding)} for file, finding in batch.findings],
    }


def _takeoffs(batch: Batch) -> list[dict[str, Any]]:
    return [
        {
            "file": result.file,
            "airport": result.airport,
            "lift_off_s": result.climb.lift_off_s,
            "cohort": result.cohort,
            "lof": result.score and result.score.lof,
            "level": result.score.level if result.score else Level.UNSCORED,
            "summary": result.summary,
            "simulated": result.window.simulated,
        }
        for result in batch.takeoffs
    ]


def _scans(batch: Batch) -> list[dict[str, Any]]:
    return [
        {"file": result.file, "detector": detector, "start_s": result.flight.start_s}
        | (
            {"level": Level.UNSCORED, "score": None, "message": f"No score: {scan}."}
            if isinstance(scan, str)
            else {"level": scan.level, "score": scan.score, "message": " ".join(scan.notes)}
        )
        | {"simulated": result.simulated}
        for result in batch.flights
        for detector, scan in result.scans.items()
    ]


def _turbulence(batch: Batch) -> list[dict[str, Any]]:
    return [
        {
            "file": result.file,
            "start_s": result.flight.start_s,
            "watched_s": report.watched_s,
            "encounters": [asdict(e) | {"lead_s": report.lead_s(e)} for e in report.encounters],
            "warnings": [
                {"start_s": alarm.start_s, "end_s": alarm.end_s, "risk": alarm.risk}
                | {"parameters": report.sources_of(alarm)}
                | {"false_alarm": alarm.is_false(report.encounters)}
                for alarm in report.alarms
            ],
            "message": report.message,
            "simulated": result.simulated,
        }
        for result in batch.flights
        if (report := result.turbulence)
    ]


def _events(batch: Batch) -> list[dict[str, Any]]:
    return [
        {
            "file": result.file,
            "start_s": result.flight.start_s,
            "measurements": [
                {
                    "of": s.of,
                    "number": s.number,
                    "values": {k: r.value for k, r in s.readings.items()},
                }
                for s in checked.subjects
            ],
            "events": [
                {"key": e.event.key, "severity": e.severity, "value": e.reading.value}
                | {"at_s": e.reading.at_s, "summary": e.summary}
                for e in checked.events
            ],
            "not_monitored": checked.not_monitored,
            "simulated": result.simulated,
        }
        for result in batch.flights
        if (checked := result.events)
    ]


def _approach(result: ApproachResult) -> dict[str, Any]:
    approach, score = result.approach, result.score
    return {
        "file": result.file,
        "tail": result.tail,
        "airport": approach.airport,
        "runway": approach.runway and approach.runway.name,
        "kind": approach.kind,
        "touchdown_s": float(approach.touchdown_s),
        "cohort": result.cohort,
        "lof": score and score.lof,
        "level": result.level,
        "top_parameters": [deviation.source for deviation in score.deviations] if score else [],
        "summary": result.summary or None,
        "sensors": result.sensors and asdict(result.sensors),
        "simulated": result.window.simulated,
    }


def _print_approaches(batch: Batch) -> None:
    columns = ["file", "airport", "runway", "kind", "touchdown_s", "cohort", "lof", "level"]
    rows = [_approach(r) | {"lof": r.score and f"{r.score.lof:.2f}"} for r in batch.approaches]
    print_table(columns, ([row[column] for column in columns] for row in rows))
    unscored = Counter(r.summary for r in batch.approaches if r.summary and not r.score)
    for reason, number in unscored.items():
        say(f"{number} unscored. {reason}")
    checks = [result.sensors.checked for result in batch.approaches if result.sensors]
    unchecked = Counter(axis for checked in checks for axis, names in checked.items() if not names)
    for axis, number in unchecked.items():
        say(f"The {axis} axis is not checkable in {count(number, 'landing')}: too few sensors.")


def _print_report(batch: Batch) -> None:
    covered = []
    if batch.approaches and {"lof", "nadca"} & set(batch.detectors):
        _print_approaches(batch)
        covered.append(count(len(batch.approaches), "approach", "approaches"))
    if takeoffs := _takeoffs(batch):
        columns = ["file", "airport", "lift_off_s", "cohort", "lof", "level"]
        rows = [each | {"lof": each["lof"] and f"{each['lof']:.2f}"} for each in takeoffs]
        print_table(columns, ([row[column] for column in columns] for row in rows))
        for reason in {result.summary for result in batch.takeoffs if not result.score}:
            say(reason)
        covered.append(count(len(takeoffs), "take-off"))
    if scans := _scans(batch):
        columns = ["file", "detector", "level", "score", "message"]
        rows = [scan | {"score": scan["score"] and f"{scan['score']:.2f}"} for scan in scans]
        print_table(columns, ([row[column] for column in columns] for row in rows))
    if watches := _turbulence(batch):
        columns = ["file", "watched_s", "encounters", "warnings", "message"]
        rows = [w | {key: len(w[key]) for key in ("encounters", "warnings")} for w in watches]
        print_table(columns, ([row[column] for column in columns] for row in rows))
    if checks := _events(batch):
        cells = (
            [c["file"], ", ".join(e["key"] for e in c["events"]), ", ".join(c["not_monitored"])]
            for c in checks
        )
        print_table(["file", "events", "not monitored"], cells)
    if scans or watches or checks:
        covered.append(count(len(batch.flights), "flight"))
    if any(result.simulated for result in batch.flights):
        say("Some of these flights are simulated.")
    say(f"{count(len(batch.findings), 'finding')} in {' and '.join(covered) or '0 approaches'}.")
    by_severity = sorted(
        batch.findings, key=lambda f: (f[1].level != Level.PROBABLE, f[1].detector, -f[1].score)
    )
    for file, finding in by_severity:
        say("")
        say(f"{TITLES[finding.detector]}, {finding.level}: {file} at {finding.start_s:.0f} s")
        say(f"  {finding.summary}")
