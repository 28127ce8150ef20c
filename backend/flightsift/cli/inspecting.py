"""`flightsift inspect`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from flightsift.cli.options import failing_for
from flightsift.cli.output import fail, print_json, print_table, say, with_its_option
from flightsift.formats import Options, UnreadableFileError, archive, longest, read_recordings
from flightsift.formats.limits import check_size
from flightsift.recording import Parameter, Recording


def inspect(file: Path, as_json: bool, options: Options, number: int | None) -> None:
    """Print a description of a file's longest recording, or of recording `number`."""
    with failing_for(file):
        recordings = read_recordings(_content(file), options)
    if number and number > len(recordings):
        fail(f"{file.name}: it has no recording {number}, only {len(recordings)}")
    recording = recordings[number - 1] if number else longest(recordings)
    listed = [{"start": _start(each), "duration_s": each.duration_s} for each in recordings]
    description = _describe(recording) | {"recordings": listed}
    if as_json:
        print_json(description)
        return
    for key in ("format", "tail", "aircraft_type", "start", "duration_s"):
        say(f"{key + ':':15}{'unknown' if description[key] is None else description[key]}")
    for place, each in enumerate(listed if len(listed) > 1 else (), start=1):
        say(f"{f'recording {place}:':15}{each['start'] or 'no date'}, {each['duration_s']:.0f} s")
    for note in recording.notes:
        say(f"{'note:':15}{note}")
    for question in recording.questions:
        say(f"{'question:':15}{with_its_option(question)}")
    columns = ["source", "name", "unit", "rate_hz", "valid", "min", "max", "role"]
    print_table(columns, ([p[column] for column in columns] for p in description["parameters"]))


def _content(file: Path) -> bytes:
    """Return a file's bytes or, for an archive, the bytes of its only file."""
    with file.open("rb") as stream:
        if not archive.is_archive(stream):
            check_size(file.stat().st_size)
            return stream.read()
        members = archive.members(stream, file.name)
        first = next(members)
        content = first.content.read() if first.content else None
        if next(members, None):
            raise UnreadableFileError("an archive of several files: inspect one, or use analyze")
        if content is None:
            raise UnreadableFileError(f"{first.path}: {first.error}")
        return content


def _start(recording: Recording) -> str | None:
    return f"{recording.start:%Y-%m-%dT%H:%M:%SZ}" if recording.start else None


def _describe(recording: Recording) -> dict[str, Any]:
    return {
        "format": recording.format,
        "tail": recording.tail,
        "aircraft_type": recording.aircraft_type,
        "start": _start(recording),
        "duration_s": recording.duration_s,
        "simulated": recording.simulated,
        "notes": recording.notes,
        "questions": list(map(asdict, recording.questions)),
        "corrupt_frames": recording.corrupt_frames,
        "parameters": [_parameter(parameter) for parameter in recording.parameters],
    }


def _parameter(parameter: Parameter) -> dict[str, Any]:
    values, quantity = parameter.values[parameter.valid], parameter.quantity
    numeric = len(values) and not parameter.states
    return {
        "source": parameter.source,
        "name": parameter.name,
        "unit": None if parameter.states else parameter.unit,
        "rate_hz": parameter.rate_hz,
        "valid": len(values),
        "min": float(f"{values.min():.10g}") if numeric else None,
        "max": float(f"{values.max():.10g}") if numeric else None,
        "label": quantity and quantity.label,
        "system": quantity and quantity.system,
        "role": quantity and quantity.role,
    }
