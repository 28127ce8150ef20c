"""The work done on each aircraft, and which flights came before a repair."""
