"""What was flown: fleets, aircraft, uploads, mappings, flights and airports."""
