"""The whole-flight detectors' scans, diagnoses on request, and aircraft trends."""
