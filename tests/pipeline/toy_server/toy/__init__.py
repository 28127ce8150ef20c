"""The toy detector's folder, as it would stand in server/detectors."""
