"""Readers: bytes in, Recording out. A format is recognised by content, never by file name."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from flightsift.formats import (
    archive,
    cycles,
    dashlink,
    dynon_stream,
    garmin,
    hdf5,
    local_time,
    matlab,
    ngafid,
    parquet,
    spreadsheet,
    text_table,
    track_files,
    ulog,
    unread,
)
from flightsift.formats.arinc717 import decoding, frames
from flightsift.formats.arinc717.layout import Layout
from flightsift.formats.errors import NeedsLayoutError, UnreadableFileError
from flightsift.formats.limits import check_duration, check_size
from flightsift.formats.mapping import Answers, Mapping
from flightsift.formats.table import Sheet
from flightsift.formats.text import Text, name_key
from flightsift.formats.unknown import Unknown
from flightsift.recording import Recording
from flightsift.recording.cleaning import mask_null_positions
from flightsift.recording.corruption import mask_corrupt_frames, mask_lost_accelerations
from flightsift.recording.notes import clock_note, merged
from flightsift.recording.questions import Topic

_SUPPORTED = "a table, a workbook, Parquet, MATLAB, HDF5, ULog or ARINC 717 frames"


@dataclass(frozen=True)
class Options:
    """What a user supplies to read a file: a frame layout, a column mapping, and answers."""

    layout: Layout | None = None
    mapping: Mapping | None = None
    answers: Answers = field(default_factory=Answers)


_NONE = Options()
_UNNAMED = (matlab.FORMAT, decoding.FORMAT, hdf5.FORMAT)


@contextmanager
def _errors_as_unreadable() -> Iterator[None]:
    """Turn a reader's unexpected error into UnreadableFileError, so callers report both alike."""
    try:
        yield
    except (UnreadableFileError, MemoryError):
        raise
    except Exception as error:
        logging.getLogger(__name__).info("a reader failed", exc_info=True)
        cause = str(error).partition("\n")[0][:200]
        raise UnreadableFileError(f"reading it failed: {type(error).__name__}: {cause}") from error


def read_recordings(data: bytes, options: Options = _NONE) -> list[Recording]:
    """Decode a file into a recording for each power cycle, or raise UnreadableFileError."""
    return interpret_all(open_file(data, options), options)


@_errors_as_unreadable()
def read_recording(data: bytes, options: Options = _NONE) -> Recording:
    """Decode a file into one recording, with the time between its power cycles as gaps.

    If the cycles do not fit on one clock of at most 7 days, return the longest, with a note.
    """
    opened = open_file(data, options)
    return longest(_split_and_clean(cycles.on_one_clock(_named(opened, options)), opened, options))


def longest(recordings: list[Recording]) -> Recording:
    """Return the recording of the longest duration."""
    return max(recordings, key=lambda recording: round(recording.duration_s))


@_errors_as_unreadable()
def interpret_all(opened: Recording | Unknown, options: Options = _NONE) -> list[Recording]:
    """Turn what `open_file` returned into a cleaned recording for each power cycle."""
    return _split_and_clean(_named(opened, options), opened, options)


def _named(opened: Recording | Unknown, options: Options) -> Recording:
    return opened.read(options.mapping, options.answers) if isinstance(opened, Unknown) else opened


def _split_and_clean(
    whole: Recording, opened: Recording | Unknown, options: Options
) -> list[Recording]:
    """Split a recording into its power cycles, and clean each cycle."""
    whole.notes = merged(whole.notes)
    recordings, zone = whole.cycles(), options.answers.zone
    if isinstance(opened, Unknown) and not zone and whole.asks(Topic.ZONE):
        zone = (options.mapping and options.mapping.time.zone) or opened.timing().zone
    for number, recording in enumerate(recordings, start=1):
        check_duration(recording.duration_s)
        if len(recordings) > 1:
            part = "recording" if len({each.tail for each in recordings}) > 1 else "power cycle"
            recording.notes.append(
                clock_note(f"this is {part} {number} of the file's {len(recordings)}")
            )
        mask_null_positions(recording)
        local_time.settle(recording, zone)
        mask_corrupt_frames(recording)
        if isinstance(opened, Unknown):
            mask_lost_accelerations(recording)
    return recordings


@_errors_as_unreadable()
def open_file(data: bytes, options: Options = _NONE) -> Recording | Unknown:
    """Parse a file of any supported format, or raise UnreadableFileError.

    Return a Recording if the parameter names are a known set, such as Garmin's. Otherwise return an
    Unknown, whose columns still need a mapping or a guess.
    """
    check_size(len(data))
    if not data[:4096].strip(b" \t\r\n\0") and not data.strip(b" \t\r\n\0"):
        raise UnreadableFileError("the file is empty")
    content = _container(data, options)
    if isinstance(content, Recording) and content.format not in _UNNAMED:
        return content
    unknown = Unknown(content)
    if isinstance(content, Sheet):
        keys = set(map(name_key, content.names))
        if garmin.has_columns(keys):
            return garmin.read(content, options.answers)
        if ngafid.has_columns(keys):
            return ngafid.read(content, options.answers)
        if dashlink.has_names(content.names) and (timing := unknown.timing()).column:
            return dashlink.interpret(unknown.plain(timing.answered(options.answers), mapped=None))
    elif content.format == matlab.FORMAT and dashlink.has_names(unknown.names, in_structs=True):
        return dashlink.interpret(content)
    return unknown


def _container(data: bytes, options: Options) -> Recording | Sheet:
    if matlab.recognises(data):
        return matlab.open_file(data)
    if parquet.recognises(data):
        return parquet.open_sheet(data)
    if ulog.recognises(data):
        return ulog.read(data)
    if hdf5.recognises(data):
        return hdf5.open_file(data)
    if archive.is_workbook(data) or data.startswith(spreadsheet.OLD_OFFICE):
        return _workbook(data, options)
    binary = np.frombuffer(data[:65536], dtype=np.uint8).min() < ord("\t")
    if (options.layout or binary) and (packing := frames.find_packing(data)):
        if options.layout is None:
            raise NeedsLayoutError(packing.words_per_s)
        return decoding.read(data, packing, options.layout)
    unread.refuse_if_known(data)
    return _text(Text(data), options)


def _text(text: Text, options: Options) -> Recording | Sheet:
    if text.is_binary:
        raise UnreadableFileError(f"binary data that is not {_SUPPORTED}")
    if garmin.recognises(text):
        return garmin.read_text(text, options.answers)
    if text.head[0].startswith("System Info"):
        raise UnreadableFileError("a Garmin system report, not a flight log")
    for reader in (track_files, dynon_stream, ngafid, text_table):
        if sheet := reader.open_text(text):
            return sheet
    raise UnreadableFileError("not a table: its first lines have no row of names above numbers")


def _workbook(data: bytes, options: Options) -> Recording | Sheet:
    """Read the largest sheet of a workbook that holds a table."""
    sheets = sorted(spreadsheet.sheets(data), key=lambda sheet: -len(sheet[1]))
    errors = []
    for name, content in sheets:
        try:
            found = _text(Text(content), options)
        except UnreadableFileError as error:
            errors.append(UnreadableFileError(f"sheet {name}: {error}"))
        else:
            if len(sheets) > 1:
                found.notes.append(f"of its {len(sheets)} sheets, only {name} is read")
            return found
    raise errors[0] if errors else UnreadableFileError("a workbook with no cells")
