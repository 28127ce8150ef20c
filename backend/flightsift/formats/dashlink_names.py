"""What NASA's DASHlink parameter names mean, and the quirks of their values."""

from flightsift.recording.catalogue import ENGINES

NAMES: dict[str, str] = {
    "ABRK": "airbrake",
    "AIL_1": "aileron_left",
    "AIL_2": "aileron_right",
    "ALT": "altitude_pressure",
    "ALTR": "vertical_speed",
    "ALTS": "selected_altitude",
    "AOAC": "angle_of_attack",
    "APFD": "autopilot_status",
    "ATEN": "autothrottle_on",
    "BAL1": "altitude_baro",
    "BAL2": "altitude_baro_2",
    "CAS": "airspeed",
    "CASS": "selected_airspeed",
    "CCPC": "control_column_left",
    "CCPF": "control_column_right",
    "CRSS": "selected_course",
    "CWPC": "control_wheel_left",
    "CWPF": "control_wheel_right",
    "DA": "drift_angle",
    "ELEV_1": "elevator_left",
    "ELEV_2": "elevator_right",
    "FLAP": "flap_counts",
    "FPAC": "flight_path_acceleration",
    "FRMC": "frame_counter",
    "GLS": "glide_slope",
    "GPWS": "terrain_warning",
    "GS": "ground_speed",
    "HDGS": "selected_heading",
    "HYDG": "hydraulic_low_1",
    "HYDY": "hydraulic_low_2",
    "ILSF": "ils_channel",
    "IVV": "vertical_speed_inertial",
    "LATG": "lateral_acceleration",
    "LATP": "latitude",
    "LGDN": "gear_down",
    "LMOD": "lateral_mode",
    "LOC": "localizer",
    "LONG": "longitudinal_acceleration",
    "LONP": "longitude",
    "MACH": "mach",
    "MH": "heading",
    "MSQT_1": "main_gear_left_unloaded",
    "MSQT_2": "main_gear_right_unloaded",
    "MW": "master_warning",
    "PH": "recorded_phase",
    "PTCH": "pitch",
    "PTRM": "pitch_trim",
    "RALT": "radio_height",
    "ROLL": "roll",
    "RUDD": "rudder",
    "RUDP": "rudder_pedal",
    "SAT": "air_temperature",
    "SPL_1": "roll_spoiler_left",
    "SPL_2": "roll_spoiler_right",
    "TAS": "true_airspeed",
    "TAT": "total_air_temperature",
    "TH": "heading_true",
    "TOCW": "takeoff_warning",
    "TRK": "track_true",
    "TRKM": "track",
    "VMODE": "vertical_mode",
    "VRTG": "normal_acceleration",
    "VSPS": "selected_vertical_speed",
    "WD": "wind_direction",
    "WOW": "on_ground",
    "WS": "wind_speed",
    "WSHR": "windshear_warning",
} | {
    f"{source}_{engine}": f"{name}_{engine}"
    for engine in ENGINES
    for source, name in {
        "EGT": "egt",
        "FF": "fuel_mass_flow",
        "FIRE": "fire_warning",
        "FQTY": "fuel_mass",
        "N1": "n1",
        "N2": "n2",
        "OIP": "oil_pressure",
        "OIT": "oil_temperature",
        "PLA": "power_lever",
        "VIB": "vibration",
    }.items()
}

# Sensors that only the simulator's jet has.
NAMES |= {
    "GPS_ALT": "altitude_msl",
    "IRS_ALT": "altitude_inertial",
    "IRS_LAT": "latitude_inertial",
    "IRS_LON": "longitude_inertial",
}

OWN = {"PTCH", "LATP", "LONP", "BAL1", "ALTR", "AOAC", "LGDN", "ACID", "TRKM", "CCPC", "ABRK"}

# Words that copies put in place of a switch's numbers.
STATES = {"GROUND": 0.0, "AIR": 1.0, "AIRBORNE": 1.0, "FALSE": 0.0, "TRUE": 1.0}

# Switches that read 0 when they are on.
INVERTED = {"WOW", "LGDN", "WSHR", "GPWS", "HYDG", "HYDY"}

# The airbrake reads this when closed, and 60 when fully open.
AIRBRAKE_CLOSED_DEG = 120.0

# The radio altimeter holds its last value above this height.
RADIO_CEILING_FT = 5450.0

# What a parameter reads when a sample is lost, where no true value can be the same.
DROPOUTS: dict[str, float] = {
    "VRTG": -3.375,
    "LATG": -1.0833,
    "LONG": -1.0833,
    "AIL_1": 41.9,
    "AIL_2": 41.9,
    "ELEV_1": -41.9,
    "ELEV_2": 41.9,
    "RUDD": -41.9,
    "SPL_1": 36.54,
    "SPL_2": 36.54,
    "PTRM": -36.86,
    **dict.fromkeys(["CCPC", "CCPF", "CWPC", "CWPF", "RUDP", "FLAP"], 0.0),
    **{f"OIT_{engine}": -390.0 for engine in ENGINES},
}

# Dropouts that can also be true values: the value, and the least jump that shows a dropout.
BRIEF_DROPOUTS: dict[str, tuple[float, float]] = {
    "ABRK": (60.0, 30.0),
    **{f"OIP_{engine}": (0.0, 25.0) for engine in ENGINES},
}
