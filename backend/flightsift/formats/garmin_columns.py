"""Garmin's column names, which NGAFID exports share, mapped to the catalogue."""

from dataclasses import replace

import numpy as np

from flightsift.formats import inference, mapping, speeds
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.mapping import Answers, Meaning
from flightsift.formats.numbers import without_codes
from flightsift.formats.table import Sheet, Table
from flightsift.formats.text import name_key
from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.catalogue import CYLINDERS, ENGINES
from flightsift.recording.cleaning import standardise
from flightsift.recording.notes import Note
from flightsift.recording.units import fits

# column -> catalogue name, and the unit that Garmin writes it in
_NAMES: dict[str, tuple[str, str]] = {
    "Latitude": ("latitude", "deg"),
    "Longitude": ("longitude", "deg"),
    "AltB": ("altitude_baro", "ft"),
    "AltInd": ("altitude_baro", "ft"),
    "AltP": ("altitude_pressure", "ft"),
    "AltPress": ("altitude_pressure", "ft"),
    "AltMSL": ("altitude_msl", "ft"),
    "AltGPS": ("altitude_gps", "ft"),
    "AltAGL": ("height_terrain", "ft"),
    "AGL": ("height_terrain", "ft"),
    "RALT": ("radio_height", "ft"),
    "BaroA": ("altimeter_setting", "inHg"),
    "Baro": ("altimeter_setting", "inHg"),
    "OAT": ("air_temperature", "degC"),
    "IAS": ("airspeed", "kt"),
    "TAS": ("true_airspeed", "kt"),
    "GndSpd": ("ground_speed", "kt"),
    "VSpd": ("vertical_speed", "ft/min"),
    "VSpdG": ("vertical_speed_gps", "ft/min"),
    "Pitch": ("pitch", "deg"),
    "Roll": ("roll", "deg"),
    "LatAc": ("lateral_acceleration", "g"),
    "NormAc": ("normal_acceleration", "g"),
    "HDG": ("heading", "deg"),
    "TRK": ("track", "deg"),
    "CRS": ("selected_course", "deg"),
    "SelHDG": ("selected_heading", "deg"),
    "SelALT": ("selected_altitude", "ft"),
    "volt1": ("voltage_1", "V"),
    "volt2": ("voltage_2", "V"),
    "amp1": ("current_1", "A"),
    "amp2": ("current_2", "A"),
    "FQtyL": ("fuel_left", "gal"),
    "FQtyR": ("fuel_right", "gal"),
    "FQty1": ("fuel_left", "gal"),
    "FQty2": ("fuel_right", "gal"),
    "Flaps": ("flap_position", "steps"),
    "Total Fuel": ("fuel_total", "gal"),
    "NAV1": ("nav_frequency_1", "MHz"),
    "NAV2": ("nav_frequency_2", "MHz"),
    "COM1": ("com_frequency_1", "MHz"),
    "COM2": ("com_frequency_2", "MHz"),
    "HCDI": ("course_deviation", "fsd"),
    "VCDI": ("vertical_deviation", "fsd"),
    "HSIS": ("navigation_source", ""),
    "NavSrc": ("navigation_source", ""),
    "NavCRS": ("selected_course", "deg"),
    "WndSpd": ("wind_speed", "kt"),
    "WndDr": ("wind_direction", "deg"),
    "AtvWpt": ("waypoint", ""),
    "WptDst": ("waypoint_distance", "nm"),
    "WptBrg": ("waypoint_bearing", "deg"),
    "MagVar": ("magnetic_variation", "deg"),
    "AfcsOn": ("autopilot_status", ""),
    "RollM": ("lateral_mode", ""),
    "PitchM": ("vertical_mode", ""),
    "RollC": ("roll_command", "deg"),
    "PichC": ("pitch_command", "deg"),
    "PitchC": ("pitch_command", "deg"),
    "GPSfix": ("gps_fix", ""),
}
for _e in ENGINES:
    _NAMES |= {
        f"E{_e} RPM": (f"rpm_{_e}", "rpm"),
        f"E{_e} MAP": (f"manifold_pressure_{_e}", "inHg"),
        f"E{_e} %Pwr": (f"power_{_e}", "%"),
        f"E{_e} FFlow": (f"fuel_flow_{_e}", "gal/h"),
        f"E{_e} FPres": (f"fuel_pressure_{_e}", "psi"),
        f"E{_e} OilP": (f"oil_pressure_{_e}", "psi"),
        f"E{_e} OilT": (f"oil_temperature_{_e}", "degF"),
        f"E{_e} N1": (f"n1_{_e}", "%"),
        f"E{_e} N2": (f"n2_{_e}", "%"),
        f"E{_e} NG": (f"n1_{_e}", "%"),
        f"E{_e} NP": (f"rpm_{_e}", "rpm"),
        f"E{_e} ITT": (f"egt_{_e}", "degC"),
        f"E{_e} Torq": (f"torque_{_e}", "ft lb"),
    }
    for _c in CYLINDERS:
        for _probe in ("CHT", "EGT", "TIT"):
            _NAMES[f"E{_e} {_probe}{_c}"] = (f"{_probe.lower()}_{_e}_{_c}", "degF")

COLUMNS = {name_key(column): target for column, target in _NAMES.items()}
# Where the G3X, and the G5 after it, differ from the G1000. Their MagVar is positive to the west.
G3X_COLUMNS = {"trk": ("track_true", "deg"), "magvar": ("magnetic_variation", "deg")}
_G5_NAMES = {
    "AltMSL": ("altitude_pressure", "ft"),
    "Baro Setting (inch Hg)": ("altimeter_setting", "inHg"),
    "Lateral Acceleration (G)": ("lateral_acceleration", "g"),
    "Normal Acceleration (G)": ("normal_acceleration", "g"),
    "Selected Heading (deg)": ("selected_heading", "deg"),
    "Selected Altitude (ft)": ("selected_altitude", "ft"),
    "Selected Vertical Speed (fpm)": ("selected_vertical_speed", "ft/min"),
    "Selected Airspeed (kt)": ("selected_airspeed", "kt"),
    "Active Nav Source": ("navigation_source", ""),
    "Nav Course (deg)": ("selected_course", "deg"),
    "Nav Frequency (MHz)": ("nav_frequency_1", "MHz"),
    "Horizontal Deviation": ("course_deviation", "fsd"),
    "Vertical Deviation": ("vertical_deviation", "fsd"),
    "AP Roll Command (deg)": ("roll_command", "deg"),
    "AP Pitch Command (deg)": ("pitch_command", "deg"),
    "GPS Fix Status": ("gps_fix", ""),
    "Supply Voltage (V)": ("voltage_1", "V"),
}
G5_COLUMNS = G3X_COLUMNS | {name_key(column): target for column, target in _G5_NAMES.items()}
_TEXT = {"navigation_source", "waypoint", "lateral_mode", "vertical_mode", "gps_fix"}


def read_parameters(
    table: Table,
    names: list[str],
    units: list[str],
    times: Array,
    notes: list[str],
    own: dict[str, tuple[str, str]] | None = None,
) -> list[Parameter]:
    """Return a parameter for each named Garmin column. A blank unit means Garmin's usual.

    `own` holds the columns in which this model of recorder differs from the G1000.
    """
    columns = COLUMNS | (own or {})
    rate_hz = float(f"{1 / np.median(np.diff(times)):.1g}") if len(times) > 1 else 1.0
    parameters: list[Parameter] = []
    sources: set[str] = set()
    taken: set[str | None] = set()
    for column, source in enumerate(names):
        if not source:
            continue
        name, usual_unit = columns.get(name_key(source), (None, ""))
        if source in sources:
            if name:
                raise UnreadableFileError(f"two columns are named {source}")
            source = f"{source} (column {column + 1})"
        name = None if name in taken else name
        sources.add(source)
        taken.add(name)
        values, unreadable = (np.empty(0), 0) if name in _TEXT else table.numbers(column)
        states: tuple[str, ...] = ()
        mostly_text = unreadable and unreadable > np.isfinite(values).sum()
        if name in _TEXT or (name is None and mostly_text):
            values, states = table.states(column)
        elif mostly_text:
            example = table.cells(column).drop_null()[-1].as_py()
            raise UnreadableFileError(f"column {source} should hold numbers, not {example[:40]!r}")
        elif unreadable:
            notes.append(Note(f"{source}: cells that are not numbers masked", count=unreadable))
        unit = (units[column] if column < len(units) else "") or usual_unit or None
        values = values if states else without_codes(values, source, notes)
        if own and name == "magnetic_variation":
            values = -values
        if name and name.startswith("fuel_flow") and fits(unit, "lb/h"):
            name = name.replace("fuel_flow", "fuel_mass_flow")
        if name and name.startswith("torque") and fits(unit, "%"):
            name = name.replace("torque", "torque_percent")
        raw = Parameter(source, name, unit, rate_hz, times, values, states)
        parameters.append(standardise(_rescale(raw), notes))
    return parameters


def complete(recording: Recording, sheet: Sheet, answers: Answers) -> None:
    """Check the speeds that state no unit, and guess the meaning of columns not in COLUMNS."""
    bare = {name for name, unit in zip(sheet.names, sheet.units, strict=True) if not unit}
    speeds.check_assumed(recording, bare, answers)
    listed = {p.source: Meaning(name=p.name, unit=p.unit) for p in recording.parameters if p.name}
    # A listed column that has lost its name was in doubt, or came twice.
    known = [p for p in recording.parameters if p.name or name_key(p.source) not in COLUMNS]
    found = inference.understand(replace(recording, parameters=known), answers, None, listed)
    guessed = {source: each for source, each in found.columns.items() if source not in listed}
    named = mapping.apply(recording, guessed)
    recording.parameters, recording.notes = named.parameters, named.notes


def _rescale(raw: Parameter) -> Parameter:
    """Standardise vertical load and engine percentages, which differ between Garmin models."""
    if not (raw.name or "").startswith(("normal_acceleration", "power_", "n1_", "n2_")):
        return raw
    known = raw.values[raw.valid]
    if not len(known):
        return raw
    # Level flight reads 0 g on a G1000 and 1 g on a G3X.
    if raw.name == "normal_acceleration" and np.median(known) < 0.5:
        return replace(raw, values=raw.values + 1)
    # The NXi writes power and turbine speeds as fractions, though its unit row says per cent.
    if raw.name != "normal_acceleration" and np.percentile(known, 99) <= 1.5:
        return replace(raw, values=raw.values * 100)
    return raw
