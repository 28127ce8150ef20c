"""Delete files, flights, aircraft and fleets, merge aircraft, and undo either for 30 days."""
