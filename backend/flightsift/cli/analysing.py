"""`flightsift analyze`."""

from collections.abc import Collection
from pathlib import Path

from flightsift.cli import report
from flightsift.cli.meter import ShownMeter
from flightsift.cli.output import fail, print_json, warn, with_its_option
from flightsift.cli.tables import print_report
from flightsift.formats import Options
from flightsift.formats.sources import files_in, sources
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.files import UploadStatus
from flightsift.pipeline.intake import Intake
from flightsift.pipeline.registry import DETECTORS, chosen
from flightsift.pipeline.run import run
from flightsift.world import World

ALL = "all"


def analyze(
    paths: list[Path],
    baseline: list[Path],
    names: Collection[str],
    aircraft_type: str | None,
    options: Options,
    choices: Choices,
    world: World,
    as_json: bool,
) -> None:
    """Run the named detectors on files, and print the results as tables or JSON."""
    detectors = chosen(DETECTORS if ALL in names else names)
    learners = [detector for detector in detectors if detector.training]
    intake = _read(paths, Intake(detectors, aircraft_type, options, world))
    known = {n.casefold() for f in intake.flights for pair in f.parameters for n in pair if n}
    for name in choices.ignore:
        if name.casefold() not in known | {"height"}:
            warn(f"--ignore {name}: no flight has this parameter")
    if choices.profile is None and any(detector.measures for detector in detectors):
        warn("These are each type's starting limits: give your own with --profile")
    if baseline and not learners:
        warn("--baseline is not used: none of these detectors learns from other flights")
        baseline = []
    normal = _read(baseline, Intake(learners, aircraft_type, options, world)).flights
    with ShownMeter() as meter:
        teachers = None if ALL in names and not baseline else normal
        flights = run(intake, choices, teachers, warn, meter=meter)

    document = report.document(intake, flights)
    for failure in document["failures"]:
        warn(f"{failure['file']}: {failure['message']}")
    if as_json:
        print_json(document)
    elif flights:
        print_report(document, detectors)
    if all(outcome.status is UploadStatus.REJECTED for _, outcome in intake.outcomes):
        fail("No file could be read.")


def _read(paths: list[Path], intake: Intake) -> Intake:
    files = [file for path in paths for file in files_in(path) or [path]]
    with ShownMeter() as meter:
        for source in sources(meter.each(files, "Reading")):
            intake.add(source)
    # Only now, since a later file can be a fuller copy of an earlier one.
    for name, outcome in intake.outcomes:
        warn(f"{name}: {outcome.status.replace('_', ' ')}: {outcome.message}")
        for question in outcome.questions:
            warn(f"{name}: {with_its_option(question)}")
    return intake
