"""Each maker's layout, filled with a simulated flight, and read with no mapping."""

import io
import json
from datetime import timedelta

import h5py
import numpy as np
import pandas as pd
import pytest

from flightsift.formats import Options, UnreadableFileError, makers, read_recording
from flightsift.formats.mapping import Mapping
from flightsift.formats.versions import VERSIONS
from flightsift.recording.catalogue import CATALOGUE
from harness.samples import START
from tests.tables import (
    ALT,
    GS,
    IAS,
    LAT,
    LON,
    VS,
    as_csv,
    lands_as_flown,
    read,
    sampled,
    sexagesimal,
    table,
)

T = table()
SECONDS, METRES, PER_S = np.arange(len(T)), (T[ALT] * 0.3048).round(1), T[GS] * 1852 / 3600
EPOCH, TRACK, CLOCK = (
    START.timestamp() + SECONDS,
    sampled("track_true"),
    T.time.dt.strftime("%H:%M:%S"),
)
ISO = T.time.dt.strftime("%Y-%m-%dT%H:%M:%SZ")


def csv(columns, title=""):
    return title.encode() + as_csv(pd.DataFrame(columns))


def g5():
    columns = {
        ("UTC Date (yyyy-mm-dd)", "UTC Date"): T.time.dt.date,
        ("UTC Time (hh:mm:ss)", "UTC Time"): CLOCK,
        ("Latitude (WGS84 deg)", "Latitude"): T[LAT],
        ("Longitude (WGS84 deg)", "Longitude"): T[LON],
        ("GPS Altitude (WGS84 ft)", "AltGPS"): T[ALT] - 90,
        ("GPS Ground Speed (kt)", "GndSpd"): T[GS],
        ("GPS Ground Track (deg true)", "TRK"): TRACK,
        ("Magnetic Variation (deg)", "MagVar"): 3.0,
        ("Pressure Altitude (ft)", "AltMSL"): T[ALT] - 400,
        ("Vertical Speed (fpm)", "VSpd"): T[VS].map("+{}".format),
        ("Indicated Airspeed (kt)", "IAS"): T[IAS],
    }
    return csv(columns, '#info,log_version="1.00",serial_number="4JQ1"\n')


def skyview(start=START):
    stamps = (
        table(start).time.dt.strftime("%Y-%m-%d %H:%M:%S").where(SECONDS > 9, "UNKNOWN_DATE_TIME")
    )
    columns = {"Session Time": SECONDS + 3.25, "GPS Fix Quality": 2, "GPS Date & Time": stamps}
    columns |= {
        LAT: T[LAT],
        LON: T[LON],
        "GPS Altitude (feet)": T[ALT],
        "RPM L": 2000,
        "RPM R": 2000,
    }
    return csv(columns | {"Indicated Airspeed (knots)": T[IAS], "CHT 2 (deg C)": 150})


def ifd():
    columns = {"Systime": SECONDS * 1000 + 20_000, "Date": f"{START:%Y%m%d}", "Time": CLOCK}
    columns |= {"PressureAltitude (ft)": T[ALT], "IndicatedAirspeed (kts)": T[IAS]}
    names, rows = csv(columns | {"GPSLatitude": T[LAT], "GPSLongitude": T[LON]}).split(b"\n", 1)
    return names + f"\n0,{START:%Y%m%d,%H:%M:%S},**** POWER ON ****\n".encode() + rows


def entegra():
    columns = {"TIME": CLOCK, "LAT": T[LAT], "LON": T[LON], "PALT": T[ALT], "E1": 1400, "OILT": 212}
    return csv(columns, f"Avidyne Engine Data Log\n{START:%m/%d/%y %H:%M:%S}\n")


def jpi(sides=("",), egt=1400):
    columns = {
        "INDEX": SECONDS,
        "DATE": f"{START:%m/%d/%Y}",
        "TIME": CLOCK,
        "SPD": T[GS],
        "ALT": T[ALT],
    }
    for side in sides:
        columns |= {f"{side}E1": egt, f"{side}E2": egt, f"{side}C1": 212, f"{side}RPM": 2400}
    columns["LAT"] = sexagesimal(T[LAT], "{letter}{d}.{minutes:05.2f}", "NS")
    columns["LNG"] = sexagesimal(T[LON], "{letter}{d}.{minutes:05.2f}", "EW")
    return csv(columns).replace(b"\n", b"\nEngine - Tach Start = 1.0,Tach End = 1.4\n", 1)


def foreflight():
    columns = {"Timestamp": EPOCH, "Latitude": T[LAT], "Longitude": T[LON], "Altitude": T[ALT]}
    columns |= {
        "Course": np.where(T[GS] > 1, TRACK, -1),
        "Speed": T[GS],
        "Bank": T["Roll (deg)"],
        "Pitch": T["Pitch (deg)"],
    }
    summary = "Pilot,Tail Number,Derived Origin,Start Latitude,Start Longitude,"
    summary += "Start Time,End Time,Total Duration,Total Distance\n"
    return csv(columns, summary + '"","N1AB","KXYZ",49.2,4.1,1650200221000,1650202520000,2300,80\n')


def opensky():
    columns = {"time": EPOCH, "icao24": "3c6444", "lat": T[LAT], "lon": T[LON], "velocity": PER_S}
    return csv(columns | {"heading": TRACK, "vertrate": T[VS] * 0.00508, "baroaltitude": METRES})


def flightradar24():
    columns = {
        "Timestamp": EPOCH,
        "UTC": ISO,
        "Callsign": "X",
        "Position": T[LAT].astype(str) + "," + T[LON].astype(str),
    }
    feet = np.where(sampled("on_ground") == 1, 0, T[ALT] // 25 * 25)
    return csv(columns | {"Altitude": feet, "Speed": T[GS].round(), "Direction": TRACK.round()})


def sensorlog():
    """Ten rows a second, which repeat each fix."""
    columns = {"locationLatitude(WGS84)": T[LAT], "locationLongitude(WGS84)": T[LON]}
    columns |= {"locationAltitude(m)": METRES, "locationSpeed(m/s)": PER_S, "motionRoll(rad)": 1.5}
    rows = pd.DataFrame(columns).loc[T.index.repeat(10)]
    stamps = pd.date_range(START + timedelta(hours=2), periods=len(rows), freq="100ms")
    rows.insert(0, "loggingTime(txt)", stamps.strftime("%Y-%m-%d %H:%M:%S.%f +0200"))
    return as_csv(rows)


POINTS = list(zip(ISO, T[LAT], T[LON], METRES, strict=True))


def gpx():
    points = (
        f'<trkpt lat="{n}" lon="{e}"><ele>{m}</ele><time>{t}</time></trkpt>'
        for t, n, e, m in POINTS
    )
    opening = '<?xml version="1.0"?>\n<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">'
    return f"{opening}<trk><trkseg>{''.join(points)}</trkseg></trk></gpx>".encode()


def kml(placemarks=False):
    track = "".join(f"<when>{t}</when><gx:coord>{e} {n} {m}</gx:coord>" for t, n, e, m in POINTS)
    marks = (
        f"<Placemark><TimeStamp><when>{t}</when></TimeStamp><Point><coordinates>{e},{n},{m}</coordinates></Point></Placemark>"
        for t, n, e, m in POINTS
    )
    body = "".join(marks) if placemarks else f"<Placemark><gx:Track>{track}</gx:Track></Placemark>"
    return f'<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="x">{body}</kml>'.encode()


def igc():
    def angle(degrees, digits, letters):
        whole, thousandths = divmod(round(abs(degrees) * 60_000), 60_000)
        return f"{whole:0{digits}}{thousandths:05}{letters[degrees < 0]}"

    fixes = [
        f"B{t[11:19].replace(':', '')}{angle(n, 2, 'NS')}{angle(e, 3, 'EW')}A{m:05.0f}{m:05.0f}"
        for t, n, e, m in POINTS
    ]
    return "\r\n".join(
        ["AXXX001", f"HFDTE{START:%d%m%y}", "HFGIDGLIDERID:D-1234", *fixes, ""]
    ).encode()


def analyzer():
    series = {"Airspeed": T[IAS], "Altitude STD": T[ALT], "Latitude": T[LAT], "Longitude": T[LON]}
    with h5py.File(sink := io.BytesIO(), "w") as file:
        file.attrs["start_timestamp"] = START.timestamp()
        series |= {"Stick Shaker": 0 * SECONDS, "TAWS Pull Up": 0 * SECONDS}
        series["Altitude AAL"] = T[ALT] - T[ALT].iloc[-1]
        for name, values in (series | {"Gear On Ground": sampled("on_ground")}).items():
            group = file.create_group(f"series/{name}")
            group["data"], group["mask"] = np.where(SECONDS == 300, 1, values), SECONDS == 300
            group.attrs.update(frequency=1.0, supf_offset=0.25)
        group.attrs["values_mapping"] = json.dumps({0: "Air", 1: "Ground"})
    return sink.getvalue()


@pytest.mark.parametrize(
    ("write", "name", "tail"),
    [
        (g5, "garmin", "4JQ1"),
        (skyview, "dynon-skyview", None),
        (ifd, "avidyne-ifd", None),
        (entegra, "avidyne-entegra", None),
        (jpi, "jpi", None),
        (foreflight, "foreflight", "N1AB"),
        (opensky, "opensky", "3c6444"),
        (flightradar24, "flightradar24", None),
        (sensorlog, "phone", None),
        (gpx, "gpx", None),
        (kml, "kml", None),
        (lambda: kml(placemarks=True), "kml", None),
        (igc, "igc", "D-1234"),
        (analyzer, "flightdataanalyzer", None),
    ],
)
def test_a_makers_file_gives_the_flight(write, name, tail):
    [recording] = read(content := write())
    assert (recording.format, recording.tail, recording.start) == (name, tail, START)
    assert name in VERSIONS
    assert [note for note in recording.notes if "check the unit" in note or "wrong" in note] == []
    assert lands_as_flown(content)


def test_every_makers_name_is_in_the_catalogue():
    for maker in makers.makers():
        for name, *_ in maker.columns.values():
            assert name.format(e=1, c=1) in CATALOGUE, maker.name


def test_the_g5_has_pressure_altitude_true_track_and_variation_to_the_west():
    named = {p.source: (p.name, p.values[-1]) for p in read(g5())[0].parameters}
    assert (named["AltMSL"][0], named["TRK"][0]) == ("altitude_pressure", "track_true")
    assert named["MagVar"] == ("magnetic_variation", -3)


def test_skyview_sessions_each_have_their_own_date_and_one_engine():
    starts = [START, START + timedelta(hours=3), START + timedelta(days=9)]
    sessions = [skyview(start).split(b"\n", bool(n))[-1] for n, start in enumerate(starts)]
    recordings = read(b"".join([*sessions, sessions[-1]]))
    assert [each.start for each in recordings] == starts
    assert (recordings[0].get("rpm_2"), recordings[0].get("cht_1_2").values[0]) == (None, 150)


@pytest.mark.parametrize(("egt", "cht"), [(1400, 100), (760, 212)])
def test_a_jpi_twin_has_two_engines_in_either_scale(egt, cht):
    [recording] = read(jpi("LR", egt))
    assert [recording.get(f"egt_{e}_2").values[0] for e in (1, 2)] == [760, 760]
    assert (recording.get("cht_2_1").values[0], recording.get("rpm_2").values[0]) == (cht, 2400)


def test_an_igc_log_goes_on_past_midnight():
    fixes = [
        f"B{at}4750000N0963{n}000WA0030000300"
        for n, at in enumerate(["235958", "235959", "000000"])
    ]
    [recording] = read("\n".join(["AXXX", "HFDTEDATE:210624,01", *fixes]).encode())
    assert (f"{recording.start:%d %H:%M:%S}", recording.duration_s) == ("21 23:59:58", 2)


def test_a_makers_unlisted_columns_are_guessed_as_any_tables():
    [recording] = read(analyzer())
    assert all(map(recording.get, ("stall_warning", "terrain_warning", "height_aerodrome")))


def test_a_phones_own_attitude_is_not_the_aircrafts():
    [recording] = read(sensorlog())
    assert recording.get("roll") is None


def test_an_officers_mapping_goes_before_the_makers_names():
    columns = {"PALT": {"name": "altitude_baro", "unit": "m"}}
    mapping = Mapping.model_validate({"time": {"column": "TIME"}, "columns": columns})
    recording = read_recording(entegra(), Options(mapping=mapping))
    assert [p.name for p in recording.parameters if p.name] == ["altitude_baro"]


def test_a_dynon_d_series_serial_log():
    def line(second, half):
        speed, climb = T[IAS][second] * 18520 / 3600, T[VS][second] / 6
        text = f"{CLOCK[second].replace(':', '')}{32 * half:02}+058-0054130{speed:04.0f}"
        text += f"{METRES[second]:+05.0f}{climb * half:+04.0f}-01+10003EA0C{6 + half}01"
        return f"{text}{sum(text.encode()) % 256:02X}\r\n"

    lines = [line(second, half) for second in SECONDS for half in (0, 1)]
    lines[500] = lines[500].replace("+058", "+858")
    [recording] = read(content := "".join(lines).encode())
    assert recording.notes[0] == "lines with a wrong checksum left out (1)"
    assert (set(recording.get("pitch").values), set(recording.get("roll").values)) == (
        {5.8},
        {-5.4},
    )
    assert recording.get("vertical_speed").at(SECONDS[300:400] + 0.5) == pytest.approx(
        T[VS][300:400], abs=4
    )
    assert lands_as_flown(content, placed=False)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"$U,N1AB___*4F\r\n$A,305,230*5C\r\n" + bytes(range(256)), "JPI.*EzTrends"),
        (b"\xa3\x95\x80\x80\x59FMT\0" + bytes(200), "ArduPilot binary log.*Mission Planner"),
        (b"FMT, 128, 89, FMT, BBnNZ, Type,Length\n", "ArduPilot text log"),
        (gpx()[:5000], "GPX file that is damaged"),
        (b"<kml><Placemark><LineString/></Placemark></kml>", "no timed positions"),
        (b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "defines entities"),
        (analyzer()[:3000], "HDF5 file that is damaged"),
    ],
    ids=range(7),
)
def test_what_is_not_read_is_refused_by_name(content, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read(content)
