"""Each reader's version. Raise it when the reader's result for the same bytes changes."""

# Tables of every kind share their clock, numbers and names.
_TABLES = 4
VERSIONS = {
    "garmin": 3,
    "ngafid": 3,
    "dashlink": 3,
    "ulog": 2,
    "matlab": _TABLES,
    "arinc717": _TABLES + 1,
    **dict.fromkeys(
        ["table", "dynon-skyview", "dynon-d", "dynon-d-datalog", "avidyne-ifd", "avidyne-entegra"],
        _TABLES,
    ),
    **dict.fromkeys(["jpi", "foreflight", "opensky", "flightradar24", "phone"], _TABLES),
    **dict.fromkeys(["gpx", "kml", "igc", "flightdataanalyzer"], _TABLES),
}
