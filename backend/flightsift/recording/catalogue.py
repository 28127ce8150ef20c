"""The parameter catalogue: one name, unit and plain label for each thing a recorder measures.

Readers map their own names onto it. Only `behaviour` is scored; `context` is shown beside it;
`bookkeeping` (counters, frequencies, clocks) is kept and can be plotted.
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from math import inf


class Role(StrEnum):
    BEHAVIOUR = "behaviour"
    CONTEXT = "context"
    BOOKKEEPING = "bookkeeping"


class System(StrEnum):
    FLIGHT_PATH = "flight path"
    CONTROLS = "controls"
    CONFIGURATION = "configuration"
    ENGINE = "engine"
    SYSTEMS = "systems"
    WARNINGS = "warnings"
    NAVIGATION = "navigation"
    WEATHER = "weather"
    RECORDER = "recorder"


class Kind(StrEnum):
    CONTINUOUS = "continuous"
    ANGLE = "angle"  # wraps at -180 and 180
    DIRECTION = "direction"  # wraps at 0 and 360
    DISCRETE = "discrete"


@dataclass(frozen=True)
class Quantity:
    """A catalogue entry.

    Values outside `low` to `high` are physically impossible and get masked. `noticeable` is the
    least difference that means anything: it keeps sensor noise from being scaled up. Entries of
    one `family`, such as each cylinder's temperature, are mentioned once in a sentence.
    """

    name: str
    label: str
    unit: str | None
    system: System
    role: Role
    kind: Kind
    low: float
    high: float
    noticeable: float
    family: str

    @property
    def wraps(self) -> bool:
        return self.kind in (Kind.ANGLE, Kind.DIRECTION)


# name, label, unit, low, high, noticeable. In a name, {e} is an engine and {c} a cylinder.
_Row = tuple[str, str, str | None, float, float, float]
_ALTITUDE = ("ft", -2000, 70000, 30)
_COUNTS = ("counts", 0, 65535, 40)
_SURFACE = ("deg", -180, 180, 1)
_DIRECTION = ("deg", -360, 360, 5)
_SWITCH = (None, 0, 1, 0.5)
_CODE = (None, -inf, inf, 0.5)

_TABLE: dict[tuple[System, Role], list[_Row]] = {
    (System.FLIGHT_PATH, Role.BEHAVIOUR): [
        ("height", "Height above the field", "ft", -2000, 70000, 30),
        ("airspeed", "Airspeed", "kt", -20, 800, 2),
        ("ground_speed", "Ground speed", "kt", 0, 900, 2),
        ("vertical_speed", "Vertical speed", "ft/min", -60000, 60000, 60),
        ("pitch", "Pitch", "deg", -90, 90, 0.5),
        ("roll", "Bank", "deg", -180, 180, 2),
        ("angle_of_attack", "Angle of attack", "deg", -90, 90, 0.5),
        ("normal_acceleration", "Vertical load", "g", -6, 12, 0.03),
        ("lateral_acceleration", "Sideways load", "g", -4, 4, 0.02),
        ("longitudinal_acceleration", "Fore-and-aft load", "g", -4, 4, 0.02),
    ],
    (System.FLIGHT_PATH, Role.CONTEXT): [
        ("altitude_msl", "Altitude (GPS, above sea level)", *_ALTITUDE),
        ("altitude_gps", "Altitude (GPS, as received)", *_ALTITUDE),
        ("altitude_baro", "Altitude (barometric)", *_ALTITUDE),
        ("altitude_baro_2", "Altitude (barometric, second system)", *_ALTITUDE),
        ("altitude_inertial", "Altitude (inertial)", *_ALTITUDE),
        ("altitude_pressure", "Pressure altitude", *_ALTITUDE),
        ("height_terrain", "Height above terrain (from a map)", *_ALTITUDE),
        ("height_aerodrome", "Height above the aerodrome, as recorded", *_ALTITUDE),
        ("radio_height", "Radio height", "ft", -50, 10000, 10),
        ("true_airspeed", "True airspeed", "kt", -20, 900, 2),
        ("mach", "Mach number", "Mach", 0, 3, 0.01),
        ("vertical_speed_gps", "Vertical speed (GPS)", "ft/min", -60000, 60000, 60),
        ("vertical_speed_inertial", "Vertical speed (inertial)", "ft/min", -60000, 60000, 60),
        ("flight_path_acceleration", "Acceleration along the flight path", "g", -4, 4, 0.02),
        ("on_ground", "Weight on wheels", *_SWITCH),
        ("main_gear_left_unloaded", "Left main gear down and unloaded", *_SWITCH),
        ("main_gear_right_unloaded", "Right main gear down and unloaded", *_SWITCH),
    ],
    (System.CONTROLS, Role.BEHAVIOUR): [
        ("aileron_left", "Left aileron", *_SURFACE),
        ("aileron_right", "Right aileron", *_SURFACE),
        ("elevator_left", "Left elevator", *_SURFACE),
        ("elevator_right", "Right elevator", *_SURFACE),
        ("rudder", "Rudder", *_SURFACE),
        ("roll_spoiler_left", "Left roll spoiler", *_SURFACE),
        ("roll_spoiler_right", "Right roll spoiler", *_SURFACE),
        ("pitch_trim", "Pitch trim", *_SURFACE),
        ("control_column_left", "Left control column", *_COUNTS),
        ("control_column_right", "Right control column", *_COUNTS),
        ("control_wheel_left", "Left control wheel", *_COUNTS),
        ("control_wheel_right", "Right control wheel", *_COUNTS),
        ("rudder_pedal", "Rudder pedal", *_COUNTS),
    ],
    (System.CONTROLS, Role.CONTEXT): [
        ("autopilot_on", "Autopilot", *_SWITCH),
        ("autothrottle_on", "Autothrottle", *_SWITCH),
        ("cutoff_{e}", "Engine {e} fuel cut-off", *_SWITCH),
        ("autopilot_status", "Autopilot and flight director status", *_CODE),
        ("lateral_mode", "Lateral guidance mode", *_CODE),
        ("vertical_mode", "Vertical guidance mode", *_CODE),
        ("roll_command", "Flight director bank", *_SURFACE),
        ("pitch_command", "Flight director pitch", *_SURFACE),
        ("selected_airspeed", "Selected airspeed", "kt", 0, 800, 2),
        ("selected_altitude", "Selected altitude", *_ALTITUDE),
        ("selected_vertical_speed", "Selected vertical speed", "ft/min", -60000, 60000, 60),
        ("selected_heading", "Selected heading", *_DIRECTION),
    ],
    (System.CONFIGURATION, Role.BEHAVIOUR): [
        ("flap_counts", "Flaps", "counts", 0, 65535, 300),
        ("flap", "Flap angle", "deg", -20, 90, 2),
        ("flap_position", "Flap position", "steps", -100, 100, 2),
        ("airbrake", "Airbrake", "deg", -5, 90, 10),
        ("gear_down", "Gear down", *_SWITCH),
    ],
    (System.CONFIGURATION, Role.CONTEXT): [
        ("speedbrake_armed", "Speedbrake armed", *_SWITCH),
        ("flap_load_relief", "Flap load relief", *_SWITCH),
    ],
    (System.ENGINE, Role.BEHAVIOUR): [
        ("rpm_{e}", "Engine {e} speed", "rpm", 0, 12000, 40),
        ("manifold_pressure_{e}", "Engine {e} manifold pressure", "inHg", 0, 80, 0.5),
        ("power_{e}", "Engine {e} power", "%", 0, 200, 2),
        ("power_lever_{e}", "Engine {e} power lever", "deg", -60, 140, 2),
        ("n1_{e}", "Engine {e} fan speed", "%", 0, 130, 2),
        ("n2_{e}", "Engine {e} core speed", "%", 0, 130, 1),
        ("torque_{e}", "Engine {e} torque", "ft lb", -500, 50000, 50),
        ("torque_percent_{e}", "Engine {e} torque", "%", -20, 200, 2),
        ("fuel_pressure_{e}", "Engine {e} fuel pressure", "psi", -10, 2000, 1),
        ("fuel_flow_{e}", "Engine {e} fuel flow", "gal/h", 0, 1000, 0.3),
        ("fuel_mass_flow_{e}", "Engine {e} fuel flow", "lb/h", 0, 60000, 30),
        ("oil_pressure_{e}", "Engine {e} oil pressure", "psi", -10, 500, 3),
        ("oil_temperature_{e}", "Engine {e} oil temperature", "degC", -70, 300, 4),
        ("egt_{e}", "Engine {e} exhaust temperature", "degC", -70, 1300, 10),
        ("vibration_{e}", "Engine {e} vibration", "in/s", 0, 20, 0.1),
        ("cht_{e}_{c}", "Engine {e} cylinder {c} head temperature", "degC", -70, 500, 5),
        ("egt_{e}_{c}", "Engine {e} cylinder {c} exhaust temperature", "degC", -70, 1300, 10),
        ("tit_{e}_{c}", "Engine {e} turbo {c} inlet temperature", "degC", -70, 1300, 10),
    ],
    (System.SYSTEMS, Role.BEHAVIOUR): [
        ("voltage_1", "Bus 1 voltage", "V", 0, 300, 1),
        ("voltage_2", "Bus 2 voltage", "V", 0, 300, 1),
        ("carbon_monoxide", "Carbon monoxide", "ppm", 0, 10000, 10),
    ],
    (System.SYSTEMS, Role.CONTEXT): [
        ("current_1", "Battery 1 current", "A", -1000, 1000, 2),
        ("current_2", "Battery 2 current", "A", -1000, 1000, 2),
        ("fuel_left", "Fuel in the left tank", "gal", 0, 100000, 1),
        ("fuel_right", "Fuel in the right tank", "gal", 0, 100000, 1),
        ("fuel_total", "Fuel on board", "gal", 0, 100000, 1),
        ("fuel_mass_{e}", "Fuel in tank {e}", "lb", 0, 500000, 50),
    ],
    (System.WARNINGS, Role.BEHAVIOUR): [
        ("master_warning", "Master warning", *_SWITCH),
        ("windshear_warning", "Windshear warning", *_SWITCH),
        ("terrain_warning", "Terrain warning", *_SWITCH),
        ("hydraulic_low_1", "Hydraulic system 1 low pressure", *_SWITCH),
        ("hydraulic_low_2", "Hydraulic system 2 low pressure", *_SWITCH),
        ("fire_warning_{e}", "Engine {e} fire warning", *_SWITCH),
    ],
    (System.WARNINGS, Role.CONTEXT): [
        ("stall_warning", "Stall warning or stick shaker", *_SWITCH),
        ("terrain_caution", "Terrain caution", *_SWITCH),
        ("takeoff_warning", "Take-off configuration warning", *_SWITCH),
        ("tcas_ra", "TCAS resolution advisory", *_SWITCH),
        ("tcas_climb", "TCAS advisory to climb", *_SWITCH),
        ("tcas_descend", "TCAS advisory to descend", *_SWITCH),
    ],
    (System.NAVIGATION, Role.CONTEXT): [
        ("latitude", "Latitude", "deg", -90, 90, 0.0001),
        ("longitude", "Longitude", "deg", -180, 180, 0.0001),
        ("latitude_inertial", "Latitude (inertial)", "deg", -90, 90, 0.0001),
        ("longitude_inertial", "Longitude (inertial)", "deg", -180, 180, 0.0001),
        ("heading", "Heading (magnetic)", *_DIRECTION),
        ("heading_true", "Heading (true)", *_DIRECTION),
        ("track", "Track (magnetic)", *_DIRECTION),
        ("track_true", "Track (true)", *_DIRECTION),
        ("selected_course", "Selected course", *_DIRECTION),
        ("localizer", "Localizer deviation", "DDM", -1, 1, 0.01),
        ("glide_slope", "Glide slope deviation", "DDM", -1, 1, 0.01),
        ("course_deviation", "Course needle", "full scale", -inf, inf, 0.1),
        ("vertical_deviation", "Glide path needle", "full scale", -inf, inf, 0.1),
        ("navigation_source", "Navigation source", *_CODE),
    ],
    (System.NAVIGATION, Role.BOOKKEEPING): [
        ("magnetic_variation", "Magnetic variation", "deg", -180, 180, 1),
        ("waypoint", "Active waypoint", *_CODE),
        ("waypoint_distance", "Distance to waypoint", "nm", 0, 20000, 0.1),
        ("waypoint_bearing", "Bearing to waypoint", *_DIRECTION),
        ("nav_frequency_1", "NAV 1 frequency", "MHz", 0, 1000, 0.01),
        ("nav_frequency_2", "NAV 2 frequency", "MHz", 0, 1000, 0.01),
        ("ils_channel", "ILS frequency, as coded", *_CODE),
        ("com_frequency_1", "COM 1 frequency", "MHz", 0, 1000, 0.01),
        ("com_frequency_2", "COM 2 frequency", "MHz", 0, 1000, 0.01),
        ("gps_fix", "GPS fix", *_CODE),
    ],
    (System.WEATHER, Role.CONTEXT): [
        ("air_temperature", "Outside air temperature", "degC", -100, 70, 1),
        ("total_air_temperature", "Total air temperature", "degC", -100, 150, 1),
        ("wind_speed", "Wind speed", "kt", 0, 300, 2),
        ("wind_direction", "Wind direction (true)", *_DIRECTION),
        ("wind_direction_magnetic", "Wind direction (magnetic)", *_DIRECTION),
        ("drift_angle", "Drift angle", "deg", -180, 180, 1),
        ("altimeter_setting", "Altimeter setting", "inHg", 25, 33, 0.01),
    ],
    (System.RECORDER, Role.BOOKKEEPING): [
        ("recorded_phase", "Flight phase as recorded", *_CODE),
        ("frame_counter", "Frame counter", *_CODE),
    ],
}

_ANGLES = {"roll", "drift_angle", "longitude", "longitude_inertial"}
_SHARED_FAMILIES = {"ground_speed": "airspeed", "n2": "n1", "power_lever": "n1"}
_SHARED_FAMILIES |= {"torque_percent": "torque"}
ENGINES = range(1, 5)
CYLINDERS = range(1, 10)


def _kind(row: _Row) -> Kind:
    if row[2] is None:
        return Kind.DISCRETE
    if row[2:] == _DIRECTION:
        return Kind.DIRECTION
    return Kind.ANGLE if row[0] in _ANGLES else Kind.CONTINUOUS


def _build() -> dict[str, Quantity]:
    catalogue = {}
    for (system, role), rows in _TABLE.items():
        for row in rows:
            name, label, unit, low, high, noticeable = row
            stem = name.split("_{")[0].removesuffix("_left").removesuffix("_right")
            family = _SHARED_FAMILIES.get(stem, stem)
            entry = Quantity(
                name, label, unit, system, role, _kind(row), low, high, noticeable, family
            )
            for engine in ENGINES if "{e}" in name else [0]:
                for cylinder in CYLINDERS if "{c}" in name else [0]:
                    full_name = name.format(e=engine, c=cylinder)
                    full_label = label.format(e=engine, c=cylinder)
                    catalogue[full_name] = replace(entry, name=full_name, label=full_label)
    return catalogue


CATALOGUE: dict[str, Quantity] = _build()
