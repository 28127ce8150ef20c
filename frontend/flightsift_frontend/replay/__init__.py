"""What the replay draws. Its scripts are in static/replay."""
