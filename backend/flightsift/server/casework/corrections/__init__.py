"""Officers' corrections of a flight: its aircraft, type, date, airports and runways."""
