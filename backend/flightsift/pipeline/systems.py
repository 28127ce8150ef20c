"""The parts of an aircraft that a repair can concern, and the parameters that show each."""

import re

from flightsift.recording.catalogue import CATALOGUE, ENGINES, System

_INERTIAL = r"pitch|roll|heading.*|.*_acceleration|.*_inertial"
# Each system's title and the names of its parameters. The first that fits has the parameter.
_SENSING = {
    "electrical": ("Electrical system", r"(voltage|current)_\d"),
    "fuel": ("Fuel tanks and gauges", r"fuel_(left|right|total|mass_\d)"),
    "hydraulics": ("Hydraulics", r"hydraulic_.*"),
    "radio_altimeter": ("Radio altimeter", r"radio_height"),
    "attitude": ("Attitude and inertial sensors", _INERTIAL),
    "air_data": (
        "Pitot, static and air data",
        r".*airspeed|mach|altitude_(baro.*|pressure)|vertical_speed|.*air_temperature|angle_of_attack",
    ),
    "gps": ("GPS", r"latitude|longitude|altitude_msl|ground_speed|track.*|.*_gps"),
    "ils": ("ILS receiver", r"localizer|glide_slope|.*_deviation"),
}
_BY_CATALOGUE = {
    System.CONTROLS: ("controls", "Flight controls"),
    System.CONFIGURATION: ("configuration", "Flaps, airbrake and gear"),
}
TITLES = {
    **{f"engine_{n}": f"Engine {n}, apart from its oil" for n in ENGINES},
    **{f"oil_{n}": f"Engine {n} oil system" for n in ENGINES},
    **{system: title for system, (title, _) in _SENSING.items()},
    **dict(_BY_CATALOGUE.values()),
}
# The landing sensors that are named after no parameter.
_LANDING_SENSORS = {"position": "gps", "dead_reckoning": "gps", "position_inertial": "attitude"}
LONGEST_NAME = 150


def system_of(parameter: str) -> str:
    """Return the aircraft system that a parameter belongs to, such as "oil_1". A parameter that
    fits no system counts as one by itself.
    """
    if (quantity := CATALOGUE.get(parameter)) is None:
        return parameter.casefold()[:LONGEST_NAME]
    if quantity.system is System.ENGINE:
        engine = re.findall(r"_(\d)", parameter)[0]
        return f"{'oil' if parameter.startswith('oil_') else 'engine'}_{engine}"
    if quantity.system in _BY_CATALOGUE:
        return _BY_CATALOGUE[quantity.system][0]
    fitting = (name for name, (_, names) in _SENSING.items() if re.fullmatch(names, parameter))
    return next(fitting, parameter)


def system_of_sensor(sensor: str) -> str:
    """Return the aircraft system that a position sensor belongs to, such as "gps"."""
    return _LANDING_SENSORS.get(sensor) or system_of(sensor)


def title_of(system: str) -> str:
    """Return an aircraft system's name as pages show it."""
    return TITLES.get(system) or (CATALOGUE[system].label if system in CATALOGUE else system)
