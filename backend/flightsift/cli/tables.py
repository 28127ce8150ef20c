"""Print the document of `flightsift analyze` as tables and sentences."""

from collections import Counter
from collections.abc import Collection

from flightsift.cli.output import print_table, say
from flightsift.cli.report import Entry, listings
from flightsift.detectors import Lane, Level
from flightsift.detectors.entry import Detector
from flightsift.pipeline import registry
from flightsift.triage.episodes import overlapping_fault
from flightsift.triage.rules import Priority
from flightsift.wording import count


def _table(entries: list[Entry], columns: str) -> None:
    def cell(entry: Entry, column: str) -> object:
        """Return an entry's value as the table shows it."""
        value = entry[column]
        if isinstance(value, list):
            return _counted(value) if column == "events" else len(value)
        return f"{value:.2f}" if column in ("lof", "score") and value is not None else value

    if entries:
        print_table(columns.split(), ([cell(e, c) for c in columns.split()] for e in entries))


def _print_compared(entries: list[Entry], columns: str) -> None:
    _table(entries, f"file airport {columns} cohort lof level")
    unscored = Counter(e["summary"] for e in entries if e["summary"] and e["lof"] is None)
    for reason, number in unscored.items():
        say(f"{number} unscored. {reason}")


def _counted(events: list[Entry]) -> str:
    numbers = Counter(event["key"] for event in events)
    return ", ".join(key + f" ({number})" * (number > 1) for key, number in numbers.items())


def print_report(document: dict[str, list[Entry]], detectors: Collection[Detector]) -> None:
    """Print the document of `flightsift analyze` as tables, totals and findings."""
    approaches, takeoffs, flights = (document[key] for key in ("approaches", "takeoffs", "flights"))
    covered = []
    if approaches and any(each.compares == "approach" or each.corrects for each in detectors):
        _print_compared(approaches, "runway kind touchdown_s")
        checks = [each["sensors"]["checked"] for each in approaches if each["sensors"]]
        unchecked = Counter(axis for check in checks for axis, names in check.items() if not names)
        for axis, number in unchecked.items():
            say(f"The {axis} axis is not checkable in {count(number, 'landing')}: too few sensors.")
        covered.append(count(len(approaches), "approach", "approaches"))
    if takeoffs:
        _print_compared(takeoffs, "lift_off_s")
        covered.append(count(len(takeoffs), "take-off"))
    for listing in {each.key: each for each in listings().values()}.values():
        _table(document[listing.key], f"file {listing.columns}")
    if any(each.measures for each in detectors):
        say("With --json, the events that are not monitored are listed by key.")
    if any(each.examines_flights and not each.corrects for each in detectors):
        covered.append(count(len(flights), "flight"))
    lines = [
        line | {"rank": rank, "file": line["flights"][0]["file"]}
        for rank, line in enumerate(document["queue"], start=1)
    ]
    _table(lines, "rank priority lane file flights headline")
    for flight in (f for f in flights if not f["checked"] and f["priority"] == Priority.ROUTINE):
        say(f"{flight['file']}: {flight['headline']}")
    if any(flight["simulated"] for flight in flights):
        say("Some of these flights are simulated.")
    findings = [each for each in document["findings"] if each["lane"] != Lane.RECORD]
    if recorded := len(document["findings"]) - len(findings):
        say(f"{count(recorded, 'more finding')} for the record: manoeuvres and the like.")
    say(f"{count(len(findings), 'finding')} in {' and '.join(covered) or '0 approaches'}.")
    if failures := document["failures"]:
        say(f"A detector failed {count(len(failures), 'time')}, so findings may be missing.")
    for each in sorted(
        findings, key=lambda f: (f["level"] != Level.PROBABLE, f["detector"], -f["score"])
    ):
        title, fault = registry.titles()[each["detector"]], each["sensor_fault"]
        say("")
        say(f"{title}, {each['level']}: {each['file']} at {each['start_s']:.0f} s")
        say(f"  {each['summary']}" + (f" {overlapping_fault(fault)}" if fault else ""))
