"""Each landing's check for sensor faults, its corrected traces, and each aircraft's record."""
