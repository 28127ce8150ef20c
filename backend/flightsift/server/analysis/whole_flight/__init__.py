"""Whole-flight monitoring: each flight's scans, diagnoses on request, and aircraft trends."""
