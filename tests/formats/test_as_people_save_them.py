"""Properties: a file saved another way reads the same, and a damaged one never misleads."""

import csv
import functools
import io
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from flightsift.formats import Options, UnreadableFileError, archive, read_recording
from flightsift.formats.arinc717.layout import read_layout
from flightsift.formats.mapping import Answers
from harness.samples import garmin_log
from harness.support import zipped
from tests.containers import frames, matlab_5, matlab_7_3, subframes, tarred, workbook

START = datetime(2024, 6, 21, 23, 59, 50, tzinfo=UTC)
SEEDED = {"derandomize": True, "deadline": None, "suppress_health_check": list(HealthCheck)}
STYLES = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
        "separator": st.sampled_from(",;\t|"),
        "decimal": st.sampled_from(".,"),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "case": st.sampled_from([str, str.upper, str.lower]),
        "date": st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%Y"]),
        "padding": st.sampled_from(["", "  "]),
        "empty_rows": st.booleans(),
        "quoted": st.booleans(),
    }
)


def saved(rows, names_row, style):
    def written(cell, is_name):
        if isinstance(cell, datetime):
            return f"{cell:{style['date']}}"
        if isinstance(cell, float):
            return style["padding"] + repr(cell).replace(".", style["decimal"])
        return style["case"](cell) if is_name else cell

    text = io.StringIO()
    quoting = csv.QUOTE_ALL if style["quoted"] else csv.QUOTE_MINIMAL
    writer = csv.writer(
        text, delimiter=style["separator"], lineterminator=style["line_end"], quoting=quoting
    )
    for number, row in enumerate(rows):
        writer.writerow(written(cell, number == names_row) for cell in row)
        if style["empty_rows"] and number % 7 == 6:
            writer.writerow([""] * (len(row) * (number % 2)))
    return text.getvalue().encode(style["encoding"])


@given(STYLES, st.integers(0, 1000), st.sampled_from([30, 30, 30, 2500]), st.booleans())
@settings(max_examples=120, **SEEDED)
def test_a_table_written_any_way_reads_back_equal(style, seed, count, titled):
    values = np.random.default_rng(seed).normal(0, 2000, (count, 2)).round(3)
    times = [START + timedelta(seconds=second) for second in range(count)]
    rows = [["Date", "Time", "Höhe (m)", "Force", "Mode"], ["", "", "", "lbf", ""]]
    rows += [
        [at, f"{at:%H:%M:%S}", *pair, "on" if at.second % 2 else "off"]
        for at, pair in zip(times, values.tolist(), strict=True)
    ]
    titles = [["Export 3"], ["Aircraft Type:", "Twin"]] * titled
    told = Options(answers=Answers(date_order="dmy" if style["date"] == "%d/%m/%y" else None))
    recording = read_recording(saved(titles + rows, len(titles), style), told)
    height, force, mode = recording.parameters
    assert (recording.start, recording.aircraft_type) == (START, "Twin" if titled else None)
    assert (height.key, force.unit, mode.states) == ("höhe (m)", "lbf", ("off", "on"))
    np.testing.assert_array_equal(height.times, np.arange(count))
    np.testing.assert_array_equal([height.values, force.values], values.T)


@functools.cache
def clean_log():
    log = garmin_log(["touch_and_go", "landing"])
    rows = [[cell.strip() for cell in line.split(",")] for line in log.decode().splitlines()]
    typed = [[datetime.fromisoformat(r[0]), *r[1:3], *map(float, r[3:])] for r in rows[3:]]
    return read_recording(log), rows[:3] + typed


@given(STYLES)
@settings(max_examples=40, **SEEDED)
def test_a_garmin_log_written_any_way_reads_back_equal(style):
    clean, rows = clean_log()
    recording = read_recording(saved(rows, 2, style))
    if style["date"] == "%d/%m/%y":
        assert recording.start is None and "24 June 2021" in recording.questions[0].text
        recording = read_recording(
            saved(rows, 2, style), Options(answers=Answers(date_order="dmy"))
        )
    assert recording.fingerprint() == clean.fingerprint()
    assert (recording.start, recording.tail) == (clean.start, clean.tail)


TABLE = pd.DataFrame({"time": np.arange(300.0), "a": np.random.default_rng(0).random(300).round(6)})
VECTORS = {name: TABLE[name].to_numpy() for name in TABLE}
CSV = TABLE.to_csv(index=False).encode()
LAYOUT = Options(layout=read_layout(b"name,word,msb,bits\nX,7,12,12\n"))
# A checksum shows any damage. In the others, a changed value is one that the file holds.
CHECKED = {
    "xlsx": lambda: workbook(data=[list(TABLE), *TABLE.to_numpy().tolist()]),
    "mat": lambda: matlab_5(VECTORS),
    "parquet": lambda: TABLE.to_parquet(write_page_checksum=True),
    "zip": lambda: zipped({"a.csv": CSV}),
    "tgz": lambda: tarred({"a.csv": CSV}, gzipped=True),
}
UNCHECKED = {
    "csv": lambda: CSV,
    "tar": lambda: tarred({"a.csv": CSV}),
    "frames": lambda: frames(subframes(40), word_bits=12),
    "plain mat": lambda: matlab_5(VECTORS, compressed=False),
    "mat 7.3": lambda: matlab_7_3(VECTORS),
}


def values_in(content):
    """Every value that is read, or none if it is refused."""
    try:
        if archive.is_archive(stream := io.BytesIO(content)):
            inner = [m.content.read() for m in archive.members(stream) if m.content]
            return {value for each in inner for value in values_in(each)}
        recording = read_recording(content, LAYOUT)
    except UnreadableFileError:
        return set()
    assert all((np.diff(p.times) > 0).all() for p in recording.parameters)
    return {value for p in recording.parameters for value in p.values[p.valid].tolist()}


def damage(content, count, checked):
    rng, whole = np.random.default_rng(0), values_in(content)
    assert len(whole) >= 40
    for _ in range(count):
        assert values_in(content[: rng.integers(len(content))]) <= whole
        broken = np.frombuffer(content, np.uint8).copy()
        broken[rng.integers(len(content), size=3)] = rng.integers(256, size=3)
        strange = values_in(broken.tobytes()) - whole
        assert len(strange) <= (0 if checked else 12)


@pytest.mark.parametrize("name", [*CHECKED, *UNCHECKED])
def test_a_cut_or_corrupted_file_is_refused_or_holds_no_strange_values(name):
    slow = name in ("plain mat", "mat 7.3")
    damage((CHECKED | UNCHECKED)[name](), 3 if slow else 60, name in CHECKED)


def test_a_cut_or_corrupted_ulog(data):
    damage(next(data.rglob("*.ulg")).read_bytes()[:200_000], 8, checked=False)
