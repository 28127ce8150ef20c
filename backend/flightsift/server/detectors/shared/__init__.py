"""What the whole-flight detectors have in common: a flight's scan."""
